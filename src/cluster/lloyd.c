/* Lloyd's iteration, on one rank or many. */
#include "cluster/kmeans.h"
#include "core/dense.h"
#include "core/parallel.h"

enum { TILE = 32 }; /* points compared with a centre at once, in vector registers */

/* The centres have settled when their squared moves add up to this share of the mean squared distance to a centre. */
static const double SETTLED = 1e-5;

typedef struct {
  const BsbmPoints *points;
  PetscInt groups, *labels;
  PetscReal *centers, *tile;
  PetscReal *sums, *sizes, *inertia; /* one array, so that one reduction serves */
} Lloyd;

BSBM_VECTORIZED static void Nearest(const Lloyd *l, PetscReal best[restrict TILE], PetscReal group[restrict TILE])
{
  const PetscInt dimension = l->points->dimension;

  for (int i = 0; i < TILE; i++) best[i] = INFINITY, group[i] = 0;
  for (PetscInt g = 0; g < l->groups; g++) {
    PetscReal distance[TILE] = {0};

    for (PetscInt d = 0; d < dimension; d++) {
      const PetscReal center = l->centers[g * dimension + d], *x = l->tile + d * TILE;

#pragma omp simd
      for (int i = 0; i < TILE; i++) distance[i] += (x[i] - center) * (x[i] - center);
    }
#pragma omp simd
    for (int i = 0; i < TILE; i++) {
      const PetscReal closer = distance[i] < best[i] ? g : 0;

      group[i] = group[i] > closer ? group[i] : closer;
      best[i] = distance[i] < best[i] ? distance[i] : best[i];
    }
  }
}

static PetscErrorCode Assign(Lloyd *l)
{
  const BsbmPoints *points = l->points;
  const PetscInt dimension = points->dimension, totals = l->groups * (dimension + 1) + 1;
  PetscReal best[TILE], group[TILE], inertia = 0;

  PetscCall(PetscArrayzero(l->sums, totals));
  for (PetscInt first = 0; first < points->count; first += TILE) {
    const PetscInt count = PetscMin(TILE, points->count - first);
    const PetscReal *x = points->x + (size_t)first * dimension;

    for (PetscInt i = 0; i < count; i++)
      for (PetscInt d = 0; d < dimension; d++) l->tile[d * TILE + i] = x[i * dimension + d];
    Nearest(l, best, group);
    for (PetscInt i = 0; i < count; i++) {
      const PetscInt g = l->labels[first + i] = points->silent && points->silent[first + i] ? -1 : (PetscInt)group[i];

      if (g < 0) continue;
      for (PetscInt d = 0; d < dimension; d++) l->sums[g * dimension + d] += x[i * dimension + d];
      l->sizes[g]++;
      inertia += best[i];
    }
  }
  *l->inertia = inertia;
  return BsbmSum(points->comm, totals, l->sums);
}

/* Give an empty group the point that lies farthest from its centre, among groups that can spare one. */
static PetscErrorCode Refill(Lloyd *l, PetscInt empty)
{
  const BsbmPoints *points = l->points;
  const PetscInt dimension = points->dimension;
  PetscInt farthest = 0, donor = 0;
  struct {
    double distance;
    int rank;
  } best = {-1, BsbmRank(points->comm)};

  for (PetscInt i = 0; i < points->count; i++) {
    const PetscInt g = l->labels[i];

    if (g < 0 || l->sizes[g] < 2) continue;
    const PetscReal distance =
        BsbmSquaredDistance(dimension, points->x + (size_t)i * dimension, l->centers + g * dimension);
    if (distance > best.distance) best.distance = distance, farthest = i, donor = g;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, points->comm));
  BsbmRequire(best.distance >= 0, "fewer nodes carry a signal than the %" PetscInt_FMT " groups asked for", l->groups);
  if (best.rank == BsbmRank(points->comm)) {
    l->labels[farthest] = empty;
    PetscCall(PetscArraycpy(l->sums + empty * dimension, points->x + (size_t)farthest * dimension, dimension));
  }
  PetscCallMPI(MPI_Bcast(&donor, 1, MPIU_INT, best.rank, points->comm));
  PetscCallMPI(MPI_Bcast(l->sums + empty * dimension, (int)dimension, MPIU_REAL, best.rank, points->comm));
  for (PetscInt d = 0; d < dimension; d++) l->sums[donor * dimension + d] -= l->sums[empty * dimension + d];
  l->sizes[donor]--, l->sizes[empty]++;
  *l->inertia -= best.distance;
  return PETSC_SUCCESS;
}

/* Move the centres to their groups' means, and say whether they have settled. */
static bool Update(Lloyd *l)
{
  const PetscInt dimension = l->points->dimension;
  PetscReal moved = 0, count = 0;

  for (PetscInt g = 0; g < l->groups; g++) {
    count += l->sizes[g];
    for (PetscInt d = g * dimension; d < (g + 1) * dimension; d++) {
      moved += PetscSqr(l->sums[d] / l->sizes[g] - l->centers[d]);
      l->centers[d] = l->sums[d] / l->sizes[g];
    }
  }
  return moved <= SETTLED * *l->inertia / count + 1e-24;
}

static PetscErrorCode Iterate(Lloyd *l, PetscInt passes)
{
  for (PetscInt pass = 0; pass < passes; pass++) {
    PetscCall(Assign(l));
    for (PetscInt g = 0; g < l->groups; g++)
      if (l->sizes[g] == 0) PetscCall(Refill(l, g));
    if (Update(l)) break;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLloyd(const BsbmPoints *points, PetscInt groups, PetscInt passes, PetscReal centers[],
                         PetscInt labels[], PetscReal *inertia)
{
  Lloyd l = {.points = points, .groups = groups, .labels = labels, .centers = centers};
  PetscErrorCode outcome;

  PetscCall(PetscCalloc2(groups * (points->dimension + 1) + 1, &l.sums, TILE * points->dimension, &l.tile));
  l.sizes = l.sums + groups * points->dimension;
  l.inertia = l.sizes + groups;
  outcome = Iterate(&l, passes);
  *inertia = *l.inertia;
  PetscCall(PetscFree2(l.sums, l.tile));
  return outcome;
}
