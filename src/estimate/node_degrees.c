#include "estimate/node_degrees.h"

#include "core/dense.h"
#include "core/threads.h"

/* The mean degree that is given is the model's, not the graph's, and the other directions scale each group a little.
   So a group's factor is sought this far to each side, in steps that move its mean degree by this much. */
static const double REACH = 0.08, STEP = 0.05;
/* The degrees are whole if the mean of cos(2 pi degree) is this high: an error of 0.15, which rounds 1 in 1,000
   wrongly. */
static const double LEAST_COHERENCE = 0.64;
/* Degrees that vary less than this would look whole at any scale. */
static const double LEAST_VARIANCE = 0.25;
/* Degrees that are not whole are given if the bulk's relative variance in them is below this: a tenth, squared. */
static const double MOST_BLUR = 0.01;

enum { SCANNED_NODES = 256, MOST_STEPS = 400, ROUNDS = 4 };

/* The factor on the group's shares that brings them closest to whole numbers. */
static PetscReal ScanGroup(const BsbmEvidence *evidence, PetscInt group, PetscReal degree)
{
  PetscReal shares[SCANNED_NODES], best = -INFINITY, factor = degree;
  int count = 0;

  for (PetscInt i = 0; i < evidence->count && count < SCANNED_NODES; i++)
    if (evidence->labels[i] == group) shares[count++] = evidence->shares[i];
  if (!count) return degree;
  const int steps = (int)fmin(ceil(REACH * degree * BsbmTotal(count, shares) / count / STEP), MOST_STEPS);
  for (int step = -steps; steps > 0 && step <= steps; step++) {
    const PetscReal candidate = degree * (1 + REACH * step / steps);
    PetscReal coherence = 0;

    for (int i = 0; i < count; i++) coherence += cos(2 * PETSC_PI * candidate * shares[i]);
    if (coherence <= best) continue;
    best = coherence;
    factor = candidate;
  }
  return factor;
}

/* Least squares of the roots of the rounded degrees on the vectors, whose Gram matrix has this eigendecomposition. The
   degrees become those of the new map. */
static PetscErrorCode Regress(const BsbmEvidence *evidence, const PetscReal basis[], const PetscReal values[],
                              PetscReal degrees[], PetscReal map[])
{
  const PetscInt r = evidence->rank, count = evidence->count;
  PetscReal *along;

  PetscCall(PetscMalloc1(r, &along));
  for (PetscInt i = 0; i < count; i++) degrees[i] = sqrt(fmax(round(degrees[i]), 1));
  PetscCall(BsbmDenseMultiply("N", "N", r, 1, count, evidence->subset->values, degrees, map));
  for (PetscInt j = 0; j < r; j++)
    along[j] =
        values[j] > PETSC_SQRT_MACHINE_EPSILON * values[r - 1] ? BsbmDot(r, basis + (size_t)j * r, map) / values[j] : 0;
  PetscCall(BsbmDenseMultiply("N", "N", 1, r, r, along, basis, map));
  PetscCall(BsbmDenseMultiply("N", "N", 1, count, r, map, evidence->subset->values, degrees));
  for (PetscInt i = 0; i < count; i++) degrees[i] *= degrees[i];
  return PetscFree(along);
}

/* Each number that was fitted can add a few units to count * coherence^2 by chance. */
static bool AreWhole(const BsbmEvidence *evidence, const PetscReal degrees[])
{
  enum { CHANCE_PER_GROUP = 4, CHANCE = 10 };
  const PetscInt count = evidence->count;
  const PetscReal mean = BsbmTotal(count, degrees) / count;
  PetscReal coherence = 0;

  for (PetscInt i = 0; i < count; i++) coherence += cos(2 * PETSC_PI * degrees[i]) / count;
  return coherence > LEAST_COHERENCE && count * coherence * coherence > CHANCE_PER_GROUP * evidence->groups + CHANCE &&
         BsbmDot(count, degrees, degrees) / count - mean * mean > LEAST_VARIANCE;
}

/* The roots of the true degrees lie in the span of the leading vectors, however sampling has mixed those. So rounding
   and regressing in turn finds them, from a start that rounds most of them rightly. */
static PetscErrorCode FitWhole(const BsbmEvidence *evidence, PetscReal degree, PetscReal map[], bool *whole)
{
  const PetscInt k = evidence->groups, r = evidence->rank, count = evidence->count;
  const PetscReal *vectors = evidence->subset->values;
  PetscReal *factors, *degrees, *basis, *values;

  PetscCall(PetscMalloc4(k, &factors, count, &degrees, (size_t)r * r, &basis, r, &values));
  for (PetscInt g = 0; g < k; g++) factors[g] = ScanGroup(evidence, g, degree);
  for (PetscInt i = 0; i < count; i++) degrees[i] = factors[evidence->labels[i]] * evidence->shares[i];
  PetscCall(BsbmDenseMultiply("N", "T", r, r, count, vectors, vectors, basis));
  PetscCall(BsbmDenseEigen(r, basis, values));
  for (int round = 0; round < ROUNDS; round++) PetscCall(Regress(evidence, basis, values, degrees, map));
  *whole = AreWhole(evidence, degrees);
  return PetscFree4(factors, degrees, basis, values);
}

PetscErrorCode BsbmNodeDegreesFit(const BsbmEvidence *evidence, bool trusted, BsbmEstimates *estimates)
{
  const PetscReal total = estimates->degree * evidence->nodes, degree = total / evidence->active;

  if (isnan(degree) || !BsbmEvidenceShowsDegrees(evidence) || !(evidence->blur < MOST_BLUR)) return PETSC_SUCCESS;
  PetscCall(PetscCalloc1(evidence->groups, &estimates->degree_map));
  if (evidence->blur * degree < 1)
    PetscCall(FitWhole(evidence, degree, estimates->degree_map, &estimates->whole_degrees));
  if (estimates->whole_degrees) return PETSC_SUCCESS;
  if (!trusted) return PetscFree(estimates->degree_map);
  for (PetscInt j = 0; j < evidence->groups; j++) estimates->degree_map[j] = sqrt(total) * evidence->blend[j];
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmNodeDegreesConfirm(BsbmEstimates *estimates)
{
  const bool sound =
      estimates->whole_degrees || estimates->diagnosis.heavy_tails || !BsbmAnyCheckFailed(&estimates->diagnosis);

  return sound ? PETSC_SUCCESS : PetscFree(estimates->degree_map);
}

PetscErrorCode BsbmNodeDegreesApply(const BsbmPoints *leading, int threads, BsbmEstimates *estimates)
{
  const PetscInt k = leading->dimension;

  if (!estimates->degree_map) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(leading->count + 1, &estimates->node_degrees));
  BSBM_PARALLEL_FOR(BsbmThreadsFor(threads, (double)leading->count * k))
  for (PetscInt i = 0; i < leading->count; i++) {
    const PetscReal degree = PetscSqr(BsbmDot(k, leading->x + (size_t)i * k, estimates->degree_map));

    estimates->node_degrees[i] = estimates->whole_degrees ? rint(degree) : degree;
  }
  return PETSC_SUCCESS;
}
