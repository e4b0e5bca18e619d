#include "estimate/evidence.h"

#include "cluster/mixture.h"
#include "core/dense.h"
#include "core/parallel.h"

/* How far sqrt(degree) is expected to lean, as a unit vector, towards each direction after the first, unless the data
   show more. */
static const double IMBALANCE = 0.025;

/* The k x s sums of this rank's snapshots over the groups. */
static PetscErrorCode SumSnapshots(const BsbmPrepared *X, PetscInt k, const PetscInt labels[], PetscReal totals[])
{
  const PetscInt s = X->block.columns, step = BsbmPreparedChunk(X);
  PetscReal *chunk, *members, *part;

  PetscCall(PetscMalloc3((size_t)s * step, &chunk, (size_t)k * step, &members, (size_t)k * s, &part));
  for (PetscInt first = 0, rows; first < X->block.rows; first += rows) {
    rows = PetscMin(step, X->block.rows - first);
    BsbmPreparedLoad(X, NULL, first, rows, (size_t)rows, chunk);
    for (PetscInt g = 0; g < k; g++)
      for (PetscInt i = 0; i < rows; i++) members[(size_t)g * rows + i] = labels[first + i] == g;
    PetscCall(BsbmDenseMultiply("N", "T", k, s, rows, members, chunk, part));
    for (size_t e = 0; e < (size_t)k * s; e++) totals[e] += part[e];
  }
  return PetscFree3(chunk, members, part);
}

/* The vectors after the k-th are never formed: u = X v / |X v|, so their sums follow from those of the snapshots. */
static PetscErrorCode SumVectors(const BsbmSpectrum *spectrum, const BsbmPartition *partition, BsbmEvidence *evidence)
{
  const PetscInt *labels = partition->labels;
  const PetscInt k = evidence->groups, s = evidence->samples, summed = evidence->summed;
  PetscReal *totals;

  PetscCall(PetscCalloc1((size_t)k * s, &totals));
  if (summed > k) PetscCall(SumSnapshots(&spectrum->rows, k, labels, totals));
  for (PetscInt g = 0; g < k; g++) {
    PetscReal *total = totals + (size_t)g * s;
    const PetscReal mean = spectrum->centered ? BsbmTotal(s, total) / s : 0;

    for (PetscInt t = 0; t < s; t++) total[t] -= mean;
    for (PetscInt j = k; j < summed; j++)
      evidence->sums[(size_t)g * summed + j] =
          BsbmDot(s, total, spectrum->right + (size_t)j * s) / (spectrum->values[j] * sqrt(s));
  }
  for (PetscInt i = 0; i < partition->leading.count; i++)
    for (PetscInt j = 0; labels[i] >= 0 && j < k; j++)
      evidence->sums[(size_t)labels[i] * summed + j] += partition->leading.x[(size_t)i * k + j];
  PetscCall(PetscFree(totals));
  return BsbmSum(partition->leading.comm, k * summed, evidence->sums);
}

/* u_1 would be theta, but sampling mixes the next vectors into it, and wholly so in separate components. Lean towards
   the constant vector as far as that mixing, and not a true imbalance of the degrees, is the likelier cause. */
static void Blend(BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups;
  PetscReal length;

  for (PetscInt j = 0; j < evidence->rank; j++) {
    const PetscReal mixing = BsbmMixingVariance(&evidence->scree, 0, j);
    PetscReal lean = 0, prior;

    for (PetscInt g = 0; g < k; g++) lean += evidence->sums[(size_t)g * evidence->summed + j] / sqrt(evidence->active);
    prior = PetscSqr(IMBALANCE) + fmax(lean * lean - 4 * mixing, 0);
    evidence->blend[j] = j ? lean * mixing / (mixing + prior) : lean;
    evidence->drift[j] = j ? prior * mixing / (mixing + prior) : 0;
  }
  length = sqrt(BsbmDot(k, evidence->blend, evidence->blend));
  for (PetscInt j = 0; j < k; j++) evidence->blend[j] = length > 0 ? evidence->blend[j] / length : j == 0;
}

