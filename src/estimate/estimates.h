/* The fourth stage of an inference: from a partition to the degree, a and b, and omega. */
#ifndef BSBM_ESTIMATE_ESTIMATES_H
#define BSBM_ESTIMATE_ESTIMATES_H

#include "cluster/partition.h"

typedef struct {
  PetscReal a, b;
} BsbmPlanted;

/* The same on every rank. What could not be estimated is NaN or NULL. */
typedef struct {
  PetscReal degree;
  bool degree_estimated;
  BsbmPlanted planted[BSBM_ESTIMATOR_CORRECTED + 1], planted_errors;
  PetscReal *omega, *omega_errors, *omega_relative;
} BsbmEstimates;

/* Free the estimates, and mark each as missing. Not collective. */
PetscErrorCode BsbmEstimatesClear(BsbmEstimates *estimates);

#endif
