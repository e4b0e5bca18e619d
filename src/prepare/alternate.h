/* Fit a low-rank model to rows with gaps, by alternating least squares with a growing rank. Not collective. */
#ifndef BSBM_PREPARE_ALTERNATE_H
#define BSBM_PREPARE_ALTERNATE_H

#include "prepare/lowrank.h"

/* The `count` rows are changed. The first *outside directions of the model stand outside the bulk of the spectrum; any
   others only help to predict. Free the model's two arrays with PetscFree. */
PetscErrorCode BsbmLowRankFit(PetscInt count, PetscInt length, PetscReal rows[], int threads, BsbmLowRank *model,
                              PetscInt *outside);

#endif
