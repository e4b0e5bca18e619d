/* Completing a symmetric pattern of which each pair is known in only one of its two rows. */
#ifndef BSBM_GRAPH_MIRROR_H
#define BSBM_GRAPH_MIRROR_H

#include "graph/rows.h"

/* This rank's rows, of an even split of the nodes. Row i has the columns from begin[i] to before end[i], rising. */
typedef struct {
  PetscInt nodes, first, rows;
  PetscInt *begin, *end, *column;
} BsbmHalfRows;

/* The whole rows, with global columns. Collective. */
PetscErrorCode BsbmMirror(MPI_Comm comm, const BsbmHalfRows *half, int threads, BsbmRows *A);

#endif
