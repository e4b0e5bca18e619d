#include "model/filter.h"

#include <float.h>

enum { POINTS_PER_DEGREE = 1024 };

/* Coefficients that are meant to sum to 1 may be typed with nine digits. */
static const PetscReal TYPING_ERROR = 1e-9;

PetscErrorCode BsbmFilterSet(BsbmFilter *filter, PetscInt order, const PetscReal alpha[])
{
  BsbmRequire(order <= BSBM_MAX_FILTER_ORDER, "a filter's order can be at most %d, not %" PetscInt_FMT,
              BSBM_MAX_FILTER_ORDER, order);
  for (PetscInt l = 0; l <= order; l++)
    BsbmRequire(isfinite(alpha[l]), "the filter's coefficient of L^%" PetscInt_FMT " is %g", l, alpha[l]);
  while (order > 0 && alpha[order] == 0) order--;
  BsbmRequire(order >= 1, "the filter has no term in L, so the graph would not act: give a coefficient other than 0");
  filter->order = order;
  for (PetscInt l = 0; l <= order; l++) filter->alpha[l] = alpha[l];
  return PETSC_SUCCESS;
}

PetscReal BsbmFilterValue(const BsbmFilter *filter, PetscReal x)
{
  PetscReal value = 0;

  for (PetscInt l = filter->order; l >= 0; l--) value = value * x + filter->alpha[l];
  return value;
}

/* On m R Chebyshev points a polynomial of degree R comes within a factor cos(pi / 2m) of its maximum. */
PetscReal BsbmFilterMaximum(const BsbmFilter *filter, PetscReal low, PetscReal high)
{
  const PetscInt points = POINTS_PER_DEGREE * filter->order;
  PetscReal most = 0;

  for (PetscInt i = 0; i <= points; i++)
    most = fmax(most, fabs(BsbmFilterValue(filter, low + (high - low) * (1 + cos(PETSC_PI * i / points)) / 2)));
  return most;
}

bool BsbmFilterIsStable(const BsbmFilter *filter)
{
  return BsbmFilterMaximum(filter, -1, 1) <= 1 + TYPING_ERROR;
}

PetscReal BsbmFilterMagnitude(const BsbmFilter *filter)
{
  PetscReal sum = 0;

  for (PetscInt l = 0; l <= filter->order; l++) sum += fabs(filter->alpha[l]);
  return sum;
}

/* A row's sum is rounded once for each neighbour, at partial sums whose squares average a third of the last one's, and
   a few more times when it is scaled. Terms that cancel keep their errors. */
PetscReal BsbmSingleRounding(const BsbmFilter *filter, PetscReal degree)
{
  const PetscReal scalings = 3, roundings = degree / 3 + scalings;

  return FLT_EPSILON / 2 * sqrt(roundings) * BsbmFilterMagnitude(filter) / BsbmFilterMaximum(filter, -1, 1);
}

/* The next product averages a step's errors away, but a term in the identity carries them along. */
PetscReal BsbmRoundingGrowth(const BsbmFilter *filter, PetscReal steps)
{
  return filter->alpha[0] != 0 ? sqrt(steps) : 1;
}
