#include "prepare/rows.h"

#include "core/dense.h"

enum { CHUNK_VALUES = 1 << 15, CHUNK_ROWS = 512 };

PetscInt BsbmPreparedChunk(const BsbmPrepared *prepared)
{
  return PetscMax(CHUNK_ROWS, CHUNK_VALUES / prepared->block.columns);
}

/* Most rows differ within their first two values, so this reads little. */
static void FindSilent(BsbmPrepared *p)
{
  for (PetscInt i = 0; i < p->block.rows; i++) {
    PetscInt j = 1;

    while (j < p->block.columns && BsbmBlockColumn(&p->block, j)[i] == p->block.values[i]) j++;
    p->silent[i] = j == p->block.columns && isfinite(p->block.values[i]);
  }
}

/* The deviations are scaled by the largest before they are squared, so that no unit overflows or underflows. */
BSBM_VECTORIZED static void Moments(BsbmPrepared *p, PetscInt first, PetscInt count)
{
  const PetscInt s = p->block.columns;
  PetscReal *mean = p->mean + first, widest[CHUNK_ROWS] = {0}, squares[CHUNK_ROWS] = {0};

  for (PetscInt j = 0; j < s; j++)
    for (PetscInt i = 0; i < count; i++) mean[i] += BsbmBlockColumn(&p->block, j)[first + i] / s;
  for (PetscInt j = 0; j < s; j++)
    for (PetscInt i = 0; i < count; i++)
      widest[i] = PetscMax(widest[i], fabs(BsbmBlockColumn(&p->block, j)[first + i] - mean[i]));
  for (PetscInt j = 0; j < s; j++)
    for (PetscInt i = 0; i < count; i++)
      squares[i] += PetscSqr((BsbmBlockColumn(&p->block, j)[first + i] - mean[i]) / widest[i]);
  for (PetscInt i = 0; i < count; i++) {
    p->inverse[first + i] = p->silent[first + i] ? 0 : 1 / (widest[i] * sqrt(squares[i] / s));
    p->offsets += PetscSqr(mean[i] * p->inverse[first + i]);
  }
}

PetscErrorCode BsbmPreparedOpen(Mat X, bool standardize, int threads, BsbmPrepared *prepared)
{
  *prepared = (BsbmPrepared){.threads = threads};
  PetscCall(BsbmBlockOpenRead(X, &prepared->block));
  PetscCall(PetscObjectReference((PetscObject)X));
  prepared->X = X;
  const PetscInt rows = prepared->block.rows;
  PetscCall(PetscMalloc1(rows + 1, &prepared->silent));
  FindSilent(prepared);
  if (!standardize) return PETSC_SUCCESS;
  PetscCall(PetscCalloc2(rows + 1, &prepared->mean, rows + 1, &prepared->inverse));
  for (PetscInt first = 0; first < rows; first += CHUNK_ROWS)
    Moments(prepared, first, PetscMin(CHUNK_ROWS, rows - first));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmPreparedClose(BsbmPrepared *prepared)
{
  if (!prepared->X) return PETSC_SUCCESS;
  PetscCall(PetscFree(prepared->silent));
  if (prepared->mean) PetscCall(PetscFree2(prepared->mean, prepared->inverse));
  PetscCall(BsbmBlockCloseRead(prepared->X, &prepared->block));
  return MatDestroy(&prepared->X);
}

BSBM_VECTORIZED void BsbmPreparedLoad(const BsbmPrepared *p, const PetscInt list[], PetscInt first, PetscInt count,
                                      size_t stride, PetscReal chunk[])
{
  for (PetscInt j = 0; j < p->block.columns; j++) {
    const PetscReal *column = BsbmBlockColumn(&p->block, j);
    PetscReal *out = chunk + j * stride;

    if (list)
      for (PetscInt i = 0; i < count; i++) out[i] = column[list[first + i]];
    else memcpy(out, column + first, (size_t)count * sizeof *out);
    for (PetscInt i = 0; p->mean && i < count; i++) {
      const PetscInt row = list ? list[first + i] : first + i;

      out[i] = (out[i] - p->mean[row]) * p->inverse[row];
    }
  }
  for (PetscInt i = 0; i < count; i++)
    for (PetscInt j = 0; p->silent[list ? list[first + i] : first + i] && j < p->block.columns; j++)
      chunk[j * stride + i] = 0;
}
