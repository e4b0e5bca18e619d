/* Which of the arrays in an HDF5 or MATLAB file is meant. Start it as {0}. Not collective. */
#ifndef BSBM_IO_LIBRARIES_CHOICE_H
#define BSBM_IO_LIBRARIES_CHOICE_H

#include "io/formats/input.h"

typedef struct {
  int score, ties; /* of the best arrays so far */
  BsbmPhrase all;
} BsbmChoice;

/* How well an array of real numbers with these dimensions would serve the role; 0 if not at all. */
int BsbmChoiceScore(const BsbmInput *input, int count, const PetscInt64 sizes[]);
/* "KIND3 x 4". */
BsbmPhrase BsbmChoiceSize(const char kind[], int count, const PetscInt64 sizes[]);
/* Offer an array. One of score 0 is listed in messages but never chosen. The best one's name goes into the shape. */
void BsbmChoiceOffer(BsbmChoice *choice, BsbmInput *input, const char name[], int score, const char size[]);
/* Refuse unless the array that -dataset names is there, or else a single one is best. */
PetscErrorCode BsbmChoiceMake(const BsbmChoice *choice, BsbmInput *input);

#endif
