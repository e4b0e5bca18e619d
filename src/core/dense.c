#include "core/dense.h"

#include <petscblaslapack.h>

PetscErrorCode BsbmDenseMultiply(const char op_a[], const char op_b[], PetscInt m, PetscInt n, PetscInt inner,
                                 const PetscReal A[], const PetscReal B[], PetscReal C[])
{
  /* The BLAS sees the transposes, and C' = op(B)' op(A)'. */
  const PetscBLASInt rows = (PetscBLASInt)n, columns = (PetscBLASInt)m, depth = (PetscBLASInt)inner;
  const PetscBLASInt lda = PetscMax(1, *op_a == 'N' ? depth : columns), ldb = PetscMax(1, *op_b == 'N' ? rows : depth);
  const PetscReal one = 1, zero = 0;

  if (m && n) BLASgemm_(op_b, op_a, &rows, &columns, &depth, &one, B, &ldb, A, &lda, &zero, C, &rows);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDenseEigen(PetscInt n, PetscReal A[], PetscReal values[])
{
  const PetscBLASInt order = (PetscBLASInt)n, room = 66 * order;
  PetscBLASInt info;
  PetscReal *work;

  if (!n) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(room, &work));
  LAPACKsyev_("V", "U", &order, A, &order, values, work, &room, &info);
  PetscCall(PetscFree(work));
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK's eigensolver failed with code %d", (int)info);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDenseSVD(PetscInt n, PetscReal A[], PetscReal values[], PetscReal Vt[])
{
  const PetscBLASInt order = (PetscBLASInt)n, room = 70 * order;
  PetscBLASInt info;
  PetscReal *work;

  if (!n) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(room, &work));
  /* LAPACK sees the transpose, whose left and right factors are our right and left ones. */
  LAPACKgesvd_("S", "O", &order, &order, A, &order, values, Vt, &order, A, &order, work, &room, &info);
  PetscCall(PetscFree(work));
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK's SVD failed with code %d", (int)info);
  return PETSC_SUCCESS;
}

PetscReal BsbmDot(PetscInt count, const PetscReal x[], const PetscReal y[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt i = 0; i < count; i++) sum += x[i] * y[i];
  return sum;
}

PetscReal BsbmTotal(PetscInt count, const PetscReal x[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt i = 0; i < count; i++) sum += x[i];
  return sum;
}

void BsbmTranspose(PetscInt rows, PetscInt columns, const PetscReal in[], PetscReal out[])
{
  enum { TILE = 64 };

  for (PetscInt first = 0; first < rows; first += TILE)
    for (PetscInt j = 0; j < columns; j++)
      for (PetscInt i = first; i < PetscMin(first + TILE, rows); i++)
        out[(size_t)j * rows + i] = in[(size_t)i * columns + j];
}
