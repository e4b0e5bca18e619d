/* Left singular vectors from the right ones: U = X V diag(1 / values) / sqrt(s). The error in vector j is the rounding
   of X over value j, which is all that X can tell of it. */
#include <stdlib.h>

#include "core/dense.h"
#include "core/memory.h"
#include "spectral/spectrum.h"

/* The s x q matrix that takes a prepared row to its row of U C. */
static void Weights(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[], PetscReal W[])
{
  const PetscInt s = spectrum->rows.block.columns;

  memset(W, 0, (size_t)s * q * sizeof *W);
  for (PetscInt j = 0; j < m && spectrum->values[j] > 1e-6 * PETSC_MACHINE_EPSILON * spectrum->values[0]; j++) {
    const PetscReal *v = spectrum->right + (size_t)j * s, scale = 1 / (spectrum->values[j] * sqrt(s));
    PetscReal mean = 0;

    for (PetscInt t = 0; spectrum->centered && t < s; t++) mean += v[t] / s;
    for (PetscInt t = 0; t < s; t++) {
      if (!C) W[(size_t)t * q + j] = scale * (v[t] - mean);
      for (PetscInt c = 0; C && c < q; c++) W[(size_t)t * q + c] += scale * (v[t] - mean) * C[j * q + c];
    }
  }
}

PetscErrorCode BsbmSpectrumProject(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[],
                                   const PetscInt list[], PetscInt first, PetscInt count, PetscReal out[])
{
  const PetscInt s = spectrum->rows.block.columns, step = PetscMin(count, BsbmPreparedChunk(&spectrum->rows));
  PetscReal *W, *chunk;

  PetscCheck(m <= spectrum->count, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "%" PetscInt_FMT " singular vectors were asked for, of %" PetscInt_FMT, m, spectrum->count);
  PetscCall(BsbmAllocate((size_t)s * (q + step), &chunk));
  W = chunk + (size_t)s * step;
  Weights(spectrum, m, q, C, W);
  for (PetscInt done = 0; done < count; done += step) {
    const PetscInt rows = PetscMin(step, count - done);

    BsbmPreparedLoad(&spectrum->rows, list, first + done, rows, (size_t)rows, chunk);
    PetscCall(BsbmDenseMultiply("T", "N", rows, q, s, chunk, W, out + (size_t)done * q));
  }
  free(chunk);
  return PETSC_SUCCESS;
}
