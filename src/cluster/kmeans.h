/* k-means. */
#ifndef BSBM_CLUSTER_KMEANS_H
#define BSBM_CLUSTER_KMEANS_H

#include "cluster/points.h"

/* The best of `restarts` runs from k-means++ starts, which rank 0 makes on a subset of the points; if that left some
   out, all ranks finish with passes over their own. No group is empty, and silent points get -1. `centers`, if not
   NULL, gets the k x dimension centres. Collective. */
PetscErrorCode BsbmKMeans(const BsbmPoints *points, PetscInt groups, PetscInt restarts, uint64_t seed,
                          PetscInt labels[], PetscReal centers[]);

#endif
