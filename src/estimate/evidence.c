#include "estimate/evidence.h"

#include "cluster/mixture.h"
#include "core/dense.h"
#include "core/parallel.h"
#include "core/threads.h"
#include "estimate/axes.h"

/* How far sqrt(degree) is expected to lean, as a unit vector, towards each direction after the first, unless the data
   show more: groups whose degrees differ by a twentieth. */
static const double IMBALANCE = 0.025;
/* Sums over many nodes lose digits, so the bulk is followed only down to this share of the first singular value. What
   is left out weighs about 1/n a vector. */
static const double LEAST_SUMMED = 1e-12;
/* Keeps a group without volume from dividing by zero. */
static const double LEAST_VOLUME = 1e-30;

/* A few vectors of the bulk show how it is spread over the groups. */
enum { PIECE_ROWS = 1 << 16, BLUR_VECTORS = 16 };

static void AddLeading(const BsbmPartition *partition, const PetscReal blend[], PetscInt first, PetscReal sums[])
{
  const PetscInt k = partition->leading.dimension;

  memset(sums, 0, (size_t)k * k * sizeof *sums);
  for (PetscInt i = first; i < first + PetscMin(PIECE_ROWS, partition->leading.count - first); i++) {
    const PetscReal *u = partition->leading.x + (size_t)i * k;
    PetscReal weight = blend ? 0 : 1;

    if (partition->labels[i] < 0) continue;
    for (PetscInt j = 0; blend && j < k; j++) weight += blend[j] * u[j];
    for (PetscInt j = 0; j < k; j++) sums[(size_t)partition->labels[i] * k + j] += weight * u[j];
  }
}

/* The k x k sums of the leading vectors over the groups, each node weighted by its theta unless `blend` is NULL. The
   threads take a piece each, and the pieces are added in order. */
static PetscErrorCode SumLeading(const BsbmPartition *partition, const PetscReal blend[], int threads,
                                 PetscReal totals[])
{
  const size_t length = (size_t)partition->leading.dimension * partition->leading.dimension;
  const PetscInt pieces = partition->leading.count / PIECE_ROWS + 1;
  PetscReal *sums;

  PetscCall(PetscMalloc1(length * PetscMin(threads, pieces), &sums));
  PetscCall(PetscArrayzero(totals, length));
  for (PetscInt done = 0; done < pieces; done += threads) {
    const int wave = (int)PetscMin(threads, pieces - done);

    BSBM_PARALLEL_FOR(wave)
    for (int p = 0; p < wave; p++) AddLeading(partition, blend, (done + p) * PIECE_ROWS, sums + p * length);
    for (int p = 0; p < wave; p++)
      for (size_t e = 0; e < length; e++) totals[e] += sums[p * length + e];
  }
  PetscCall(PetscFree(sums));
  return BsbmSum(partition->leading.comm, (PetscInt)length, totals);
}

