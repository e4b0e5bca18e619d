#include "spectral/triplets.h"

#include <slepcsvd.h>

#include "core/random.h"
#include "spectral/decomposition.h"

enum { MOST_RESTARTS = 1000 };

PetscErrorCode BsbmStartVector(Vec start)
{
  PetscInt first, end;
  PetscReal *values;

  PetscCall(VecGetOwnershipRange(start, &first, &end));
  PetscCall(VecGetArray(start, &values));
  for (PetscInt i = first; i < end; i++) {
    BsbmStream stream = BsbmStreamOpen(0, BSBM_PURPOSE_START_VECTOR, (uint64_t)i, 0);

    values[i - first] = BsbmStreamUniform(&stream) - 0.5;
  }
  PetscCall(VecRestoreArray(start, &values));
  return PETSC_SUCCESS;
}

/* SLEPc's defaults do not suit late snapshots: its solver squares the matrix, and it asks each singular value for a
   relative accuracy that one at rounding level never reaches. */
static PetscErrorCode Configure(SVD svd, Mat A, const char type[], PetscInt wanted)
{
  Vec right, left;

  PetscCall(SVDSetOperators(svd, A, NULL));
  PetscCall(SVDSetType(svd, type));
  PetscCall(SVDSetImplicitTranspose(svd, PETSC_TRUE));
  PetscCall(SVDSetDimensions(svd, wanted, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(SVDSetConvergenceTest(svd, SVD_CONV_ABS));
  PetscCall(SVDSetTolerances(svd, 8 * PETSC_MACHINE_EPSILON, MOST_RESTARTS));
  PetscCall(SVDSetFromOptions(svd));
  PetscCall(MatCreateVecs(A, &right, &left));
  PetscCall(BsbmStartVector(right));
  PetscCall(BsbmStartVector(left));
  PetscCall(SVDSetInitialSpaces(svd, 1, &right, 1, &left));
  PetscCall(VecDestroy(&right));
  PetscCall(VecDestroy(&left));
  return PETSC_SUCCESS;
}

static PetscErrorCode CopySigned(Vec whole, PetscInt length, PetscReal out[])
{
  const PetscReal *values;

  PetscCall(VecGetArrayRead(whole, &values));
  PetscCall(PetscArraycpy(out, values, length));
  BsbmFixSign(length, out);
  return VecRestoreArrayRead(whole, &values);
}

PetscErrorCode BsbmTriplets(Mat A, const char type[], PetscInt length, PetscInt *count, PetscReal values[],
                            PetscReal right[])
{
  PetscInt found;
  VecScatter gather;
  Vec v, whole;
  SVD svd;

  PetscCall(SVDCreate(PetscObjectComm((PetscObject)A), &svd));
  PetscCall(Configure(svd, A, type, *count));
  PetscCall(SVDSolve(svd));
  PetscCall(SVDGetConverged(svd, &found));
  *count = PetscMin(*count, found);
  PetscCall(MatCreateVecs(A, &v, NULL));
  PetscCall(VecScatterCreateToAll(v, &gather, &whole));
  for (PetscInt i = 0; i < *count; i++) {
    PetscCall(SVDGetSingularTriplet(svd, i, &values[i], NULL, v));
    PetscCall(VecScatterBegin(gather, v, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(VecScatterEnd(gather, v, whole, INSERT_VALUES, SCATTER_FORWARD));
    PetscCall(CopySigned(whole, length, right + (size_t)i * length));
  }
  PetscCall(VecScatterDestroy(&gather));
  PetscCall(VecDestroy(&whole));
  PetscCall(VecDestroy(&v));
  PetscCall(SVDDestroy(&svd));
  return PETSC_SUCCESS;
}
