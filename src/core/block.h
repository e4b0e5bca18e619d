/* Dense row-partitioned matrices: the snapshots and the embedding. */
#ifndef BSBM_CORE_BLOCK_H
#define BSBM_CORE_BLOCK_H

#include "core/base.h"

/* This rank's part of a dense matrix: entry (first + i, j) is values[i + j * stride]. */
typedef struct {
  MPI_Comm comm;
  PetscInt nodes, columns; /* of the whole matrix */
  PetscInt first, rows;    /* this rank's rows */
  size_t stride;
  PetscReal *values;
} BsbmBlock;

/* A new, assembled MPIDENSE matrix whose entries are not yet set. `rows` is this rank's share, or PETSC_DECIDE.
   A size beyond the index width or the memory is refused. Collective. */
PetscErrorCode BsbmBlockCreate(MPI_Comm comm, PetscInt rows, PetscInt nodes, PetscInt columns, Mat *X);

/* Reach the entries of any dense matrix, to change them or only to read them. Not collective. */
PetscErrorCode BsbmBlockOpen(Mat X, BsbmBlock *block);
PetscErrorCode BsbmBlockClose(Mat X, BsbmBlock *block);
PetscErrorCode BsbmBlockOpenRead(Mat X, BsbmBlock *block);
PetscErrorCode BsbmBlockCloseRead(Mat X, BsbmBlock *block);

static inline PetscReal *BsbmBlockColumn(const BsbmBlock *block, PetscInt column)
{
  return block->values + (size_t)column * block->stride;
}

#endif
