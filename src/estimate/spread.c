#include "estimate/spread.h"

#include "core/dense.h"
#include "estimate/lattice.h"

/* The relative error of the bulk's share in a vector. */
static const double BLUR_ERROR = 0.1;
/* The standard deviations of what the formulas for the spread and the scatter leave out, from simulated graphs with
   mean degrees of 8 to 300. */
static const double SPREAD_SLACK = 0.07, SCATTER_SLACK = 0.07;
/* The confidence may understate the nodes that are wrong by this factor. */
static const double CONFUSION_FACTOR = 2;
/* Under DeGroot's averaging theta is constant. It may show this share of the spread that degrees would give it. */
static const double MOST_AVERAGED_SPREAD = 0.25;
/* Binomial degrees have a skewness of 1 / sqrt(d), and their roots less. Power laws give the roots well over this. */
static const double HEAVY_SKEWNESS = 0.8;
/* A direction's scatter is judged if the nodes are this sure of their groups, the bulk's share in it is no larger
   than this, and mu^2 is at least this many times q, which is its value at the edge of the bulk. */
static const double LEAST_CERTAINTY = 0.95, MOST_IMPURITY = 0.1, LEAST_CLEARANCE = 2;

/* Under the adjacency matrix theta_i is a sum over the neighbours, each weighted by its own theta. This is the square
   of that weight, for an edge from group g to group h, in units of the degree's. */
static PetscReal NeighbourWeight(const BsbmEvidence *evidence, const BsbmFit *fit, size_t g, size_t h)
{
  const size_t k = evidence->groups;

  if (evidence->operator_kind != BSBM_OPERATOR_ADJACENCY) return 1;
  return PetscSqr(fit->axes[h * k] / (fit->axes[g * k] * fit->mu[0])) * evidence->sizes[g] / evidence->sizes[h];
}

void BsbmVarianceLaws(const BsbmEvidence *evidence, const BsbmFit *fit, BsbmVarianceLaw *degrees, BsbmVarianceLaw *rows)
{
  const size_t k = evidence->groups;
  BsbmVarianceLaw of_degrees = {.sparse = 0}, of_rows = {.sparse = 0};

  for (size_t g = 0; g < k; g++) {
    for (size_t h = 0; h < k; h++) {
      const PetscReal relative = fit->relative[g * k + h];
      const PetscReal edges =
          relative * evidence->sizes[g] * evidence->sizes[h] / PetscSqr((PetscReal)evidence->active);
      const PetscReal in_degree = edges * NeighbourWeight(evidence, fit, g, h) / PetscSqr(fit->units[g]);
      const PetscReal in_row = edges / (fit->units[g] * fit->units[h]);

      of_degrees.sparse += in_degree;
      of_degrees.dense += in_degree * relative;
      of_rows.sparse += in_row;
      of_rows.dense += in_row * relative;
    }
  }
  if (degrees) *degrees = of_degrees;
  if (rows) *rows = of_rows;
}

PetscReal BsbmLawDegree(const BsbmEvidence *evidence, BsbmVarianceLaw law, PetscReal variance)
{
  return law.sparse / (variance + law.dense / evidence->active) * evidence->active / evidence->nodes;
}

PetscReal BsbmLawVariance(const BsbmEvidence *evidence, BsbmVarianceLaw law, PetscReal degree)
{
  return law.sparse * evidence->active / (degree * evidence->nodes) - law.dense / evidence->active;
}

/* The relative variance and the skewness of |theta| within the groups. */
static PetscErrorCode MeasureRoots(const BsbmEvidence *evidence, PetscReal *variance, PetscReal *skewness)
{
  PetscReal *sums, *sizes, squares = 0, cubes = 0;

  PetscCall(PetscCalloc2(evidence->groups, &sums, evidence->groups, &sizes));
  for (PetscInt i = 0; i < evidence->count; i++) {
    sums[evidence->labels[i]] += sqrt(evidence->shares[i]);
    sizes[evidence->labels[i]]++;
  }
  for (PetscInt i = 0; i < evidence->count; i++) {
    const PetscReal excess = sqrt(evidence->shares[i]) * sizes[evidence->labels[i]] / sums[evidence->labels[i]] - 1;

    squares += excess * excess;
    cubes += excess * excess * excess;
  }
  *variance = squares / (evidence->count - evidence->groups);
  *skewness = cubes / (evidence->count * *variance * sqrt(*variance));
  return PetscFree2(sums, sizes);
}

/* The share of the nodes that are expected to be wrong, times the mean squared difference in the log of theta to this
   power between two different groups. */
static PetscReal Confusion(const BsbmEvidence *evidence, PetscReal power)
{
  const PetscInt k = evidence->groups;
  PetscReal sum = 0, squares = 0;

  if (k == 1 || evidence->certainty == 0) return 0;
  for (PetscInt g = 0; g < k; g++) {
    const PetscReal volume = BsbmDot(k, evidence->moments + (size_t)g * k, evidence->blend);
    const PetscReal level = power / 2 * log(volume / evidence->sizes[g]);

    sum += level;
    squares += level * level;
  }
  return fmax(1 - evidence->certainty, 0) * 2 * (squares - sum * sum / k) / (k - 1);
}

