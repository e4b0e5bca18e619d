/* The paper's bounds on the covariance, the misclassification rate and the error in a, for any filter. */
#include "model/theory.h"

/* The constants of the paper's theorems: the degree condition, the probability 1 - 5/s - 2 epsilon, and the rate. */
static const PetscReal DEGREE_FACTOR = 27, SAMPLING_FAILURE = 5, MISCLASSIFICATION_FACTOR = 64;

enum { SLOPE_POINTS = 4096 };

const char *BsbmBoundStatusName(BsbmBoundStatus status)
{
  static const char *const names[] = {"holds", "vacuous", "does not apply"};

  return names[status];
}

static const char *Obstacle(const BsbmTheory *theory, const BsbmObservation *observation, PetscReal needed_degree)
{
  if (!(theory->least_degree > needed_degree)) return "the least expected degree is not above 27 ln(4n/epsilon)";
  if (theory->rank < theory->model->groups) return "omega has rank below k";
  if (!BsbmFilterIsStable(observation->filter)) return "|f| exceeds 1";
  if (observation->filter->alpha[0] != 0) return "the filter has an identity term";
  if (observation->noise > 0) return "the snapshots are noisy";
  return NULL;
}

/* `trivial` is what is known without any theorem. */
static BsbmBound Judge(const BsbmBounds *bounds, PetscReal value, PetscReal trivial)
{
  if (bounds->obstacle || isnan(value)) return (BsbmBound){.value = value, .status = BSBM_BOUND_DOES_NOT_APPLY};
  return (BsbmBound){.value = value,
                     .status = value < trivial && bounds->probability > 0 ? BSBM_BOUND_HOLDS : BSBM_BOUND_VACUOUS};
}

/* The bound on the effective rank, in which the largest |f(mu_i)| counts as 1; and the least of them. */
static PetscReal EffectiveRank(const BsbmTheory *theory, const BsbmFilter *filter, PetscReal M_f, PetscInt time,
                               PetscReal *weakest)
{
  const PetscInt k = theory->model->groups;
  PetscReal sum = 0, strongest = 0;

  *weakest = INFINITY;
  for (PetscInt i = 0; i < k; i++) {
    const PetscReal zeta = fabs(BsbmFilterValue(filter, theory->mu[i]));

    sum += pow(fmin(1, zeta + M_f), 2.0 * time);
    strongest = fmax(strongest, zeta);
    *weakest = fmin(*weakest, zeta);
  }
  return 1 + sum - pow(fmin(1, strongest + M_f), 2.0 * time) +
         (theory->model->nodes - k) * pow(fabs(filter->alpha[0]) + M_f, 2.0 * time);
}

/* The least slope of f on [0, 1]: an error in f(mu) is at most its inverse times as large in mu. */
static PetscReal LeastSlope(const BsbmFilter *filter)
{
  BsbmFilter slope = {.order = filter->order - 1};
  PetscReal least = INFINITY;

  for (PetscInt l = 1; l <= filter->order; l++) slope.alpha[l - 1] = l * filter->alpha[l];
  for (int i = 0; i <= SLOPE_POINTS; i++) least = fmin(least, BsbmFilterValue(&slope, (PetscReal)i / SLOPE_POINTS));
  return least;
}

/* The paper states this for two groups and f(x) = x. Its proof carries over to a = d (1 + (k - 1) mu), and to a filter
   that rises on [0, 1]. */
static BsbmBound Eta(const BsbmTheory *theory, const BsbmFilter *filter, PetscInt time, const BsbmBounds *bounds)
{
  const PetscReal others = theory->model->groups - 1, slope = LeastSlope(filter);
  PetscReal a, b;

  if (others < 1 || time < 1 || !BsbmModelIsPlanted(theory->model, &a, &b) || a <= b || slope <= 0)
    return Judge(bounds, NAN, 0);
  const PetscReal mu = theory->mu[1], lever = others / (1 + others * mu);
  return Judge(bounds, lever * pow(bounds->covariance.value, 0.5 / time) / slope, lever * fmax(mu, 1 - mu));
}

void BsbmBoundsEvaluate(const BsbmTheory *theory, const BsbmObservation *observation, PetscInt time, BsbmBounds *bounds)
{
  const BsbmModel model = theory->model;
  const BsbmFilter *filter = observation->filter;
  const PetscReal n = model->nodes, s = observation->samples;
  PetscReal weakest, largest_group = 0;

  *bounds = (BsbmBounds){.needed_degree = DEGREE_FACTOR * log(4 * n / observation->epsilon)};
  bounds->obstacle = Obstacle(theory, observation, bounds->needed_degree);
  bounds->probability = 1 - SAMPLING_FAILURE / s - 2 * observation->epsilon;
  bounds->M = sqrt(bounds->needed_degree / theory->least_degree);
  /* The paper's sum of l alpha_l bounds a norm only with the coefficients' magnitudes. */
  for (PetscInt l = 1; l <= filter->order; l++) bounds->M_f += bounds->M * l * fabs(filter->alpha[l]);
  bounds->B = observation->constant * EffectiveRank(theory, filter, bounds->M_f, time, &weakest) * sqrt(log(s) / s);
  bounds->covariance = Judge(bounds, 2 * time * bounds->M_f + bounds->B, 1);
  /* tau is the shortest row of the expected eigenvectors; those of the sample are not known beforehand. */
  for (PetscInt g = 0; g < model->groups; g++) largest_group = fmax(largest_group, BsbmModelSize(model, g));
  const PetscReal xi = pow(weakest, 2.0 * time), rate = MISCLASSIFICATION_FACTOR * model->groups * largest_group / n;
  bounds->misclassification =
      Judge(bounds, weakest > BSBM_ZERO_EIGENVALUE ? rate * PetscSqr(bounds->covariance.value / xi) : NAN, 1);
  bounds->eta = Eta(theory, filter, time, bounds);
}
