#include "graph/rows.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

PetscErrorCode BsbmRowsAllocate(PetscInt nonzeros, bool values, BsbmRows *rows)
{
  PetscCall(BsbmAllocate((size_t)nonzeros + BSBM_ROW_PADDING, &rows->column));
  memset(rows->column + nonzeros, 0, BSBM_ROW_PADDING * sizeof *rows->column);
  if (values) PetscCall(BsbmAllocate(nonzeros, &rows->value));
  return PETSC_SUCCESS;
}

void BsbmRowsFree(BsbmRows *rows)
{
  free(rows->start);
  free(rows->column);
  free(rows->value);
  *rows = (BsbmRows){0};
}

PetscErrorCode BsbmRequireIndexWidth(MPI_Comm comm, PetscReal nonzeros)
{
  PetscCall(BsbmMax(comm, 1, &nonzeros));
  BsbmRequire(nonzeros < (PetscReal)(BSBM_INT_MAX - BSBM_ROW_PADDING),
              "one rank would hold %.3g nonzeros, more than this PETSc's indices can count: use more ranks, or build "
              "against a PETSc with 64-bit indices",
              nonzeros);
  return PETSC_SUCCESS;
}

void BsbmRowsAccumulate(PetscInt rows, PetscInt start[])
{
  start[0] = 0;
  for (PetscInt i = 0; i < rows; i++) start[i + 1] += start[i];
}