static PetscErrorCode SumVectors(const BsbmSpectrum *spectrum, const BsbmPartition *partition, BsbmEvidence *evidence)
{
  const size_t k = evidence->groups;
  PetscReal *leading;

  PetscCall(PetscMalloc1(k * k, &leading));
  PetscCall(SumLeading(partition, NULL, spectrum->rows.threads, leading));
  for (size_t g = 0; g < k; g++) PetscCall(PetscArraycpy(evidence->sums + g * evidence->summed, leading + g * k, k));
  PetscCall(PetscFree(leading));
  return BsbmSpectrumSumBulk(spectrum, evidence->groups, partition->labels, evidence->summed, evidence->sums);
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

/* Rescaled rows have initial states whose variance V differs by group. That correlates direction j with the first, and
   u_1 leans towards it by the ratio of their amplitudes. The walk's rows were divided by the root of that same u_1,
   which has taken out half. */
static void Straighten(BsbmEvidence *evidence, bool mirrored)
{
  const PetscInt k = evidence->groups;
  const bool walk = evidence->operator_kind == BSBM_OPERATOR_WALK;

  for (PetscInt j = 1; j < evidence->rank; j++) {
    PetscReal first = 0, cross = 0, own = 0;

    for (PetscInt g = 0; g < k; g++) {
      const PetscReal *moments = evidence->moments + (size_t)g * k, volume = fmax(fabs(moments[0]), LEAST_VOLUME);
      const PetscReal share = volume * evidence->active / evidence->sizes[g], V = walk ? 1 / share : share;

      first += V * volume;
      cross += V * moments[j];
      own += V * moments[j] * moments[j] / volume;
    }
    const PetscReal lean =
        evidence->scree.values[j] / evidence->scree.values[0] * cross / sqrt(first * own - cross * cross);
    if (fabs(lean) < 1) evidence->blend[j] -= (mirrored ? -1 : 1) * (walk ? lean / 2 : lean);
  }
  const PetscReal length = sqrt(BsbmDot(k, evidence->blend, evidence->blend));
  for (PetscInt j = 0; j < k; j++) evidence->blend[j] /= length;
}

/* Probabilities are used, not labels: those would cut the tails off the groups. */
static PetscErrorCode Explain(const BsbmSubset *subset, const PetscReal posterior[], const PetscReal theta[],
                              BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups, count = subset->count;
  PetscReal *weights, *products;

  PetscCall(PetscMalloc2((size_t)k * count, &weights, (size_t)k * k, &products));
  for (PetscInt g = 0; g < k; g++)
    for (PetscInt i = 0; i < count; i++) weights[(size_t)g * count + i] = posterior[(size_t)g * count + i] * theta[i];
  PetscCall(BsbmDenseMultiply("N", "T", k, k, count, weights, subset->values, products));
  for (PetscInt g = 0; g < k; g++) {
    const PetscReal volume = BsbmDot(count, weights + (size_t)g * count, theta);

    for (PetscInt j = 0; j < k; j++) evidence->explained[j] += PetscSqr(products[(size_t)g * k + j]) / volume;
  }
  for (PetscInt j = 0; j < k; j++)
    evidence->explained[j] /= BsbmDot(count, BsbmSubsetVector(subset, j), BsbmSubsetVector(subset, j));
  for (PetscInt i = 0; i < count; i++)
    evidence->certainty += posterior[(size_t)BsbmLikeliest(k, count, posterior, i) * count + i] / count;
  return PetscFree2(weights, products);
}

/* Groups of low degree have both more of the bulk and less of theta. */
static PetscErrorCode WeighBlur(BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups, seen = PetscMin(evidence->subset->vectors, evidence->scree.sound);
  PetscReal *inverse, weighted = 0, total = 0;

  PetscCall(PetscMalloc1(k, &inverse));
  for (PetscInt g = 0; g < k; g++)
    inverse[g] =
        evidence->sizes[g] /
        (evidence->active * fmax(BsbmDot(k, evidence->moments + (size_t)g * k, evidence->blend), LEAST_VOLUME));
  for (PetscInt j = evidence->rank; j < PetscMin(seen, evidence->rank + BLUR_VECTORS); j++) {
    const PetscReal *u = BsbmSubsetVector(evidence->subset, j);

    for (PetscInt i = 0; i < evidence->count; i++) {
      weighted += u[i] * u[i] * inverse[evidence->labels[i]];
      total += u[i] * u[i];
    }
  }
  evidence->unevenness = total > 0 ? weighted / total : 1;
  return PetscFree(inverse);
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

/* Under averaging the first eigenvector is constant, and the others have the mean 0 when each node counts by its
   degree. So the groups' volumes are their sizes, less what lies in the span of those means. */
static PetscErrorCode FindAveragedVolumes(const BsbmEvidence *evidence, PetscReal volumes[])
{
  const size_t k = evidence->groups;
  PetscReal *P;

  PetscCall(PetscCalloc1(k * k, &P));
  for (size_t g = 0; g < k; g++) {
    volumes[g] = evidence->sizes[g];
    for (PetscInt j = 1; j < evidence->rank; j++)
      P[g * k + j] = evidence->sums[g * evidence->summed + j] / sqrt(evidence->sizes[g]);
  }
  PetscCall(BsbmAxesOrthogonalize(k, NULL, P));
  for (PetscInt j = 1; j < evidence->rank; j++) {
    PetscReal along = 0;

    for (size_t g = 0; g < k; g++) along += P[g * k + j] * sqrt(evidence->sizes[g]);
    for (size_t g = 0; g < k; g++) volumes[g] -= along * P[g * k + j] * sqrt(evidence->sizes[g]);
  }
  return PetscFree(P);
}

/* The vectors in the basis of the groups' indicators would be P but for noise. Those of L vary with theta inside a
   group, so the indicators are weighted by it. The walk's vectors are L's times the roots of the degrees, and
   averaging's are L's over those roots. */
static PetscErrorCode FindAxes(BsbmEvidence *evidence)
{
  const PetscInt k = evidence->groups;
  const BsbmOperator kind = evidence->balanced ? BSBM_OPERATOR_NORMALIZED : evidence->operator_kind;
  PetscReal *first, length;

  PetscCall(PetscMalloc1(k, &first));
  if (kind == BSBM_OPERATOR_DEGROOT) PetscCall(FindAveragedVolumes(evidence, first));
  for (PetscInt g = 0; g < k; g++) {
    const PetscReal *row = kind == BSBM_OPERATOR_NORMALIZED ? evidence->moments + (size_t)g * k
                                                            : evidence->sums + (size_t)g * evidence->summed;
    const PetscReal volume =
        fmax(kind == BSBM_OPERATOR_DEGROOT ? first[g] : BsbmDot(k, row, evidence->blend), LEAST_VOLUME);
    PetscReal scale = 1 / sqrt(volume);

    if (kind == BSBM_OPERATOR_ADJACENCY) scale = 1 / sqrt(evidence->sizes[g]);
    if (kind == BSBM_OPERATOR_DEGROOT) scale = sqrt(volume / evidence->active) / evidence->sizes[g];
    first[g] = kind == BSBM_OPERATOR_DEGROOT ? sqrt(volume) : volume * scale;
    for (PetscInt j = 0; j < evidence->rank; j++) evidence->axes[(size_t)g * k + j] = row[j] * scale;
  }
  length = sqrt(BsbmDot(k, first, first));
  for (PetscInt g = 0; g < k; g++) first[g] /= length;
  PetscCall(BsbmAxesOrthogonalize(k, first, evidence->axes));
  return PetscFree(first);
}

static PetscReal Blur(const BsbmSpectrum *spectrum, const BsbmEvidence *evidence)
{
  const BsbmScree *scree = &evidence->scree;
  PetscReal sum = 0;

  if (spectrum->eigenvalues) return spectrum->impurity ? 4 * spectrum->impurity[0] : INFINITY;
  if (scree->count <= evidence->rank && scree->count < PetscMin(evidence->active, scree->freedom)) return INFINITY;
  for (PetscInt j = evidence->rank; j < scree->count; j++) sum += PetscSqr(scree->values[j] / scree->values[0]);
  return 4 * sum /
         (PetscMax(scree->freedom - evidence->rank, 1) * BsbmEvidenceThinning(evidence) * (1 - evidence->filled));
}

static PetscInt CountSummed(const BsbmSpectrum *spectrum, const BsbmScree *scree, PetscInt groups)
{
  PetscInt count = groups;

  while (!spectrum->eigenvalues && count < scree->sound && scree->values[count] > LEAST_SUMMED * scree->values[0])
    count++;
  return count;
}

PetscErrorCode BsbmEvidenceCreate(const BsbmSpectrum *spectrum, const BsbmPartition *partition,
                                  const BsbmEvidenceSettings *settings, BsbmEvidence *evidence)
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
                             .operator_kind = settings->operator_kind,
                             .balanced = settings->balanced,
                             .filled = settings->filled,
                             .summed = CountSummed(spectrum, &partition->subset.scree, k),
                             .count = count,
                             .subset = &partition->subset,
                             .uneven = partition->refinement.uneven};
  if (settings->freedom) evidence->scree.freedom = settings->freedom;
  evidence->blur = Blur(spectrum, evidence);
  PetscCall(PetscCalloc7(k * evidence->summed, &evidence->sums, k, &evidence->blend, k, &evidence->drift, k * k,
                         &evidence->moments, k, &evidence->explained, count, &evidence->labels, count,
                         &evidence->shares));
  PetscCall(PetscCalloc1(k * k, &evidence->axes));
  PetscCall(SumVectors(spectrum, partition, evidence));
  Blend(evidence);
  PetscCall(SumLeading(partition, evidence->blend, spectrum->rows.threads, evidence->moments));
  if (evidence->balanced) {
    Straighten(evidence, settings->mirrored);
    PetscCall(SumLeading(partition, evidence->blend, spectrum->rows.threads, evidence->moments));
  }
  PetscCall(StudySubset(partition, evidence));
  PetscCall(WeighBlur(evidence));
  return BsbmOnRoot(X->comm, FindAxes(evidence));
}

PetscErrorCode BsbmEvidenceDestroy(BsbmEvidence *evidence)
{
  PetscCall(PetscFree(evidence->axes));
  return PetscFree7(evidence->sums, evidence->blend, evidence->drift, evidence->moments, evidence->explained,
                    evidence->labels, evidence->shares);
}
