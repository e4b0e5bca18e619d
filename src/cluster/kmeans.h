/* k-means. */
#ifndef BSBM_CLUSTER_KMEANS_H
#define BSBM_CLUSTER_KMEANS_H

#include "cluster/points.h"

/* The best of `restarts` runs from k-means++ starts, which rank 0 makes on a subset of the points; if that left some
   out, all ranks finish with passes over their own. No group is empty, and silent points get -1. `centers`, if not
   NULL, gets the k x dimension centres. Collective. */
PetscErrorCode BsbmKMeans(const BsbmPoints *points, PetscInt groups, PetscInt restarts, uint64_t seed,
                          PetscInt labels[], PetscReal centers[]);

/* Lloyd's iteration from the given centres, until they settle or for at most `passes` passes. *inertia is the sum of
   squared distances. Collective. */
PetscErrorCode BsbmLloyd(const BsbmPoints *points, PetscInt groups, PetscInt passes, PetscReal centers[],
                         PetscInt labels[], PetscReal *inertia);

static inline PetscReal BsbmSquaredDistance(PetscInt dimension, const PetscReal x[], const PetscReal y[])
{
  PetscReal sum = 0;

  for (PetscInt d = 0; d < dimension; d++) sum += (x[d] - y[d]) * (x[d] - y[d]);
  return sum;
}

#endif