static PetscErrorCode SumMoments(const BsbmPoints *leading, const PetscInt labels[], BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups;

  for (PetscInt i = 0; i < leading->count; i++) {
    const PetscReal *u = leading->x + (size_t)i * k, theta = BsbmDot(k, u, evidence->blend);

    for (PetscInt j = 0; labels[i] >= 0 && j < k; j++) evidence->moments[(size_t)labels[i] * k + j] += theta * u[j];
  }
  return BsbmSum(leading->comm, k * k, evidence->moments);
}

/* Probabilities are used, not labels: those would cut the tails off the groups. */
static PetscErrorCode Explain(const BsbmSubset *subset, const PetscReal posterior[], const PetscReal theta[],
                              BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups, count = subset->count;
  PetscReal *weights;

  PetscCall(PetscMalloc1(count, &weights));
  for (PetscInt g = 0; g < k; g++) {
    for (PetscInt i = 0; i < count; i++) weights[i] = posterior[(size_t)g * count + i] * theta[i];
    const PetscReal volume = BsbmDot(count, weights, theta);
    for (PetscInt j = 0; j < k; j++)
      evidence->explained[j] += PetscSqr(BsbmDot(count, weights, BsbmSubsetVector(subset, j))) / volume;
  }
  for (PetscInt j = 0; j < k; j++)
    evidence->explained[j] /= BsbmDot(count, BsbmSubsetVector(subset, j), BsbmSubsetVector(subset, j));
  for (PetscInt i = 0; i < count; i++)
    evidence->certainty += posterior[(size_t)BsbmLikeliest(k, count, posterior, i) * count + i] / count;
  return PetscFree(weights);
}

static PetscErrorCode StudySubset(const BsbmPartition *partition, BsbmEvidence *evidence)
{
  const BsbmSubset *subset = &partition->subset;
  PetscReal *mine, *theta = evidence->shares;
  BsbmPoints gathered;

  PetscCall(PetscMalloc1(subset->local, &mine));
  for (PetscInt i = 0; i < subset->local; i++) mine[i] = partition->labels[subset->list[i]];
  PetscCall(BsbmPointsGather(partition->leading.comm, 1, mine, subset->local, NULL, &gathered));
  PetscCall(BsbmDenseMultiply("N", "N", 1, subset->count, evidence->groups, evidence->blend, subset->values, theta));
  if (partition->refinement.posterior) PetscCall(Explain(subset, partition->refinement.posterior, theta, evidence));
  for (PetscInt i = 0; i < subset->count; i++) {
    evidence->labels[i] = (PetscInt)gathered.x[i];
    evidence->shares[i] = evidence->active * PetscSqr(theta[i]);
  }
  PetscCall(PetscFree(mine));
  return PetscFree(gathered.x);
}

/* Sums over many nodes lose digits, so the bulk is followed only well above the rounding of the arithmetic. What is
   left out weighs about 1/n a vector. */
static PetscInt CountSummed(const BsbmScree *scree, PetscInt groups)
{
  PetscInt count = groups;

  while (count < scree->sound && scree->values[count] > 1e-12 * scree->values[0]) count++;
  return count;
}

PetscErrorCode BsbmEvidenceCreate(const BsbmSpectrum *spectrum, const BsbmPartition *partition, BsbmEvidence *evidence)
{
  const BsbmBlock *X = &spectrum->rows.block;
  const size_t k = partition->leading.dimension, count = partition->subset.count;

  *evidence = (BsbmEvidence){.nodes = X->nodes,
                             .active = spectrum->active,
                             .samples = X->columns,
                             .scree = partition->subset.scree,
                             .groups = k,
                             .rank = partition->rank,
                             .sizes = partition->sizes,
                             .summed = CountSummed(&partition->subset.scree, k),
                             .count = count,
                             .uneven = partition->refinement.uneven};
  PetscCall(PetscCalloc7(k * evidence->summed, &evidence->sums, k, &evidence->blend, k, &evidence->drift, k * k,
                         &evidence->moments, k, &evidence->explained, count, &evidence->labels, count,
                         &evidence->shares));
  PetscCall(SumVectors(spectrum, partition, evidence));
  Blend(evidence);
  PetscCall(SumMoments(&partition->leading, partition->labels, evidence));
  return StudySubset(partition, evidence);
}

PetscErrorCode BsbmEvidenceDestroy(BsbmEvidence *evidence)
{
  return PetscFree7(evidence->sums, evidence->blend, evidence->drift, evidence->moments, evidence->explained,
                    evidence->labels, evidence->shares);
}
