/* From rows of the adjacency matrix to L = D^(-1/2) A D^(-1/2), in arrays that PETSc and the panel kernel share. */
#ifndef BSBM_GRAPH_ASSEMBLE_H
#define BSBM_GRAPH_ASSEMBLE_H

#include "graph/graph.h"

typedef struct {
  MPI_Comm comm;
  PetscInt nodes, rows; /* n; this rank's share */
  bool weighted;
  bool matrix; /* whether to make L; without it an unweighted graph has no values either */
  int threads;
} BsbmAssembly;

/* Make a graph of this rank's rows of the adjacency matrix, with global columns and, unless it is weighted, no
   values. The arrays come from BsbmAllocate and BsbmRowsAllocate, and are taken over. Collective. */
PetscErrorCode BsbmGraphAssemble(const BsbmAssembly *assembly, BsbmRows *adjacency, BsbmGraph *graph);

#endif
