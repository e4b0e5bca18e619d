/* A series as its lagged covariances see it: each row without its mean, and in a unit that gives the nodes a mean
   variance of 1. The block itself is never changed or copied. */
#ifndef BSBM_SPECTRAL_LAGGED_H
#define BSBM_SPECTRAL_LAGGED_H

#include "prepare/prepare.h"

enum { BSBM_LAGS = 5 };

typedef struct {
  BsbmBlock block;
  int threads;
  bool centered;
  PetscReal *mean, *scale;       /* of each local row */
  PetscReal *own;                /* BSBM_LAGS x rows: each row's autocovariances at the lags 0, 1, ... */
  PetscReal mean_own[BSBM_LAGS]; /* their means over the nodes that carry a signal */
} BsbmLagged;

/* Refuses values that are not finite; destroy the result even then. Collective. */
PetscErrorCode BsbmLaggedCreate(const BsbmData *data, const BsbmSettings *settings, BsbmLagged *lagged);
PetscErrorCode BsbmLaggedDestroy(BsbmLagged *lagged);

/* z = X'v, the series of one combination of the nodes, on every rank. `work` has a value for each local row.
   Collective. */
PetscErrorCode BsbmLaggedProject(const BsbmLagged *lagged, const PetscReal v[], PetscReal work[], PetscReal z[]);

/* y = X z, on this rank's rows. z is centred on the way. Not collective. */
void BsbmLaggedExpand(const BsbmLagged *lagged, PetscReal z[], PetscReal y[]);

/* The multiple of the covariance at lag 0 that is taken from the one at lag 1: each node's memory of its own state, if
   the filter gives it one. It tells nothing of the groups, and would add to the noise. */
static inline PetscReal BsbmLaggedOwnMemory(const BsbmLagged *lagged, const BsbmFilter *filter)
{
  return filter->alpha[0] != 0 ? lagged->mean_own[1] : 0;
}

#endif
