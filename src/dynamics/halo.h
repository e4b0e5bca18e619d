/* The rows of a panel that a rank needs from the others, fetched through PetscSF. Collective. */
#ifndef BSBM_DYNAMICS_HALO_H
#define BSBM_DYNAMICS_HALO_H

#include <petscsf.h>

#include "graph/graph.h"

/* A rank that needs this share of another's rows fetches them all: the sender then packs one run of
   memory, or nothing if it has no other receiver. */
#define BSBM_HALO_WHOLE_SHARE 0.8

typedef struct {
  PetscSF sf;
  MPI_Datatype row;
  PetscInt count, senders; /* the rows fetched, and the ranks that they come from */
  PetscReal *panel;        /* those rows */
  BsbmRows matrix;         /* the halo part of L, with columns that index `panel` */
  PetscInt *renumbered;    /* those columns, where they differ from the graph's */
} BsbmHalo;

PetscErrorCode BsbmHaloCreate(BsbmGraph graph, PetscInt width, BsbmHalo *halo);
PetscErrorCode BsbmHaloBegin(BsbmHalo *halo, const PetscReal panel[]);
PetscErrorCode BsbmHaloEnd(BsbmHalo *halo, const PetscReal panel[]);
PetscErrorCode BsbmHaloDestroy(BsbmHalo *halo);

#endif
