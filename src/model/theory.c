/* The spectrum of the expected operator, and from it the times at which snapshots are useful. */
#include "model/theory.h"

#include <float.h>

#include "core/dense.h"

enum { QUADRATURE_POINTS = 400, PAIRED_GROUPS = 64 };

/* Snapshots are late enough when the bulk adds this much variance, relative to the signal, along the line between
   two groups; and early enough while the k-th singular value is this many times the rounding error. */
static const double DAMPED = 0.03, CLEAR = 100;

/* Eigenvalues whose magnitudes differ only by the solver's rounding are a tie, which the positive one wins. A model
   that was typed to lie at the threshold of detection must not be lifted over it by rounding. */
static const double TIE = 1e-13, THRESHOLD_MARGIN = 1e-9;

/* Gamma, and the largest row sum of the variances of L's entries, whose root is half the radius of a semicircle. */
static void FillGamma(BsbmTheory *theory, PetscReal degree[], PetscReal gamma[])
{
  const BsbmModel model = theory->model;
  const PetscInt k = model->groups;
  PetscReal variance = 0;

  theory->least_degree = INFINITY;
  for (PetscInt g = 0; g < k; g++) {
    degree[g] = BsbmModelGroupDegree(model, g);
    theory->least_degree = fmin(theory->least_degree, degree[g]);
    theory->degree += degree[g] * BsbmModelSize(model, g) / model->nodes;
  }
  for (PetscInt g = 0; g < k; g++) {
    PetscReal row = 0;

    for (PetscInt h = 0; h < k; h++) {
      const PetscReal p = model->omega[g * k + h], size = BsbmModelSize(model, h);

      gamma[g * k + h] = p > 0 ? p * sqrt(BsbmModelSize(model, g) / degree[g] * size / degree[h]) : 0;
      row += p > 0 ? size * p * (1 - p) / (degree[g] * degree[h]) : 0;
    }
    variance = fmax(variance, row);
  }
  theory->bulk_edge = fmin(1, 2 * sqrt(variance));
}

PetscErrorCode BsbmTheoryCreate(BsbmModel model, BsbmTheory *theory)
{
  const PetscInt k = model->groups;
  PetscReal *gamma, *rising;

  *theory = (BsbmTheory){.model = model};
  PetscCall(PetscMalloc2(k, &theory->mu, k * k, &theory->vectors));
  PetscCall(PetscMalloc2(k * k, &gamma, k, &rising));
  FillGamma(theory, rising, gamma);
  PetscCall(BsbmDenseEigen(k, gamma, rising));
  for (PetscInt i = 0, low = 0, high = k - 1; i < k; i++) {
    const PetscInt next = -rising[low] > fabs(rising[high]) + TIE ? low++ : high--;

    theory->mu[i] = rising[next];
    theory->rank += fabs(rising[next]) > BSBM_ZERO_EIGENVALUE;
    PetscCall(PetscArraycpy(theory->vectors + i * k, gamma + next * k, k));
  }
  PetscCall(PetscFree2(gamma, rising));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmTheoryDestroy(BsbmTheory *theory)
{
  if (theory->mu) PetscCall(PetscFree2(theory->mu, theory->vectors));
  return PETSC_SUCCESS;
}

/* With edge = 2 / sqrt(d), this is mu + (1 - mu^2) / (d mu), beyond the detectability threshold d mu^2 = 1. */
PetscReal BsbmTheoryOutlier(const BsbmTheory *theory, PetscInt i)
{
  const PetscReal mu = theory->mu[i], variance = PetscSqr(theory->bulk_edge / 2);

  return i < theory->rank && mu * mu > variance * (1 + THRESHOLD_MARGIN) ? mu + (1 - mu * mu) * variance / mu : NAN;
}

/* The mean of (f / scale)^(2T) over the semicircle, by Gauss-Chebyshev quadrature. */
static PetscReal BulkPower(const BsbmTheory *theory, const BsbmFilter *filter, PetscReal scale, PetscInt time)
{
  PetscReal sum = 0;

  for (int j = 1; j <= QUADRATURE_POINTS; j++) {
    const PetscReal angle = PETSC_PI * j / (QUADRATURE_POINTS + 1);

    sum += PetscSqr(sin(angle)) * pow(BsbmFilterValue(filter, theory->bulk_edge * cos(angle)) / scale, 2.0 * time);
  }
  return 2 * sum / (QUADRATURE_POINTS + 1);
}

static PetscReal Gain(const BsbmTheory *theory, const BsbmFilter *filter, PetscInt i)
{
  return fabs(BsbmFilterValue(filter, BsbmTheoryOutlier(theory, i)));
}

/* The power of the signal along the line between the two groups that are hardest to part, over that of the weakest
   direction: a weak direction matters little if stronger ones part every pair. */
static PetscReal Advantage(const BsbmTheory *theory, const BsbmFilter *filter, PetscReal weakest, PetscInt time)
{
  const BsbmModel model = theory->model;
  const PetscInt k = model->groups;
  PetscReal least = INFINITY, power[PAIRED_GROUPS];

  if (k < 2 || k > PAIRED_GROUPS) return 1;
  for (PetscInt i = 0; i < k; i++) power[i] = pow(Gain(theory, filter, i) / weakest, 2.0 * time);
  for (PetscInt g = 0; g < k; g++)
    for (PetscInt h = 0; h < g; h++) {
      PetscReal along = 0;

      /* Rows are normalised, so the two groups lie at orthogonal unit vectors, and the first direction only scales. */
      for (PetscInt i = 1; i < k; i++)
        along += power[i] * PetscSqr(theory->vectors[i * k + g] - theory->vectors[i * k + h]) / 2;
      least = fmin(least, along);
    }
  return fmax(1, least);
}

bool BsbmUsefulTimes(const BsbmTheory *theory, const BsbmObservation *observation, BsbmRounding rounding,
                     PetscInt *earliest, PetscInt *latest)
{
  const PetscReal n = theory->model->nodes, s = observation->samples, spare = s - theory->model->groups;
  const PetscReal stored = rounding == BSBM_ROUNDING_FLOAT32 ? FLT_EPSILON / 2 : DBL_EPSILON / 2;
  const PetscReal stepped =
      rounding == BSBM_ROUNDING_DEFLATED ? BsbmSingleRounding(observation->filter, theory->degree) : 0;
  PetscReal weakest = INFINITY, strongest = 0, deflated = 0; /* deflated floats hold all directions but the first */

  *earliest = 0;
  *latest = 0;
  for (PetscInt i = 0; i < theory->model->groups; i++) {
    const PetscReal gain = Gain(theory, observation->filter, i);

    if (!(gain > 0) || spare < 1) return false;
    weakest = fmin(weakest, gain);
    strongest = fmax(strongest, gain);
    if (i > 0) deflated = fmax(deflated, gain);
  }
  for (PetscInt t = 1; t <= BSBM_LATEST_TIME; t++) {
    const PetscReal noise = observation->noise > 0 ? PetscSqr(observation->noise / pow(weakest, t)) : 0;
    const PetscReal error =
        stored + stepped * BsbmRoundingGrowth(observation->filter, t) * pow(deflated / strongest, t);

    if (pow(weakest / strongest, t) * sqrt(spare / s) < CLEAR * error) break;
    if (n * (BulkPower(theory, observation->filter, weakest, t) + noise) / spare >
        DAMPED * Advantage(theory, observation->filter, weakest, t))
      continue;
    if (!*earliest) *earliest = t;
    *latest = t;
  }
  return *earliest > 0;
}
