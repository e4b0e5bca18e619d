#include "spectral/compress.h"

#include <petscblaslapack.h>
#include <stdlib.h>

#include "core/dense.h"
#include "core/memory.h"
#include "core/parallel.h"

/* The QR factorisation of a triangle on top of a block, which PETSc's header does not declare. */
#define LapackTpqrt PETSCBLAS(tpqrt, TPQRT)
extern void LapackTpqrt(const PetscBLASInt *m, const PetscBLASInt *n, const PetscBLASInt *l, const PetscBLASInt *nb,
                        PetscReal *A, const PetscBLASInt *lda, PetscReal *B, const PetscBLASInt *ldb, PetscReal *T,
                        const PetscBLASInt *ldt, PetscReal *work, PetscBLASInt *info);

enum { REFLECTORS = 8 };

/* The Gram matrix is several times faster than the QR but squares the condition number. Up to this condition it
   leaves the smallest singular value eight digits. Below this much work (n s^2) the QR is quick anyway. */
static const double GRAM_CONDITION = 1e4, GRAM_WORK = 2e8;

/* R <- the triangular factor of R on top of the `rows` x s matrix B, which is overwritten. */
static PetscErrorCode Absorb(PetscInt s, PetscReal R[], PetscInt rows, PetscReal B[], PetscReal work[])
{
  const PetscBLASInt m = (PetscBLASInt)rows, n = (PetscBLASInt)s, none = 0, nb = PetscMin(n, REFLECTORS);
  PetscBLASInt info;

  LapackTpqrt(&m, &n, &none, &nb, R, &n, B, &m, work, &nb, work + nb * n, &info);
  PetscCheck(!info, PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK's QR failed with code %d", (int)info);
  return PETSC_SUCCESS;
}

/* Each rank factors its rows a chunk at a time; the triangles then merge along a binary tree. */
static PetscErrorCode ByQR(const BsbmPrepared *X, PetscReal chunk[], PetscReal R[])
{
  const MPI_Comm comm = X->block.comm;
  const PetscInt s = X->block.columns, step = BsbmPreparedChunk(X);
  const int rank = BsbmRank(comm), size = BsbmSize(comm);
  PetscReal *work;
  int tag;

  PetscCall(PetscMalloc1(2 * REFLECTORS * s, &work));
  PetscCall(PetscArrayzero(R, s * s));
  for (PetscInt first = 0; first < X->block.rows; first += step) {
    const PetscInt count = PetscMin(step, X->block.rows - first);

    BsbmPreparedLoad(X, NULL, first, count, (size_t)count, chunk);
    PetscCall(Absorb(s, R, count, chunk, work));
  }
  PetscCall(PetscCommGetNewTag(comm, &tag));
  for (int gap = 1; gap < size && rank % gap == 0; gap *= 2) {
    if (rank % (2 * gap)) PetscCallMPI(MPI_Send(R, (int)(s * s), MPIU_REAL, rank - gap, tag, comm));
    else if (rank + gap < size) {
      PetscCallMPI(MPI_Recv(chunk, (int)(s * s), MPIU_REAL, rank + gap, tag, comm, MPI_STATUS_IGNORE));
      PetscCall(Absorb(s, R, s, chunk, work));
    }
  }
  PetscCall(PetscFree(work));
  return PETSC_SUCCESS;
}

/* Turn the Gram matrix V diag(w) V' into R = diag(sqrt w) V', if its condition shows that nothing was lost.
   The first `null` eigenvalues are known to be zero. */
static PetscErrorCode RootOfGram(PetscInt s, PetscInt null, PetscReal R[], int *sound)
{
  PetscReal *w, trace = 0;

  for (PetscInt j = 0; j < s; j++) trace += R[j * s + j];
  *sound = trace > 1e-200 && trace < 1e200;
  if (!*sound) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(s, &w));
  PetscCall(BsbmDenseEigen(s, R, w));
  *sound = w[null] * PetscSqr(GRAM_CONDITION) >= w[s - 1];
  for (PetscInt i = 0; i < s; i++) w[i] = i < null ? 0 : sqrt(fabs(w[i]));
  for (PetscInt i = 0; i < s; i++)
    for (PetscInt j = 0; j <= i; j++) {
      const PetscReal upper = R[i * s + j], lower = R[j * s + i];

      R[j * s + i] = w[i] * upper;
      R[i * s + j] = w[j] * lower;
    }
  PetscCall(PetscFree(w));
  return PETSC_SUCCESS;
}

static PetscErrorCode ByGram(const BsbmPrepared *X, PetscReal chunk[], PetscReal R[], int *sound)
{
  const MPI_Comm comm = X->block.comm;
  const PetscBLASInt s = (PetscBLASInt)X->block.columns, step = (PetscBLASInt)BsbmPreparedChunk(X);
  const PetscReal one = 1;

  PetscCall(PetscArrayzero(R, s * s));
  for (PetscInt first = 0; first < X->block.rows; first += step) {
    const PetscBLASInt count = (PetscBLASInt)PetscMin(step, X->block.rows - first), stride = step + 8;

    BsbmPreparedLoad(X, NULL, first, count, (size_t)stride, chunk);
    BLASsyrk_("U", "T", &s, &count, &one, chunk, &stride, &one, R, &s);
  }
  PetscCall(BsbmSum(comm, s * s, R));
  PetscCall(BsbmOnRoot(comm, RootOfGram(s, X->mean ? 1 : 0, R, sound)));
  PetscCallMPI(MPI_Bcast(sound, 1, MPI_INT, 0, comm));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmCompress(const BsbmPrepared *X, PetscReal R[])
{
  const PetscInt s = X->block.columns;
  PetscReal *chunk;
  int done = 0;

  PetscCall(BsbmAllocate((size_t)PetscMax(s, BsbmPreparedChunk(X) + 8) * s, &chunk));
  if ((double)X->block.nodes * s * s >= GRAM_WORK) PetscCall(ByGram(X, chunk, R, &done));
  if (!done) PetscCall(ByQR(X, chunk, R));
  free(chunk);
  return PETSC_SUCCESS;
}
