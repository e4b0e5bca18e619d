/* Choose the model that fits the subset, and with it the number of groups and a classifier. Not collective. */
#ifndef BSBM_CLUSTER_LEARN_H
#define BSBM_CLUSTER_LEARN_H

#include "cluster/learned.h"

/* If the spectrum falls to the rank of the block, the subset's scree is cut there. `learned` starts zeroed. */
PetscErrorCode BsbmLearn(const BsbmSpectrum *spectrum, BsbmSubset *subset, const BsbmSettings *settings,
                         BsbmLearned *learned);

#endif
