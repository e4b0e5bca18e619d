#include "estimate/degree.h"

#include "estimate/lattice.h"

enum { QUADRATURE_POINTS = 128 };

/* The degrees' variance within the groups, over their mean squared, is A/d - B/n, and so is a row's variance in L,
   with other constants. Both are 1/d in a sparse planted partition. */
typedef struct {
  PetscReal sparse, dense;
} Law;

static void FindLaws(const BsbmEvidence *evidence, const BsbmFit *fit, Law *degrees, Law *rows)
{
  const PetscInt k = evidence->groups;

  *degrees = *rows = (Law){0, 0};
  for (PetscInt g = 0; g < k; g++) {
    for (PetscInt h = 0; h < k; h++) {
      const PetscReal relative = fit->relative[(size_t)g * k + h], own = BsbmFitDegreeShare(evidence, fit, g);
      const PetscReal edges =
          relative * evidence->sizes[g] * evidence->sizes[h] / PetscSqr((PetscReal)evidence->active);
      const PetscReal both = own * BsbmFitDegreeShare(evidence, fit, h);

      *degrees = (Law){degrees->sparse + edges / (own * own), degrees->dense + edges * relative / (own * own)};
      *rows = (Law){rows->sparse + edges / both, rows->dense + edges * relative / both};
    }
  }
}

static PetscReal SolveLaw(const BsbmEvidence *evidence, Law law, PetscReal variance)
{
  return law.sparse / (variance + law.dense / evidence->active);
}

/* The log of the mean of f^(2T) under the Kesten-McKay law, the bulk of L for a graph whose rows have variance q. */
static PetscReal LogBulkMoment(const BsbmSettings *known, PetscReal q)
{
  const PetscReal edge = 2 * sqrt(q * (1 - q));
  PetscReal gains[QUADRATURE_POINTS], weights[QUADRATURE_POINTS], top = 0, sum = 0, total = 0;

  for (int i = 0; i < QUADRATURE_POINTS; i++) {
    const PetscReal x = cos(PETSC_PI * (i + 0.5) / QUADRATURE_POINTS);

    weights[i] = (1 - x * x) / (1 - PetscSqr(edge * x));
    gains[i] = fabs(BsbmFilterValue(&known->filter, edge * x));
    top = fmax(top, gains[i]);
    total += weights[i];
  }
  for (int i = 0; i < QUADRATURE_POINTS; i++) sum += weights[i] * pow(gains[i] / top, 2.0 * known->time);
  return log(sum / total) + 2 * known->time * log(top);
}

/* The q whose bulk has the observed trace, and the slope of log trace in log q there; NaN if there is none. */
static PetscReal RowVariance(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                             PetscReal *slope)
{
  const PetscReal target = levels->log_trace - log((PetscReal)evidence->active - evidence->rank);
  PetscReal low = 1e-8, high = 0.4;

  *slope = NAN;
  if (!(LogBulkMoment(known, low) < target && target < LogBulkMoment(known, high))) return NAN;
  for (int i = 0; i < 24; i++) {
    const PetscReal middle = sqrt(low * high);

    if (LogBulkMoment(known, middle) < target) low = middle;
    else high = middle;
  }
  *slope = (LogBulkMoment(known, 1.01 * low) - target) / log(1.01);
  return low;
}

/* The relative variance that the bulk, mixed into theta, adds to each share. */
static PetscReal Blur(const BsbmEvidence *evidence)
{
  const BsbmScree *scree = &evidence->scree;
  PetscReal sum = 0;

  for (PetscInt j = evidence->rank; j < scree->count; j++) sum += PetscSqr(scree->values[j] / scree->values[0]);
  return 4 * sum / PetscMax(evidence->scree.freedom - evidence->rank, 1);
}

/* The width of the bulk gives the degree closely, but only if the graph is a block model observed without noise. So it
   is accepted only if the spread of the degrees, which fails in other ways, gives the same. */
static void FromSpread(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                       const BsbmFit *fit, PetscReal variance, PetscReal *degree, PetscReal *error,
                       const char **obstacle)
{
  const PetscReal blur = Blur(evidence), clean = variance - blur;
  const PetscReal doubt = hypot(variance * sqrt(2.0 / evidence->count), 0.1 * blur) / clean;
  PetscReal slope, width, spread;
  Law degrees, rows;

  FindLaws(evidence, fit, &degrees, &rows);
  width = SolveLaw(evidence, rows, RowVariance(evidence, known, levels, &slope));
  spread = SolveLaw(evidence, degrees, clean);
  /* The trace is a sum of about n s / T squares. */
  *error = hypot(0.005, sqrt((2.0 * known->time / (evidence->active * (PetscReal)evidence->scree.freedom)) +
                             (levels->scale == 1 ? 0 : levels->variance[0])) /
                            slope);
  if (!(blur < variance / 2 && (doubt < 0.1 || blur < variance / 10)))
    *obstacle = "the snapshots are too early or too noisy to show each node's degree";
  else if (!(doubt < 0.1)) *obstacle = "there are too few nodes to measure the spread of their degrees";
  else if (degrees.sparse > 1.05) *obstacle = "the groups differ too much in degree";
  else if (!(*error < 0.05)) *obstacle = "the width of the bulk of the spectrum could not be measured";
  else if (!(fabs(log(width / spread)) < fmin(3.5 * doubt + 0.02, 0.14)))
    *obstacle = "the spread of the degrees and the width of the spectrum disagree, as they do with weights, "
                "heavy-tailed degrees, observation noise or too few groups";
  else *degree = width;
}

/* Whole degrees show only while the blur of a share is under about a quarter of their spacing, and while the other
   leading directions leave the scale of each group's shares alone. */
static PetscErrorCode FromLattice(const BsbmEvidence *evidence, const BsbmDegreeShares *nodes, PetscReal *degree)
{
  const PetscReal limit = fmin(0.25 / sqrt(Blur(evidence)), evidence->active);

  *degree = NAN;
  if (evidence->scree.count < 2 || !(BsbmMixingVariance(&evidence->scree, 0, 1) < 1e-4)) return PETSC_SUCCESS;
  return BsbmLatticeDegree(nodes, limit, evidence->uneven ? 0.6 : 0.3, degree);
}

PetscErrorCode BsbmEstimateDegree(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                                  const BsbmFit *fit, BsbmNotes *notes, PetscReal *degree, PetscReal *error)
{
  const BsbmDegreeShares nodes = {evidence->count, evidence->groups, evidence->labels, evidence->shares};
  const char *obstacle = "the snapshots do not show whole degrees";
  PetscReal variance;

  *error = 0;
  PetscCall(FromLattice(evidence, &nodes, degree));
  if (isnan(*degree) && fit->found) {
    PetscCall(BsbmSharesVariance(&nodes, &variance));
    FromSpread(evidence, known, levels, fit, variance, degree, error, &obstacle);
  }
  *degree *= (PetscReal)evidence->active / evidence->nodes;
  /* The graph's mean degree is itself a draw from the model's. */
  *error = hypot(*error, sqrt(2 * fmax(1 / *degree - 1.0 / evidence->nodes, 0) / evidence->nodes));
  if (isnan(*degree) && known->time)
    PetscCall(BsbmNotesAdd(notes, "the mean degree is not given and could not be estimated: %s. " BSBM_WITHOUT_DEGREE,
                           obstacle));
  return PETSC_SUCCESS;
}
