#include "estimate/axes.h"

#include "core/dense.h"

/* A Householder reflection. */
static void SetFirstAxis(PetscInt k, const PetscReal first[], PetscReal P[], PetscReal mirror[])
{
  PetscReal sign = 0, length;

  for (PetscInt g = 0; g < k; g++) sign += first[g] * P[(size_t)g * k];
  for (PetscInt g = 0; g < k; g++) mirror[g] = first[g] + copysign(1, sign) * P[(size_t)g * k];
  length = BsbmDot(k, mirror, mirror);
  for (PetscInt j = 1; j < k; j++) {
    PetscReal along = 0;

    for (PetscInt g = 0; g < k; g++) along += mirror[g] * P[(size_t)g * k + j];
    for (PetscInt g = 0; g < k; g++) P[(size_t)g * k + j] -= 2 * along / length * mirror[g];
  }
  for (PetscInt g = 0; g < k; g++) P[(size_t)g * k] = first[g];
}

PetscErrorCode BsbmAxesOrthogonalize(PetscInt groups, const PetscReal first[], PetscReal P[])
{
  const size_t k = groups;
  PetscReal *left, *right, *work;

  PetscCall(PetscMalloc3(k * k, &left, k * k, &right, k, &work));
  PetscCall(PetscArraycpy(left, P, k * k));
  PetscCall(BsbmDenseSVD(groups, left, work, right));
  PetscCall(BsbmDenseMultiply("N", "N", groups, groups, groups, left, right, P));
  if (first) SetFirstAxis(groups, first, P, work);
  return PetscFree3(left, right, work);
}
