/* A graph, held as its normalised adjacency matrix L. */
#ifndef BSBM_GRAPH_GRAPH_H
#define BSBM_GRAPH_GRAPH_H

#include "core/base.h"

/* A graph's column arrays end in this many zeros, so that a kernel may look ahead without a test. */
enum { BSBM_ROW_PADDING = 128 };

/* Rows in compressed form: row i has the entries start[i] to start[i + 1] - 1, by rising column. */
typedef struct {
  PetscInt *start, *column;
  PetscReal *value;
} BsbmRows;

struct BsbmGraph_ {
  MPI_Comm comm;
  PetscInt nodes, first, rows; /* n; this rank's rows */
  bool weighted;
  PetscInt64 edges, nonzeros, loops, isolated; /* of the whole graph; a self-loop is one edge */
  PetscReal *degree;                           /* of this rank's rows; the sum of the weights if weighted */
  Mat L;
  BsbmRows own, halo;    /* L's arrays: columns of this rank, counted from `first`; and indices into `ghost` */
  PetscInt ghosts;       /* the rows of other ranks that this rank's rows refer to */
  const PetscInt *ghost; /* their node numbers, rising */
};

/* Make a graph of this rank's rows of the adjacency matrix, with global columns and, unless it is weighted, no
   values. The arrays come from BsbmAllocate and BsbmRowsAllocate, and are taken over. Collective. */
PetscErrorCode BsbmGraphAssemble(MPI_Comm comm, PetscInt nodes, PetscInt rows, bool weighted, BsbmRows *adjacency,
                                 BsbmGraph *graph);

/* The neighbours of local row i, rising, and their number; `weights` may be NULL. The arrays must hold the row, which
   has BsbmGraphRowLength entries. Weights are those of L. Not collective. */
PetscInt BsbmGraphRowLength(BsbmGraph graph, PetscInt i);
PetscInt BsbmGraphGetRow(BsbmGraph graph, PetscInt i, PetscInt neighbours[], PetscReal weights[]);

/* A new array, for free(), of the square roots of the degrees: this rank's rows, then its ghosts. Collective. */
PetscErrorCode BsbmGraphRootDegrees(BsbmGraph graph, PetscReal *roots[]);

/* Refuse a count of nonzeros on any rank that PetscInt cannot hold. Collective. */
PetscErrorCode BsbmRequireIndexWidth(MPI_Comm comm, PetscReal nonzeros);

/* The same graph on `group`, one of the disjoint sets of consecutive ranks into which BsbmSplitStart divides the
   graph's ranks. Collective on the graph. */
PetscErrorCode BsbmGraphReplicate(BsbmGraph graph, PetscInt groups, MPI_Comm group, BsbmGraph *copy);

/* Room for the columns, with their padding, and if asked the values. Not collective. */
PetscErrorCode BsbmRowsAllocate(PetscInt nonzeros, bool values, BsbmRows *rows);
void BsbmRowsFree(BsbmRows *rows);

#endif
