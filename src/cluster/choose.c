#include "cluster/choose.h"

#include "cluster/sphere.h"
#include "core/dense.h"
#include "core/random.h"

enum { MOST_NODES = 1500, RESTARTS = 4, FEWEST_MEMBERS = 5 };

/* The spherical components of some nodes, and as many points with no groups: a constant, then Gaussian noise. */
typedef struct {
  PetscInt dims, count, *labels;
  PetscReal *points, *shapeless;
  BsbmStarts starts;
} Trial;

static PetscErrorCode TrialCreate(const BsbmSubset *subset, PetscInt dims, uint64_t seed, Trial *trial)
{
  const size_t count = PetscMin(subset->count, PetscMax(MOST_NODES, 30 * dims));
  PetscReal *map;
  BsbmZiggurat ziggurat;

  PetscFunctionBeginUser;
  *trial = (Trial){.dims = dims, .count = count, .starts = {RESTARTS, seed}};
  PetscCall(PetscMalloc3(count, &trial->labels, dims * count, &trial->points, dims * count, &trial->shapeless));
  PetscCall(PetscMalloc1((size_t)dims * dims, &map));
  PetscCall(BsbmSphereMap(subset, dims, map));
  for (PetscInt j = 0; j < dims; j++)
    for (size_t i = 0; i < count; i++)
      trial->shapeless[j * count + i] = BsbmSubsetVector(subset, j)[i * subset->count / count];
  PetscCall(BsbmDenseMultiply("N", "N", dims, count, dims, map, trial->shapeless, trial->points));
  PetscCall(PetscFree(map));
  BsbmZigguratBuild(&ziggurat);
  for (PetscInt j = 0; j < dims; j++) {
    BsbmStream stream = BsbmStreamOpen(seed, BSBM_PURPOSE_REFINE, 0, j);

    for (size_t i = 0; i < count; i++) trial->shapeless[j * count + i] = j ? BsbmStreamNormal(&stream, &ziggurat) : 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Algorithm 1's k-means objective for k groups, and the size of the smallest. */
static PetscErrorCode Partition(Trial *trial, PetscInt groups, PetscReal *objective, PetscInt *smallest)
{
  PetscCall(
      BsbmClusterDirections(groups, trial->count, trial->points, groups, trial->starts, trial->labels, objective));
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
  PetscCall(
      BsbmClusterDirections(groups, trial->count, trial->shapeless, groups, trial->starts, trial->labels, &reference));
  *looseness = objective / reference;
  return PETSC_SUCCESS;
}

static PetscErrorCode Tightest(Trial *trial, PetscInt first, PetscInt last, PetscReal to_beat, PetscInt *groups)
{
  for (PetscInt k = first; k <= last; k++) {
    PetscReal looseness;

    PetscCall(Looseness(trial, k, &looseness));
    if (!(looseness < to_beat)) continue;
    to_beat = looseness;
    *groups = k;
  }
  return PETSC_SUCCESS;
}

/* Uneven graphs often have no gap, or one that only sets a few dangling nodes apart. */
static PetscErrorCode Review(Trial *trial, PetscInt last, PetscInt *groups)
{
  PetscReal objective;
  PetscInt smallest = 0;

  if (*groups > 1) PetscCall(Partition(trial, *groups, &objective, &smallest));
  if (smallest >= 2 * FEWEST_MEMBERS || 5 * *groups * smallest >= trial->count) return PETSC_SUCCESS;
  return Tightest(trial, 2, last, 0.7 - 4.0 / trial->count, groups);
}

PetscErrorCode BsbmChooseByShape(const BsbmSubset *subset, uint64_t seed, PetscInt *groups)
{
  const PetscInt sound = PetscMin(subset->vectors, subset->scree.sound);
  const PetscInt most = PetscMin(BSBM_MOST_GROUPS_BY_SHAPE, subset->count / FEWEST_MEMBERS);
  const PetscInt dims = PetscMin(sound, PetscMax(2 * BSBM_MOST_GROUPS_BY_SHAPE, *groups));
  bool uneven;
  Trial trial;

  PetscFunctionBeginUser;
  PetscCall(BsbmSubsetIsUneven(subset, *groups, &uneven));
  if (!uneven || dims < 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TrialCreate(subset, dims, seed, &trial));
  PetscCall(Review(&trial, PetscMin(most, dims), groups));
  PetscCall(PetscFree3(trial.labels, trial.points, trial.shapeless));
  PetscFunctionReturn(PETSC_SUCCESS);
}
