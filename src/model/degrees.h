/* Degree-corrected models. Not collective. */
#ifndef BSBM_MODEL_DEGREES_H
#define BSBM_MODEL_DEGREES_H

#include "model/model.h"

/* What BsbmModelSetDegreeExponent needs for each node: theta, the two orders, and work space. */
enum { BSBM_POWER_LAW_BYTES = sizeof(PetscReal) + 3 * sizeof(PetscInt) };

/* The share of the expected degrees that is lost because probabilities are cut off at 1. */
PetscReal BsbmModelCutShare(BsbmModel model);

#endif
