/* Singular vectors for graphs whose nodes differ widely in weight. Not collective. */
#ifndef BSBM_CLUSTER_SPHERE_H
#define BSBM_CLUSTER_SPHERE_H

#include "cluster/subset.h"

/* Spherical principal components: the singular vectors of the snapshots once every node's row has unit length, so that
   no hub, and no handful of nodes nearly cut off from the rest, can claim a direction. Row j of the square `map`
   combines the first `vectors` singular vectors into the j-th, up to a factor for each node, and `values` gets the
   new singular values. Components that are too local for any of this many groups come last. */
PetscErrorCode BsbmSphereMap(const BsbmSubset *subset, PetscInt groups, PetscInt vectors, PetscReal map[],
                             PetscReal values[]);

/* Divide each of the dims x count points by the length of its first `leading` coordinates. */
void BsbmScaleByLeading(PetscInt dims, PetscInt count, PetscInt leading, PetscReal points[]);

#endif
