/* An edge list cannot name a node without edges. A label file or -nodes can. */
#ifndef BSBM_IO_READ_ISOLATED_H
#define BSBM_IO_READ_ISOLATED_H

#include "io/formats/input.h"

/* Roughly what a graph costs for each node, whatever its edges. */
enum { BSBM_BYTES_A_NODE = 96 };

/* Add to an edge list's names the isolated nodes that the labels, which may be empty, or `nodes`, which may be 0,
   imply. Rank 0 only. */
PetscErrorCode BsbmAddIsolated(BsbmInput *input, BsbmInput *labels, PetscInt nodes);

#endif
