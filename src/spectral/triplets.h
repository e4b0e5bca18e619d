/* SLEPc's singular value solvers. */
#ifndef BSBM_SPECTRAL_TRIPLETS_H
#define BSBM_SPECTRAL_TRIPLETS_H

#include "core/base.h"

/* The largest singular values of the dense A, whose norm is about 1, and on every rank the first `length` entries
   of the right singular vectors, one after another. *count says how many are wanted and becomes how many were found.
   The solver is `type` unless -svd_type names another. Collective. */
PetscErrorCode BsbmTriplets(Mat A, const char type[], PetscInt length, PetscInt *count, PetscReal values[],
                            PetscReal right[]);

/* The same start vector for an iterative solver on any number of ranks. Not collective. */
PetscErrorCode BsbmStartVector(Vec start);

#endif
