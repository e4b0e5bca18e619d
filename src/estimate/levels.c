#include "estimate/levels.h"

/* The mean of log(chi^2) with this many degrees of freedom: digamma(freedom / 2) + log 2. */
static PetscReal MeanLogChiSquared(PetscReal freedom)
{
  PetscReal x = freedom / 2, shift = 0;

  for (int i = 0; i < 6; i++) shift += 1 / x++;
  return log(2 * x) - 1 / (2 * x) - 1 / (12 * x * x) + 1 / (120 * pow(x, 4)) - shift;
}

/* Its variance, trigamma(freedom / 2). */
static PetscReal VarianceLogChiSquared(PetscReal freedom)
{
  const PetscReal x = freedom / 2;

  return 1 / (x * x) + 1 / (x + 0.5);
}

/* The bulk lifts a direction of strength theta to the eigenvalue l with 1 / theta = mean of 1 / (l - l_i) over the
   bulk's eigenvalues l_i, zeros included. Returns theta / l, and the mean of l_i / l as the impurity. */
static PetscReal WithoutBulk(const BsbmEvidence *evidence, PetscInt j, PetscReal *impurity)
{
  const PetscInt k = evidence->rank, bulk = evidence->scree.freedom - k;
  const PetscReal *values = evidence->scree.values;
  PetscReal sum = bulk;

  *impurity = 0;
  for (PetscInt i = k; i < PetscMin(evidence->scree.count, evidence->scree.freedom); i++) {
    const PetscReal ratio = fmin(PetscSqr(values[i] / values[j]), 0.99);

    sum += ratio / (1 - ratio);
    *impurity += ratio / bulk;
  }
  return bulk > 0 ? bulk / sum : 1;
}

/* Direction j is measured in what the stronger ones leave of the s samples, so its eigenvalue is a chi^2 with one
   degree of freedom less for each stronger direction, and half of one less for each of equal strength. */
static PetscReal Freedom(const BsbmEvidence *evidence, PetscInt j)
{
  PetscReal freedom = evidence->scree.freedom;

  for (PetscInt i = 0; i < evidence->rank; i++)
    if (i != j) freedom -= 1 / (1 + PetscSqr(evidence->scree.values[j] / evidence->scree.values[i]));
  return fmax(freedom, 1);
}

static PetscReal LogTrace(const BsbmEvidence *evidence)
{
  const BsbmScree *scree = &evidence->scree;
  const PetscInt k = evidence->rank, bulk = evidence->scree.freedom - k;
  PetscReal sum = 0;

  if (scree->count <= k || scree->count < PetscMin(evidence->active, evidence->scree.freedom)) return NAN;
  if (2 * scree->sound <= k + scree->count) return NAN;
  for (PetscInt i = k; i < scree->sound; i++) sum += PetscSqr(scree->values[i] / scree->values[0]);
  return log(sum * evidence->samples / bulk) + 2 * log(scree->values[0]);
}

/* The first level should be f(1)^(2T). Where it is far off although it stands clear of the bulk, the initial states had
   another variance, and the other levels can only be measured against it. */
static void Calibrate(const BsbmEvidence *evidence, const BsbmSettings *known, BsbmLevels *levels)
{
  const PetscReal excess = levels->log_gain[0] - 2 * known->time * log(fabs(BsbmFilterValue(&known->filter, 1)));
  /* A tie among the leading directions spreads them by up to this much. */
  const PetscReal spread = 2 * sqrt((evidence->rank - 1.0) / evidence->scree.freedom);

  levels->scale = 1;
  if (!isfinite(excess) || fabs(excess) < 4.5 * sqrt(levels->variance[0]) + spread) return;
  if (levels->impurity[0] > 0.2) return;
  levels->scale = exp(excess / 2);
  levels->log_trace -= excess;
  for (PetscInt j = 0; j < evidence->rank; j++) {
    levels->log_gain[j] -= excess;
    if (j) levels->variance[j] += levels->variance[0] * (evidence->rank - 1); /* one error, shared by all */
  }
}

PetscErrorCode BsbmLevelsCreate(const BsbmEvidence *evidence, const BsbmSettings *known, BsbmLevels *levels)
{
  const PetscInt k = evidence->rank;

  PetscCall(PetscMalloc3(k, &levels->log_gain, k, &levels->variance, k, &levels->impurity));
  for (PetscInt j = 0; j < k; j++) {
    const PetscReal kept = WithoutBulk(evidence, j, &levels->impurity[j]), freedom = Freedom(evidence, j);

    levels->log_gain[j] =
        2 * log(evidence->scree.values[j]) + log(kept * evidence->samples) - MeanLogChiSquared(freedom);
    levels->variance[j] = VarianceLogChiSquared(freedom) / kept;
  }
  levels->log_trace = LogTrace(evidence);
  Calibrate(evidence, known, levels);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLevelsDestroy(BsbmLevels *levels)
{
  return PetscFree3(levels->log_gain, levels->variance, levels->impurity);
}
