/* A sparse matrix in three arrays, as SciPy, AnnData, 10x Genomics and MATLAB store it. Not collective. */
#ifndef BSBM_IO_FORMATS_SPARSE_H
#define BSBM_IO_FORMATS_SPARSE_H

#include "io/formats/input.h"

typedef enum { BSBM_SPARSE_CSR, BSBM_SPARSE_CSC, BSBM_SPARSE_COO } BsbmSparseOrder;
/* In COO the first two are the rows and the columns. */
typedef enum { BSBM_SPARSE_POINTERS, BSBM_SPARSE_INDICES, BSBM_SPARSE_VALUES, BSBM_SPARSE_PARTS } BsbmSparsePart;

typedef struct {
  BsbmSparseOrder order;
  PetscInt64 lengths[BSBM_SPARSE_PARTS];
  PetscErrorCode (*read)(void *context, BsbmSparsePart part, PetscInt64 first, size_t count, PetscReal items[]);
  void *context;
} BsbmSparse;

/* Check the entries against the input's size, and add them. */
PetscErrorCode BsbmInputAddSparse(BsbmInput *input, const BsbmSparse *sparse);

#endif
