/* The k leading eigenvalues f(lambda)^(2T) of the snapshots' true covariance, from the sample's. Not collective. */
#ifndef BSBM_ESTIMATE_LEVELS_H
#define BSBM_ESTIMATE_LEVELS_H

#include "estimate/evidence.h"

/* Every array has k entries. */
typedef struct {
  PetscReal *log_gain; /* the log of |f(lambda_j)|^(2T) */
  PetscReal *variance; /* of log_gain */
  PetscReal *impurity; /* the share of |u_j|^2 that comes from the bulk */
  PetscReal log_trace; /* the log of the sum of f(lambda)^(2T) over the bulk; NaN if too little of it is known */
  PetscReal scale;     /* the initial states' standard deviation: 1, unless the first singular value rules that out */
} BsbmLevels;

/* The time must be known, and the k-th singular value sound. */
PetscErrorCode BsbmLevelsCreate(const BsbmEvidence *evidence, const BsbmSettings *known, BsbmLevels *levels);
PetscErrorCode BsbmLevelsDestroy(BsbmLevels *levels);

#endif
