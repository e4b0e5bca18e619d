#include "cluster/choose.h"

#include "cluster/mixture.h"
#include "cluster/sphere.h"
#include "core/dense.h"
#include "core/random.h"

enum { MOST_GROUPS = 16, MOST_HIDDEN = 8, MOST_NODES = 1500, RESTARTS = 4, FEWEST_MEMBERS = 5, PATIENCE = 5 };

/* The spherical components of some nodes. */
typedef struct {
  PetscInt dims, count, *labels;
  PetscReal *points, *work, *values;
  BsbmStarts starts;
  BsbmZiggurat ziggurat;
} Trial;

static PetscErrorCode TrialCreate(const BsbmSubset *subset, PetscInt dims, uint64_t seed, Trial *trial)
{
  const size_t count = PetscMin(subset->count, PetscMax(MOST_NODES, 30 * dims));
  PetscReal *map;

  *trial = (Trial){.dims = dims, .count = count, .starts = {RESTARTS, seed}};
  BsbmZigguratBuild(&trial->ziggurat);
  PetscCall(PetscMalloc4(dims, &trial->values, count, &trial->labels, dims * count, &trial->points, dims * count,
                         &trial->work));
  PetscCall(PetscMalloc1((size_t)dims * dims, &map));
  PetscCall(BsbmSphereMap(subset, PetscMin(dims, MOST_GROUPS / 2), dims, map, trial->values));
  for (PetscInt j = 0; j < dims; j++)
    for (size_t i = 0; i < count; i++)
      trial->work[j * count + i] = BsbmSubsetVector(subset, j)[i * subset->count / count];
  PetscCall(BsbmDenseMultiply("N", "N", dims, count, dims, map, trial->work, trial->points));
  PetscCall(PetscFree(map));
  return PETSC_SUCCESS;
}

/* Algorithm 1's objective for as many points without groups, a constant followed by Gaussian noise. Small sets are
   drawn several times. The objective is nearly flat, so one start is enough. */
static PetscErrorCode Shapeless(Trial *trial, PetscInt groups, PetscReal *mean)
{
  const PetscInt count = trial->count, draws = 1 + 500 / count;
  const BsbmStarts starts = {draws > 1 ? RESTARTS : 1, trial->starts.seed};

  *mean = 0;
  for (PetscInt draw = 0; draw < draws; draw++) {
    BsbmStream stream = BsbmStreamOpen(starts.seed, BSBM_PURPOSE_REFINE, 0, draw);
    PetscReal objective;

    for (PetscInt e = 0; e < groups * count; e++)
      trial->work[e] = e < count ? 1 : BsbmStreamNormal(&stream, &trial->ziggurat);
    PetscCall(BsbmClusterPoints(groups, count, trial->work, NULL, groups, starts, trial->labels, &objective));
    *mean += objective / draws;
  }
  return PETSC_SUCCESS;
}

/* Algorithm 1's k-means objective for k groups, and the size of the smallest. */
static PetscErrorCode Partition(Trial *trial, PetscInt groups, PetscReal *objective, PetscInt *smallest)
{
  PetscCall(
      BsbmClusterPoints(groups, trial->count, trial->points, NULL, groups, trial->starts, trial->labels, objective));
  *smallest = trial->count;
  for (PetscInt g = 0; g < groups; g++) {
    PetscInt size = 0;

    for (PetscInt i = 0; i < trial->count; i++) size += trial->labels[i] == g;
    *smallest = PetscMin(*smallest, size);
  }
  return PETSC_SUCCESS;
}

/* That objective over what it is without groups. A partition that only cuts off a few stray nodes does not count. */
static PetscErrorCode Looseness(Trial *trial, PetscInt groups, PetscReal *looseness)
{
  PetscReal objective, reference;
  PetscInt smallest;

  *looseness = INFINITY;
  PetscCall(Partition(trial, groups, &objective, &smallest));
  if (smallest < FEWEST_MEMBERS || 5 * groups * smallest < trial->count) return PETSC_SUCCESS;
  PetscCall(Shapeless(trial, groups, &reference));
  *looseness = objective / reference;
  return PETSC_SUCCESS;
}

/* Whether component k is carried by enough nodes to stand for a group. One that is not leaves the others' directions
   as they were, and so makes any k look tight. */
