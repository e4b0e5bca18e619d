/* A copy of the graph for each group of ranks. */
#ifndef BSBM_GRAPH_REPLICATE_H
#define BSBM_GRAPH_REPLICATE_H

#include "graph/graph.h"

typedef struct {
  MPI_Comm comm; /* this rank's group; the groups are disjoint */
  PetscInt groups;
  PetscInt
      *receivers; /* the rank of each group that takes this rank's rows; later rows go to the same or later members */
  bool matrix;    /* whether the copy needs L as a PETSc matrix */
  bool consume;   /* whether to drop the graph's own entries, so that they are never held twice */
  int threads;
} BsbmReplication;

/* Collective on the graph. */
PetscErrorCode BsbmGraphReplicate(BsbmGraph graph, const BsbmReplication *replication, BsbmGraph *copy);

#endif
