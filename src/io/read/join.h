/* The rules by which a label finds its node. All of it runs on rank 0. Not collective. */
#ifndef BSBM_IO_READ_JOIN_H
#define BSBM_IO_READ_JOIN_H

#include "io/read/truth.h"

/* The nodes that labels are joined to. */
typedef struct {
  const char *path;
  PetscInt count;
  BsbmStrings *names; /* empty if they have none */
  bool written_here;  /* names 0, ..., n - 1 may be the row numbers that this program writes for nameless nodes */
} BsbmNodes;

/* Drop the first label if the nodes show that it is a header. */
PetscErrorCode BsbmTruthSettleHeader(BsbmInput *labels, const BsbmNodes *nodes);
/* How many of the labels name one of these. */
PetscErrorCode BsbmTruthCountKnown(const BsbmInput *labels, BsbmStrings *names, PetscInt *known);

/* The group of each node, from 0, or -1 if it is unknown. */
PetscErrorCode BsbmTruthJoin(BsbmInput *labels, const BsbmNodes *nodes, BsbmReport *report, BsbmBuffer *groups);

#endif
