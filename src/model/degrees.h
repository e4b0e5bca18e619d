/* Degree-corrected models. Not collective. */
#ifndef BSBM_MODEL_DEGREES_H
#define BSBM_MODEL_DEGREES_H

#include "model/model.h"

/* The share of the expected degrees that is lost because probabilities are cut off at 1. */
PetscReal BsbmModelCutShare(BsbmModel model);

#endif
