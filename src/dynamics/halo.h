/* The rows of a panel that a rank needs from the others, fetched through PetscSF. Collective. */
#ifndef BSBM_DYNAMICS_HALO_H
#define BSBM_DYNAMICS_HALO_H

#include <petscsf.h>

#include "dynamics/layout.h"
#include "graph/graph.h"

typedef struct {
  PetscSF sf;
  PetscInt count, senders; /* the rows fetched, and the ranks that they come from */
  BsbmRows matrix;         /* the halo part of L, with columns that index `panel` */
  PetscInt *renumbered;    /* those columns, where they differ from the graph's */
  size_t row_bytes;
  MPI_Datatype row;
  void *panel; /* the rows fetched */
} BsbmHalo;

PetscErrorCode BsbmHaloCreate(BsbmGraph graph, int threads, BsbmHalo *halo);
/* Prepare for panels with rows of this size, a multiple of a float's. */
PetscErrorCode BsbmHaloSetRow(BsbmHalo *halo, size_t row_bytes);
PetscErrorCode BsbmHaloBegin(BsbmHalo *halo, const void *panel);
PetscErrorCode BsbmHaloEnd(BsbmHalo *halo, const void *panel);
PetscErrorCode BsbmHaloDestroy(BsbmHalo *halo);

#endif
