/* Spectral clustering with the graph in full view: what a blind inference is measured against. */
#ifndef BSBM_CLUSTER_ORACLE_H
#define BSBM_CLUSTER_ORACLE_H

#include "core/base.h"

/* Algorithm 1 with L in place of the sample covariance. Isolated nodes get -1. Collective. */
PetscErrorCode BsbmOracle(BsbmGraph graph, PetscInt groups, PetscInt restarts, uint64_t seed, PetscInt labels[]);

#endif
