/* Reads labels, and numbers their groups. All of it runs on rank 0. Not collective. */
#ifndef BSBM_IO_READ_TRUTH_H
#define BSBM_IO_READ_TRUTH_H

#include "io/formats/input.h"

/* The labels are an input's `groups`, and its `row_names` if they have names. Free it with BsbmInputFree. */
PetscErrorCode BsbmTruthLoad(const BsbmLabelsRequest *request, BsbmInput *labels);

/* The same, with nothing given but perhaps the column. */
static inline PetscErrorCode BsbmTruthRead(const char path[], const char column[], BsbmInput *labels)
{
  return BsbmTruthLoad(&(BsbmLabelsRequest){.path = path, .attribute = column}, labels);
}

/* The node that a label names, or -1. */
PetscErrorCode BsbmTruthFindNode(BsbmStrings *names, const char name[], PetscInt *node);
/* Where the names start if they are exactly 0, ..., n - 1 or 1, ..., n in some order, else -1. They are distinct. */
PetscInt BsbmRangeStart(const BsbmStrings *names);

/* The group of each label, and the number of groups. */
PetscErrorCode BsbmTruthNumber(BsbmInput *labels, BsbmBuffer *groups, PetscInt *count);
/* Pass on how the labels were read, with the first few among the details. */
PetscErrorCode BsbmTruthReport(const BsbmInput *labels, const char size[], BsbmReport *report);

#endif
