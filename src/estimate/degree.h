/* The mean degree from the snapshots alone. Not collective. */
#ifndef BSBM_ESTIMATE_DEGREE_H
#define BSBM_ESTIMATE_DEGREE_H

#include "estimate/fit.h"

#define BSBM_WITHOUT_DEGREE "Without -degree or -density, a and b are not identifiable, and omega only up to scale"

/* The mean degree over all nodes and its relative standard error; or NaN, and a note that says why. Without levels
   or without a fit that was found, as when the time is not known, only whole degrees can reveal it. */
PetscErrorCode BsbmEstimateDegree(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                                  const BsbmFit *fit, BsbmNotes *notes, PetscReal *degree, PetscReal *error);

#endif
