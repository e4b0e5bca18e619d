/* The first rows and columns of a block, on every rank. */
#ifndef BSBM_IO_READ_CORNER_H
#define BSBM_IO_READ_CORNER_H

#include "core/block.h"
#include "core/parallel.h"

/* Entry (i, j) goes to corner[i * samples + j]. Collective. */
static inline PetscErrorCode BsbmBlockCorner(const BsbmBlock *block, PetscInt nodes, PetscInt samples,
                                             PetscReal corner[])
{
  for (PetscInt i = 0; i < nodes; i++)
    for (PetscInt j = 0; j < samples; j++)
      corner[i * samples + j] =
          i >= block->first && i - block->first < block->rows ? BsbmBlockColumn(block, j)[i - block->first] : 0;
  return BsbmSum(block->comm, nodes * samples, corner);
}

#endif
