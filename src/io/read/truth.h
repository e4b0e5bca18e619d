/* Labels, and how they are joined to nodes. All of it runs on rank 0. Not collective. */
#ifndef BSBM_IO_READ_TRUTH_H
#define BSBM_IO_READ_TRUTH_H

#include "io/formats/input.h"

/* The labels are an input's `groups`, and its `row_names` if they have names. Free it with BsbmInputFree. */
PetscErrorCode BsbmTruthRead(const char path[], const char column[], BsbmInput *labels);

/* The nodes that labels are joined to. */
typedef struct {
  const char *path;
  PetscInt count;
  BsbmStrings *names; /* empty if they have none */
  bool written_here;  /* names 0, ..., n - 1 may be the row numbers that this program writes for nameless nodes */
} BsbmNodes;

/* Drop the first label if the nodes show that it is a header. */
PetscErrorCode BsbmTruthSettleHeader(BsbmInput *labels, const BsbmNodes *nodes);
/* The node that a label names, or -1. */
PetscErrorCode BsbmTruthFindNode(BsbmStrings *names, const char name[], PetscInt *node);
/* How many of the labels name one of these. */
PetscErrorCode BsbmTruthCountKnown(const BsbmInput *labels, BsbmStrings *names, PetscInt *known);
/* Where the names start if they are exactly 0, ..., n - 1 or 1, ..., n in some order, else -1. They are distinct. */
PetscInt BsbmRangeStart(const BsbmStrings *names);

/* The group of each node, from 0, or -1 if it is unknown. */
PetscErrorCode BsbmTruthJoin(BsbmInput *labels, const BsbmNodes *nodes, BsbmReport *report, BsbmBuffer *groups);
/* The group of each label, and the number of groups. */
PetscErrorCode BsbmTruthNumber(BsbmInput *labels, BsbmBuffer *groups, PetscInt *count);

#endif
