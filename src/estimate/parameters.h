/* From a partition to the degree, a and b, and omega. */
#ifndef BSBM_ESTIMATE_PARAMETERS_H
#define BSBM_ESTIMATE_PARAMETERS_H

#include "estimate/evidence.h"

/* Fill in the estimates on every rank. Only rank 0 gets the warnings that say why some are missing. Collective. */
PetscErrorCode BsbmEstimateParameters(const BsbmWorkspace *work, const BsbmSettings *settings, BsbmFindings *found);

#endif
