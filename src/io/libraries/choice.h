/* Which of the arrays in an HDF5 or MATLAB file is meant. Start it as {0}. Not collective. */
#ifndef BSBM_IO_LIBRARIES_CHOICE_H
#define BSBM_IO_LIBRARIES_CHOICE_H

#include "io/formats/content.h"

typedef struct {
  int merit, ties; /* of the best arrays so far */
  BsbmPhrase all;
} BsbmChoice;

/* How well an array of real numbers with these dimensions would serve the purpose; 0 if not at all. */
int BsbmChoiceMerit(const BsbmContent *content, int count, const PetscInt64 sizes[]);
/* "KIND3 x 4". */
BsbmPhrase BsbmChoiceSize(const char kind[], int count, const PetscInt64 sizes[]);
/* Offer an array. One of merit 0 is listed in messages but never chosen. The best one's name goes into the shape. */
void BsbmChoiceOffer(BsbmChoice *choice, BsbmContent *content, const char name[], int merit, const char size[]);
/* Refuse unless the array that -dataset names is there, or else a single one is best. */
PetscErrorCode BsbmChoiceMake(const BsbmChoice *choice, BsbmContent *content);

#endif
