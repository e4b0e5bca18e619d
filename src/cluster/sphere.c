#include "cluster/sphere.h"

#include "cluster/mixture.h"
#include "core/dense.h"

enum { FEWEST_EVEN_NODES = 200 };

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

PetscErrorCode BsbmSubsetIsUneven(const BsbmSubset *subset, PetscInt groups, bool *uneven)
{
  const PetscInt vectors = PetscMin(2 * groups + 6, PetscMin(subset->vectors, subset->scree.sound));
  PetscReal *squares, kurtosis, spread;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(subset->count, &squares));
  SquaredLengths(subset, vectors, false, squares);
  kurtosis = RelativeSecondMoment(subset->count, squares) * vectors / (vectors + 2); /* Mardia's: 1 for a Gaussian */
  SquaredLengths(subset, vectors, true, squares);
  spread = RelativeSecondMoment(subset->count, squares) - 1; /* in late snapshots, the degrees' variance / mean^2 */
  *uneven = subset->count < FEWEST_EVEN_NODES || kurtosis > 1.15 || spread > 0.25;
  PetscCall(PetscFree(squares));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With Z the vectors over the rows' lengths, G = Z Z^T and W G W^T = I, the rescaled snapshots are (W Z)^T (W G Sigma).
   The first factor is orthonormal, so the SVD of the small second one finishes the job, and Sigma is never squared. */
PetscErrorCode BsbmSphereMap(const BsbmSubset *subset, PetscInt vectors, PetscReal map[])
{
  const size_t p = vectors, count = subset->count;
  PetscReal *scaled, *squares, *gram, *whiten, *factor, *values;

  PetscFunctionBeginUser;
  PetscCall(
      PetscMalloc6(p * count, &scaled, count, &squares, p * p, &gram, p * p, &whiten, p * p, &factor, p, &values));
  SquaredLengths(subset, vectors, true, squares);
  for (size_t i = 0; i < count; i++) squares[i] = squares[i] > 0 ? 1 / sqrt(squares[i]) : 0;
  for (size_t j = 0; j < p; j++)
    for (size_t i = 0; i < count; i++) scaled[j * count + i] = squares[i] * subset->values[j * count + i];
  PetscCall(BsbmDenseMultiply("N", "T", p, p, count, scaled, scaled, gram));
  PetscCall(PetscArraycpy(whiten, gram, p * p));
  BsbmWhiten(vectors, whiten);
  PetscCall(BsbmDenseMultiply("N", "N", p, p, p, whiten, gram, factor));
  for (size_t i = 0; i < p; i++)
    for (size_t j = 0; j < p; j++) factor[i * p + j] *= j < i ? 0 : subset->scree.values[j] / subset->scree.values[0];
  PetscCall(BsbmDenseSVD(vectors, factor, values, gram));
  PetscCall(BsbmDenseMultiply("T", "N", p, p, p, factor, whiten, map));
  PetscCall(PetscFree6(scaled, squares, gram, whiten, factor, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void BsbmScaleByLeading(PetscInt dims, PetscInt count, PetscInt leading, PetscReal points[])
{
  for (PetscInt i = 0; i < count; i++) {
    PetscReal scale = 0;

    for (PetscInt j = 0; j < leading; j++) scale += PetscSqr(points[(size_t)j * count + i]);
    scale = scale > 0 ? 1 / sqrt(scale) : 0;
    for (PetscInt j = 0; j < dims; j++) points[(size_t)j * count + i] *= scale;
  }
}
