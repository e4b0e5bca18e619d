/* The rows of a panel that a rank needs from the others: those of the graph's ghosts. A rank that needs all of
   another's gets them straight from its panel, where PetscSF would pack a copy for each receiver, on one thread. */
#ifndef BSBM_DYNAMICS_HALO_H
#define BSBM_DYNAMICS_HALO_H

#include "core/parallel.h"
#include "graph/graph.h"

typedef struct {
  BsbmGraph graph;
  int threads;
  PetscInt senders;        /* the ranks that the ghosts come from */
  PetscInt64 *first_ghost; /* of each rank, and the end of the last one's */
  PetscInt64 *wanted;      /* how many rows each rank wants of this one */
  BsbmTransfer lists;      /* in which the ranks that want only some rows have named them */
  PetscInt64 packed_rows;
  PetscInt *listed;      /* those rows */
  char *packed, *panel;  /* as they are sent; the ghosts' rows */
  MPI_Request *requests; /* to receive from each rank, and to send to each */
} BsbmHalo;

/* Collective, but for Allocate, which makes room for rows of at most this size. */
PetscErrorCode BsbmHaloCreate(BsbmGraph graph, int threads, BsbmHalo *halo);
PetscErrorCode BsbmHaloAllocate(BsbmHalo *halo, size_t row_bytes);
PetscErrorCode BsbmHaloBegin(BsbmHalo *halo, const void *panel, size_t row_bytes);
PetscErrorCode BsbmHaloEnd(BsbmHalo *halo);
PetscErrorCode BsbmHaloDestroy(BsbmHalo *halo);

#endif
