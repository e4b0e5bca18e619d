/* The refined partition: rank 0 learns a classifier from the subset, and every rank applies it to its own nodes. */
#ifndef BSBM_CLUSTER_REFINE_H
#define BSBM_CLUSTER_REFINE_H

#include "cluster/subset.h"

/* What rank 0 knows of the subset afterwards. Free `posterior` with PetscFree. */
typedef struct {
  bool uneven;
  PetscReal *posterior; /* k x count */
} BsbmRefinement;

/* How many singular vectors the subset should have. */
static inline PetscInt BsbmRefinementVectors(PetscInt groups)
{
  return BsbmSpectrumVectors(groups);
}

/* Each local node's group and confidence; a silent one gets -1 and NaN. A group may come out empty. Collective. */
PetscErrorCode BsbmRefine(const BsbmSpectrum *spectrum, const BsbmSubset *subset, PetscInt groups, BsbmStarts starts,
                          PetscInt labels[], PetscReal confidence[], BsbmRefinement *refinement);

#endif
