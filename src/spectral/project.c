#include "spectral/project.h"

#include <stdlib.h>

#include "core/dense.h"
#include "core/lapack.h"
#include "core/memory.h"
#include "core/threads.h"

/* A value this far below the first is an exact zero with some rounding, and its vector is left zero. */
static const double LEAST_RATIO = 1e-6 * PETSC_MACHINE_EPSILON;

/* The s x q matrix that takes a prepared row to its row of U C. */
static PetscErrorCode MakeWeights(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[],
                                  PetscReal W[])
{
  const size_t s = spectrum->rows.block.columns;
  PetscReal *plain;

  PetscCheck(m <= spectrum->vectors, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "%" PetscInt_FMT " singular vectors were asked for, of %" PetscInt_FMT, m, spectrum->vectors);
  PetscCall(PetscCalloc1(s * m, &plain));
  for (PetscInt j = 0; j < m && spectrum->values[j] > LEAST_RATIO * spectrum->values[0]; j++)
    for (size_t t = 0; t < s; t++) plain[t * m + j] = spectrum->right[j * s + t] / (spectrum->values[j] * sqrt(s));
  if (spectrum->centered) PetscCall(BsbmPreparedCenter(&spectrum->rows, m, (size_t)m, plain));
  if (C) PetscCall(BsbmDenseMultiply("N", "N", s, q, m, plain, C, W));
  else PetscCall(PetscArraycpy(W, plain, s * m));
  return PetscFree(plain);
}

static bool NeedsLoading(const BsbmPrepared *X, BsbmTile tile)
{
  return tile.list || X->mean || X->weights || memchr(X->silent + tile.first, true, (size_t)tile.rows);
}

/* The tile times W, row by row or column by column. Rows that need no preparing are read where they are. */
static void Multiply(const BsbmPrepared *X, BsbmTile tile, PetscInt columns, const PetscReal W[], bool by_row,
                     PetscReal chunk[], PetscReal out[])
{
  const bool loaded = NeedsLoading(X, tile);
  const PetscBLASInt rows = (PetscBLASInt)tile.rows, s = (PetscBLASInt)tile.columns, q = (PetscBLASInt)columns;
  const PetscBLASInt stride = loaded ? rows : (PetscBLASInt)X->block.stride;
  const PetscReal *values = loaded ? chunk : X->block.values + tile.first, one = 1, zero = 0;

  if (loaded) BsbmPreparedLoadTile(X, tile, (size_t)rows, chunk);
  if (by_row) BLASgemm_("N", "T", &q, &rows, &s, &one, W, &q, values, &stride, &zero, out, &q);
  else BLASgemm_("N", "T", &rows, &q, &s, &one, values, &stride, W, &q, &zero, out, &rows);
}

PetscErrorCode BsbmSpectrumProject(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[],
                                   const PetscInt list[], PetscInt first, PetscInt count, PetscReal out[])
{
  const BsbmPrepared *X = &spectrum->rows;
  const PetscInt s = X->block.columns, step = PetscMax(1, PetscMin(count, BsbmPreparedChunk(X)));
  const int threads = BsbmThreadsFor(X->threads, (double)count * s * q);
  const size_t room = (size_t)s * step;
  PetscReal *W, *chunks;

  PetscCall(BsbmAllocate(threads * room + (size_t)s * q, &chunks));
  W = chunks + threads * room;
  PetscCall(MakeWeights(spectrum, m, q, C, W));
  BSBM_PARALLEL_FOR(threads)
  for (PetscInt done = 0; done < count; done += step) {
    const BsbmTile tile = {.list = list, .first = first + done, .rows = PetscMin(step, count - done), .columns = s};

    Multiply(X, tile, q, W, true, chunks + BsbmThreadNumber() * room, out + (size_t)done * q);
  }
  free(chunks);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSpectrumVisit(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[], size_t room,
                                 BsbmVisitFn visit, void *context)
{
  const BsbmPrepared *X = &spectrum->rows;
  const PetscInt s = X->block.columns, rows = X->block.rows, step = PetscMax(1, PetscMin(rows, BsbmPreparedChunk(X)));
  const int threads = BsbmThreadsFor(X->threads, (double)rows * s * q);
  const size_t each = (s + q + room) * step;
  PetscReal *W, *space;

  PetscCall(BsbmAllocate(threads * each + (size_t)s * q, &space));
  W = space + threads * each;
  PetscCall(MakeWeights(spectrum, m, q, C, W));
  BSBM_PARALLEL_FOR(threads)
  for (PetscInt first = 0; first < rows; first += step) {
    const BsbmTile tile = {.first = first, .rows = PetscMin(step, rows - first), .columns = s};
    PetscReal *chunk = space + BsbmThreadNumber() * each, *points = chunk + (size_t)s * step;

    Multiply(X, tile, q, W, false, chunk, points);
    visit(first, tile.rows, points, points + (size_t)q * step, context);
  }
  free(space);
  return PETSC_SUCCESS;
}
