/* The polynomial f of the dynamics x <- f(L) x. Nothing here is collective. */
#ifndef BSBM_MODEL_FILTER_H
#define BSBM_MODEL_FILTER_H

#include "core/base.h"

enum { BSBM_MAX_FILTER_ORDER = 256 };

typedef struct {
  PetscInt order;                             /* R, at least 1; alpha[R] is not 0 */
  PetscReal alpha[BSBM_MAX_FILTER_ORDER + 1]; /* f(x) = alpha[0] + alpha[1] x + ... + alpha[R] x^R */
} BsbmFilter;

#define BSBM_FILTER_PLAIN ((BsbmFilter){.order = 1, .alpha = {0, 1}})

PetscErrorCode BsbmFilterSet(BsbmFilter *filter, PetscInt order, const PetscReal alpha[]);
PetscReal BsbmFilterValue(const BsbmFilter *filter, PetscReal x);

/* The largest |f| between low and high. On [-1, 1] it bounds the norm of f(L) for every graph. */
PetscReal BsbmFilterMaximum(const BsbmFilter *filter, PetscReal low, PetscReal high);

/* Whether the paper's assumption |f| <= 1 holds on [-1, 1]. */
bool BsbmFilterIsStable(const BsbmFilter *filter);

/* The sum of the coefficients' magnitudes. */
PetscReal BsbmFilterMagnitude(const BsbmFilter *filter);

/* The error that a step in single precision leaves, relative to the part of the states that floats hold; and how many
   times that the errors of several steps come to. */
PetscReal BsbmSingleRounding(const BsbmFilter *filter, PetscReal degree);
PetscReal BsbmRoundingGrowth(const BsbmFilter *filter, PetscReal steps);

#endif