static bool IsShared(Trial *trial, PetscInt k)
{
  memcpy(trial->work, trial->points, (size_t)k * trial->count * sizeof *trial->work);
  BsbmScaleByLeading(k, trial->count, k, trial->work);
  return 5 * k * BsbmCarriers(trial->count, trial->work + (size_t)(k - 1) * trial->count) >= trial->count;
}

/* The looseness is often flat in k, so each group costs a little. */
static PetscErrorCode Tightest(Trial *trial, PetscInt most, PetscInt *groups)
{
  PetscReal least = INFINITY;

  for (PetscInt k = 2, best = 2; k <= PetscMin(most, best + PATIENCE) && IsShared(trial, k); k++) {
    PetscReal looseness;

    PetscCall(Looseness(trial, k, &looseness));
    if (!(looseness + 0.01 * k < least)) continue;
    least = looseness + 0.01 * k;
    best = k;
    if (looseness < 0.7) *groups = k;
  }
  return PETSC_SUCCESS;
}

/* Uneven graphs often have no gap, or one that only sets a few dangling nodes apart. */
static PetscErrorCode Review(Trial *trial, PetscInt most, PetscInt *groups)
{
  const PetscInt gap = *groups;
  PetscInt smallest = 0;
  PetscReal objective;

  for (PetscInt j = gap; j < trial->dims; j++) /* local components that stood before the gap */
    if (*groups > 1 && trial->values[j] > trial->values[gap - 1]) --*groups;
  if (*groups == gap && gap > 1) PetscCall(Partition(trial, gap, &objective, &smallest));
  if (smallest >= 2 * FEWEST_MEMBERS || 5 * gap * smallest >= trial->count) return PETSC_SUCCESS;
  return Tightest(trial, most, groups);
}

/* Whether every group is sure of its members. The two halves of one that was cut by degree are not. */
static bool AllApart(PetscInt groups, PetscInt count, const PetscReal posterior[])
{
  for (const PetscReal *row = posterior; row < posterior + (size_t)groups * count; row += count)
    if (!(BsbmDot(count, row, row) > 0.95 * BsbmTotal(count, row))) return false;
  return true;
}

/* Where the spectrum ends in rounding error, the directions that are left may still hold more groups than their own
   number. Take more Gaussians as long as they are far likelier and hardly overlap. */
static PetscErrorCode CountBeyondRounding(const BsbmSubset *subset, uint64_t seed, PetscInt *groups)
{
  const PetscInt dims = *groups, count = subset->count, most = PetscMin(dims + MOST_HIDDEN, subset->vectors - 1);
  PetscReal *posterior, likelihood, best = 0;
  BsbmMixture mixture;

  PetscCall(PetscMalloc1((size_t)PetscMax(most, 1) * count, &posterior));
  PetscCall(PetscArraycpy(posterior, subset->values, count));
  const bool alike = 1.1 * BsbmCarriers(count, posterior) > count; /* else Gaussians would split groups by degree */
  for (PetscInt k = dims; alike && k <= most; k++) {
    PetscCall(BsbmClusterStart(dims, count, subset->values, NULL, k, (BsbmStarts){RESTARTS, seed}, posterior));
    PetscCall(BsbmMixtureCreate(k, dims, 0, &mixture));
    PetscCall(BsbmMixtureFit(&mixture, count, subset->values, 8, posterior, &likelihood));
    PetscCall(BsbmMixtureDestroy(&mixture));
    if (k > dims && !(likelihood > best + 0.1 && AllApart(k, count, posterior))) break;
    best = likelihood;
    *groups = k;
  }
  PetscCall(PetscFree(posterior));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmChooseByShape(const BsbmSubset *subset, uint64_t seed, PetscInt *groups)
{
  const PetscInt sound = PetscMin(subset->vectors, subset->scree.sound);
  const PetscInt most = PetscMin(MOST_GROUPS, subset->count / FEWEST_MEMBERS);
  const PetscInt dims = PetscMin(sound, PetscMax(2 * MOST_GROUPS, *groups));
  bool uneven;
  Trial trial;

  PetscCall(BsbmSubsetIsUneven(subset, *groups, &uneven));
  if (!uneven && *groups > 1 && *groups == sound) PetscCall(CountBeyondRounding(subset, seed, groups));
  if (!uneven || dims < 2) return PETSC_SUCCESS;
  PetscCall(TrialCreate(subset, dims, seed, &trial));
  PetscCall(Review(&trial, PetscMin(most, dims), groups));
  PetscCall(PetscFree4(trial.values, trial.labels, trial.points, trial.work));
  return PETSC_SUCCESS;
}
