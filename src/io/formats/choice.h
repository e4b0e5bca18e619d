/* Which of the arrays in a file is meant. Start it as {0}. Not collective. */
#ifndef BSBM_IO_FORMATS_CHOICE_H
#define BSBM_IO_FORMATS_CHOICE_H

#include "io/formats/input.h"

typedef enum {
  BSBM_ARRAY_PLAIN,
  BSBM_ARRAY_SPARSE,    /* for a graph it goes before a dense one */
  BSBM_ARRAY_MAIN,      /* the file's conventions say that this is its matrix */
  BSBM_ARRAY_AUXILIARY, /* or that it is not */
  BSBM_ARRAY_COMPLEX,   /* these two cannot be read */
  BSBM_ARRAY_NOT_NUMBERS
} BsbmArrayClass;

typedef struct {
  const char *name;
  BsbmArrayClass class;
  bool nested; /* in a MATLAB structure or cell */
  int dimensions;
  const PetscInt64 *sizes;
} BsbmCandidate;

typedef struct {
  int score, rivals; /* of the best array so far, and how many others have that score */
  int plain;         /* how many of all those are not nested */
  bool nested, square;
  double values, runner_up; /* its size, and that of its largest rival */
  int matrices;             /* arrays of any score that would serve */
  double largest_unfit;     /* of the arrays of several dimensions that would not */
  BsbmPhrase listed, vectors;
} BsbmChoice;

/* Offer an array. The best one's name goes into the input's shape. */
void BsbmChoiceOffer(BsbmChoice *choice, BsbmInput *input, const BsbmCandidate *array);
/* Refuse unless the array that -dataset names is there, or else one is clearly best. Warn if it had rivals. */
PetscErrorCode BsbmChoiceMake(const BsbmChoice *choice, BsbmInput *input);

#endif