PetscErrorCode BsbmSpreadMeasure(const BsbmEvidence *evidence, BsbmSpread *spread)
{
  const BsbmDegreeShares nodes = {
      .count = evidence->count, .groups = evidence->groups, .labels = evidence->labels, .shares = evidence->shares};
  const bool roots = evidence->operator_kind == BSBM_OPERATOR_ADJACENCY ||
                     (evidence->operator_kind == BSBM_OPERATOR_WALK && !evidence->balanced);

  /* There theta itself, and not its square, goes with the degree. */
  PetscCall(MeasureRoots(evidence, &spread->observed, &spread->skewness));
  if (!roots) PetscCall(BsbmSharesVariance(&nodes, &spread->observed));
  spread->blur = evidence->blur * evidence->unevenness / (roots ? 4 : 1);
  spread->confusion = Confusion(evidence, roots ? 1 : 2);
  spread->error =
      hypot(spread->observed * sqrt(2.0 / evidence->count), BLUR_ERROR * spread->blur) + spread->confusion / 2;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmCheckSpread(const BsbmEvidence *evidence, const BsbmFit *fit, BsbmEstimates *estimates)
{
  BsbmStatistic *statistic = &estimates->diagnosis.statistics[BSBM_CHECK_DEGREE_SPREAD];
  BsbmVarianceLaw law;
  BsbmSpread spread;

  if (evidence->active < BSBM_LEAST_CHECKED_NODES) return PETSC_SUCCESS;
  PetscCall(BsbmSpreadMeasure(evidence, &spread));
  BsbmVarianceLaws(evidence, fit, &law, NULL);
  const PetscReal expected = BsbmLawVariance(evidence, law, fit->degree);
  const PetscReal ratio = (spread.observed - spread.blur) / expected;
  const PetscReal blurred = BSBM_CHECK_DEVIATIONS * BLUR_ERROR * spread.blur / expected;
  if (!(spread.blur < 2 * expected)) return PETSC_SUCCESS;
  if (evidence->operator_kind == BSBM_OPERATOR_DEGROOT) {
    *statistic = BsbmStatisticWithin(ratio, -INFINITY, MOST_AVERAGED_SPREAD + blurred);
    return PETSC_SUCCESS;
  }
  *statistic = BsbmStatisticRatio(ratio, hypot(hypot(sqrt(2.0 / evidence->count), fit->degree_error), SPREAD_SLACK));
  statistic->low -= blurred;
  statistic->high += blurred + CONFUSION_FACTOR * spread.confusion / expected;
  estimates->diagnosis.heavy_tails =
      ratio > statistic->high && (spread.skewness > HEAVY_SKEWNESS || estimates->whole_degrees);
  return PETSC_SUCCESS;
}

/* A node's entry in an eigenvector is a mean over its neighbours, so the share of the vector's squared length that lies
   within the groups is r / (1 + r), with r = q (1 - mu^2) / (mu^2 - q / (1 - q)). */
BsbmStatistic BsbmCheckScatter(const BsbmEvidence *evidence, const BsbmFit *fit, const PetscReal impurity[])
{
  const bool symmetric = evidence->balanced || evidence->operator_kind == BSBM_OPERATOR_NORMALIZED;
  PetscReal observed = 0, expected = 0, removed = 0, variance = 0, directions = 0;

  if (evidence->active < BSBM_LEAST_CHECKED_NODES || evidence->certainty < LEAST_CERTAINTY ||
      evidence->operator_kind == BSBM_OPERATOR_ADJACENCY)
    return (BsbmStatistic){.made = false};
  for (PetscInt j = 1; j < evidence->rank; j++) {
    const PetscReal q = fit->noise[j], mu = fit->mu[j], clear = mu * mu - q / (1 - q);
    const PetscReal part = evidence->explained[j] / ((1 - impurity[j]) * (1 - impurity[0]));

    if (impurity[j] > MOST_IMPURITY || mu * mu < LEAST_CLEARANCE * q) continue;
    observed += 1 / part - 1;
    removed += 1 / evidence->explained[j] - 1 / part;
    expected += q * (1 - mu * mu) / clear;
    variance += PetscSqr(2 * mu * q * (1 - q / (1 - q)) / (clear * clear)) * fit->variance[j];
    directions++;
  }
  if (!directions) return (BsbmStatistic){.made = false};
  variance = (variance + PetscSqr(BLUR_ERROR * removed)) / PetscSqr(expected) + 2 / (evidence->count * directions);
  return BsbmStatisticRatio(observed / expected, sqrt(variance + PetscSqr(fit->degree_error) +
                                                      PetscSqr(symmetric ? SCATTER_SLACK : 2 * SCATTER_SLACK)));
}
