#include "cluster/sphere.h"

#include "cluster/mixture.h"
#include "core/dense.h"

enum { FEWEST_EVEN_NODES = 200, FEWEST_CARRIERS = 8 };

/* The squared length of each node's row, in the singular vectors as they are or scaled as in the snapshots. */
static void SquaredLengths(const BsbmSubset *subset, PetscInt vectors, bool scaled, PetscReal squares[])
{
  memset(squares, 0, subset->count * sizeof *squares);
  for (PetscInt j = 0; j < vectors; j++) {
    const PetscReal scale = scaled ? subset->scree.values[j] / subset->scree.values[0] : 1;
    const PetscReal *vector = BsbmSubsetVector(subset, j);

    for (PetscInt i = 0; i < subset->count; i++) squares[i] += PetscSqr(scale * vector[i]);
  }
}

static PetscReal RelativeSecondMoment(PetscInt count, const PetscReal x[])
{
  return count * BsbmDot(count, x, x) / PetscSqr(BsbmTotal(count, x));
}

PetscReal BsbmCarriers(PetscInt count, PetscReal vector[])
{
  for (PetscInt i = 0; i < count; i++) vector[i] *= vector[i];
  return count / RelativeSecondMoment(count, vector);
}

/* The variance of log(squares) within the groups that the rows' directions give. */
static PetscErrorCode SpreadWithinGroups(const BsbmSubset *subset, PetscInt groups, const PetscReal squares[],
                                         PetscReal *spread)
{
  const PetscInt count = subset->count;
  PetscReal *sums, *sizes;
  PetscInt *labels;

  PetscCall(PetscCalloc3(count, &labels, groups, &sums, groups, &sizes));
  PetscCall(BsbmClusterPoints(groups, count, subset->values, NULL, groups, (BsbmStarts){2, 1}, labels, NULL));
  *spread = 0;
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal value = log(squares[i]);

    *spread += value * value / count;
    sums[labels[i]] += value;
    sizes[labels[i]]++;
  }
  for (PetscInt g = 0; g < groups; g++) *spread -= sums[g] * sums[g] / (sizes[g] * count);
  PetscCall(PetscFree3(labels, sums, sizes));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSubsetIsUneven(const BsbmSubset *subset, PetscInt groups, bool *uneven)
{
  const PetscInt vectors = PetscMin(2 * groups + 6, PetscMin(subset->vectors, subset->scree.sound));
  PetscReal *squares, kurtosis, spread = 0;

  PetscCall(PetscMalloc1(subset->count, &squares));
  SquaredLengths(subset, vectors, false, squares);
  kurtosis = RelativeSecondMoment(subset->count, squares) * vectors / (vectors + 2); /* Mardia's: 1 for a Gaussian */
  *uneven = subset->count < FEWEST_EVEN_NODES || kurtosis > 1.15;
  SquaredLengths(subset, vectors, true, squares); /* in late snapshots, the degrees */
  if (!*uneven && RelativeSecondMoment(subset->count, squares) > 1.25) {
    PetscCall(SpreadWithinGroups(subset, groups, squares, &spread));
    *uneven = !(spread < 0.2);
  }
  PetscCall(PetscFree(squares));
  return PETSC_SUCCESS;
}

/* Move to the end the components that a few nodes carry, such as a pair cut off from the rest: once the groups'
   directions have decayed, even rows of unit length leave those in front. */
static PetscErrorCode DemoteLocal(PetscInt groups, size_t p, size_t count, const PetscReal scaled[], PetscReal map[],
                                  PetscReal values[])
{
  const PetscReal fewest = fmin(FEWEST_CARRIERS, 0.1 * count / groups);
  PetscReal *component, *old;

  PetscCall(PetscMalloc2(count, &component, p, &old));
  for (size_t j = 0, seen = 0; seen < p && j < 3 * (size_t)groups; seen++) {
    const PetscReal value = values[j];

    PetscCall(BsbmDenseMultiply("N", "N", 1, count, p, map + j * p, scaled, component));
    if (BsbmCarriers(count, component) >= fewest) {
      j++;
      continue;
    }
    PetscCall(PetscArraycpy(old, map + j * p, p));
    PetscCall(PetscArraymove(map + j * p, map + (j + 1) * p, (p - j - 1) * p));
    PetscCall(PetscArraycpy(map + (p - 1) * p, old, p));
    PetscCall(PetscArraymove(values + j, values + j + 1, p - j - 1));
    values[p - 1] = value;
  }
  PetscCall(PetscFree2(component, old));
  return PETSC_SUCCESS;
}

/* With Z the vectors over the rows' lengths, G = Z Z^T and W G W^T = I, the rescaled snapshots are (W Z)^T (W G Sigma).
   The first factor is orthonormal, so the SVD of the small second one finishes the job, and Sigma is never squared. */
PetscErrorCode BsbmSphereMap(const BsbmSubset *subset, PetscInt groups, PetscInt vectors, PetscReal map[],
                             PetscReal values[])
{
  const size_t p = vectors, count = subset->count;
  PetscReal *scaled, *squares, *gram, *whiten, *factor;

  PetscCall(PetscMalloc5(p * count, &scaled, count, &squares, p * p, &gram, p * p, &whiten, p * p, &factor));
  SquaredLengths(subset, vectors, true, squares);
  for (size_t i = 0; i < count; i++) squares[i] = squares[i] > 0 ? 1 / sqrt(squares[i]) : 0;
  for (size_t j = 0; j < p; j++)
    for (size_t i = 0; i < count; i++) scaled[j * count + i] = squares[i] * subset->values[j * count + i];
  const PetscReal typical = BsbmTotal(count, squares) / sqrt(count);
  PetscCall(BsbmDenseMultiply("N", "T", p, p, count, scaled, scaled, gram));
  PetscCall(PetscArraycpy(whiten, gram, p * p));
  BsbmWhiten(vectors, whiten);
  PetscCall(BsbmDenseMultiply("N", "N", p, p, p, whiten, gram, factor));
  for (size_t i = 0; i < p; i++)
    for (size_t j = 0; j < p; j++) factor[i * p + j] *= j < i ? 0 : subset->scree.values[j] / subset->scree.values[0];
  PetscCall(BsbmDenseSVD(vectors, factor, values, gram));
  PetscCall(BsbmDenseMultiply("T", "N", p, p, p, factor, whiten, map));
  PetscCall(DemoteLocal(groups, p, count, scaled, map, values));
  /* Give a typical node coordinates of about 1. */
  for (size_t e = 0; e < p * p; e++) map[e] *= typical;
  PetscCall(PetscFree5(scaled, squares, gram, whiten, factor));
  return PETSC_SUCCESS;
}

void BsbmScaleByLeading(PetscInt dims, PetscInt count, PetscInt leading, PetscReal points[])
{
  for (PetscInt i = 0; i < count; i++) {
    PetscReal scale = 1e-8; /* a node outside all the leading components stays at 0, whatever its rounding error */

    for (PetscInt j = 0; j < leading; j++) scale += PetscSqr(points[(size_t)j * count + i]);
    scale = 1 / sqrt(scale);
    for (PetscInt j = 0; j < dims; j++) points[(size_t)j * count + i] *= scale;
  }
}
