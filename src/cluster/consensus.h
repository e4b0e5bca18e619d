/* One partition from many of the same nodes into the same number of groups. Not collective. */
#ifndef BSBM_CLUSTER_CONSENSUS_H
#define BSBM_CLUSTER_CONSENSUS_H

#include "core/base.h"

typedef struct {
  PetscInt members, count, groups;
  const PetscInt *labels; /* members x count */
} BsbmEnsemble;

/* The partition that k-means finds when each node is the indicators of its groups in all the members. The first member
   must have no empty group, and then the result has none. */
PetscErrorCode BsbmConsensus(const BsbmEnsemble *ensemble, PetscInt labels[]);

/* Add 1 to `kept` for each node that has its group of `labels` in `other` too, under the best matching of their groups.
 * Add `merged` for one that went with most of its group into another. */
PetscErrorCode BsbmCountKept(PetscInt count, const PetscInt labels[], PetscInt other_groups, const PetscInt other[],
                             PetscReal merged, PetscReal kept[]);

#endif
