/* The largest connected component of a graph that is being read. */
#ifndef BSBM_IO_READ_COMPONENT_H
#define BSBM_IO_READ_COMPONENT_H

#include "io/formats/input.h"

/* The place of each node in the largest component, or -1, and its size; on rank 0. Of two that are as large, the one
   with the first node. Collective. */
PetscErrorCode BsbmLargestComponent(MPI_Comm comm, const BsbmQueue *edges, PetscInt nodes, BsbmBuffer *place,
                                    PetscInt *kept);

#endif
