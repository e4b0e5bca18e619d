/* The number of groups. Not collective. */
#ifndef BSBM_CLUSTER_CHOOSE_H
#define BSBM_CLUSTER_CHOOSE_H

#include "cluster/subset.h"

/* `*groups` comes in as the place of the last gap in the spectrum, or 1. Where that cannot be trusted, because the data
   are uneven or the spectrum ends in rounding error, it is replaced by the k for which the nodes gather most tightly in
   k groups, if they clearly do for any. */
PetscErrorCode BsbmChooseByShape(const BsbmSubset *subset, uint64_t seed, PetscInt *groups);

#endif
