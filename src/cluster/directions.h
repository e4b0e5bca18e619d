/* The directions of the nodes' rows, which is what is left of them once each node's own scale and what all have in
   common are taken out. Not collective. */
#ifndef BSBM_CLUSTER_DIRECTIONS_H
#define BSBM_CLUSTER_DIRECTIONS_H

#include "cluster/subset.h"

/* The principal components of the rows, after these are scaled to length 1, centred, and scaled again. */
typedef struct {
  PetscInt dims, count;
  PetscReal *vectors; /* dims x count, orthonormal */
  PetscReal *values;
} BsbmDirections;

/* How much a component counts. The log of its value over that of the first one left out is in proportion to the log of
   an eigenvalue of the network, whatever the time of the snapshots. */
typedef enum { BSBM_BY_LOG, BSBM_BY_ROOT_OF_LOG } BsbmEmphasis;

/* The subset's rows, in its first `dims` vectors, as points of length 1: their inner products are the correlations.
   They are freed with PetscFree. */
PetscErrorCode BsbmUnitRows(const BsbmSubset *subset, PetscInt dims, PetscReal *points[]);

/* Of the subset's first `vectors` vectors. */
PetscErrorCode BsbmDirectionsCreate(const BsbmSubset *subset, PetscInt vectors, BsbmDirections *directions);
PetscErrorCode BsbmDirectionsDestroy(BsbmDirections *directions);

/* The nodes as *dims x count points of length 1, to be freed with PetscFree. *dims is lowered to what there is. */
PetscErrorCode BsbmDirectionsEmbed(const BsbmDirections *directions, BsbmEmphasis emphasis, PetscInt *dims,
                                   PetscReal *points[]);

#endif
