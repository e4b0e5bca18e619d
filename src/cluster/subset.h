/* The leading singular vectors at a subset of the nodes, on which rank 0 fits its models. */
#ifndef BSBM_CLUSTER_SUBSET_H
#define BSBM_CLUSTER_SUBSET_H

#include "spectral/spectrum.h"

typedef struct {
  BsbmScree scree;
  PetscInt local, *list;   /* this rank's rows in the subset */
  PetscInt vectors, count; /* count is 0 on the other ranks */
  PetscReal *values;       /* vectors x count */
} BsbmSubset;

/* The number of k-means starts, and their seed. */
typedef struct {
  PetscInt restarts;
  uint64_t seed;
} BsbmStarts;

/* Enough nodes for this many groups, and as many of the vectors as there are. Collective. */
PetscErrorCode BsbmSubsetCreate(const BsbmSpectrum *spectrum, PetscInt groups, PetscInt vectors, BsbmSubset *subset);
PetscErrorCode BsbmSubsetDestroy(BsbmSubset *subset);

static inline const PetscReal *BsbmSubsetVector(const BsbmSubset *subset, PetscInt j)
{
  return subset->values + (size_t)j * subset->count;
}

/* k-means on dims x count points: on their directions, as in Algorithm 1, or if there are `scales`, on their
   coordinates times those. `objective` may be NULL. Not collective. */
PetscErrorCode BsbmClusterPoints(PetscInt dims, PetscInt count, const PetscReal points[], const PetscReal scales[],
                                 PetscInt groups, BsbmStarts starts, PetscInt labels[], PetscReal *objective);

/* The same partition as k x count probabilities of 0 or 1, from which a mixture can start. Not collective. */
PetscErrorCode BsbmClusterStart(PetscInt dims, PetscInt count, const PetscReal points[], const PetscReal scales[],
                                PetscInt groups, BsbmStarts starts, PetscReal posterior[]);

#endif
