/* Partitions of points on one rank, from which a mixture can start. The points are dims x count. Not collective. */
#ifndef BSBM_CLUSTER_STARTS_H
#define BSBM_CLUSTER_STARTS_H

#include "core/base.h"

/* The number of random starts of k-means, and their seed. */
typedef struct {
  PetscInt restarts;
  uint64_t seed;
} BsbmStarts;

enum { BSBM_MOST_RANDOM_GROUPS = 24 };

/* k-means on the points' directions, as in Algorithm 1; or on the points themselves, each coordinate times its entry
   of `scales` unless that is NULL. With no random starts, or with more groups than the above, which those hardly ever
   all find, the one start is a point of each group, picked by a pivoted QR. */
typedef struct {
  PetscInt dims, count;
  const PetscReal *points, *scales;
  bool directions;
} BsbmCloud;

PetscErrorCode BsbmCloudPartition(BsbmCloud cloud, PetscInt groups, BsbmStarts starts, PetscInt labels[]);

/* The same partition as k x count probabilities of 0 or 1. */
PetscErrorCode BsbmCloudStart(BsbmCloud cloud, PetscInt groups, BsbmStarts starts, PetscReal posterior[]);

void BsbmLabelsToPosterior(PetscInt groups, PetscInt count, const PetscInt labels[], PetscReal posterior[]);

#endif
