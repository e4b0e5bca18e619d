#include "core/block.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

/* A container's destructor gets the pointer before PETSc 3.23, and since then its address, as a void * from 3.25. */
#if PETSC_VERSION_LT(3, 23, 0)
static PetscErrorCode FreeValues(void *values)
{
  free(values);
  return PETSC_SUCCESS;
}
#define SetContainerDestroy PetscContainerSetUserDestroy
#else
#if PETSC_VERSION_LT(3, 25, 0)
typedef void **Address;
#else
typedef void *Address;
#endif
static PetscErrorCode FreeValues(Address values)
{
  free(*(void **)values);
  return PETSC_SUCCESS;
}
#define SetContainerDestroy PetscContainerSetCtxDestroy
#endif

/* The values are freed with the matrix. */
static PetscErrorCode HandOver(Mat X, PetscReal *values)
{
  PetscContainer owner;

  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &owner));
  PetscCall(PetscContainerSetPointer(owner, values));
  PetscCall(SetContainerDestroy(owner, FreeValues));
  PetscCall(PetscObjectCompose((PetscObject)X, "BsbmValues", (PetscObject)owner));
  PetscCall(PetscContainerDestroy(&owner));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBlockCreate(MPI_Comm comm, PetscInt rows, PetscInt nodes, PetscInt columns, Mat *X)
{
  PetscReal *values, most;

  if (rows == PETSC_DECIDE) PetscCall(PetscSplitOwnership(comm, &rows, &nodes));
  most = (PetscReal)rows * (PetscReal)columns;
  PetscCall(BsbmRequireMemory(comm, most * sizeof *values, "the block of snapshots"));
  PetscCall(BsbmMax(comm, 1, &most));
  BsbmRequire(most <= (PetscReal)BSBM_INT_MAX,
              "one rank would hold %.3g values, more than this PETSc's indices can count: use more ranks, or build "
              "against a PETSc with 64-bit indices",
              most);
  PetscCall(BsbmAgree(comm, BsbmAllocate((size_t)rows * (size_t)columns, &values)));
  PetscCall(MatCreate(comm, X));
  PetscCall(MatSetSizes(*X, rows, PETSC_DECIDE, nodes, columns));
  PetscCall(MatSetType(*X, MATMPIDENSE));
  PetscCall(MatMPIDenseSetPreallocation(*X, values));
  PetscCall(HandOver(*X, values));
  PetscCall(MatAssemblyBegin(*X, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*X, MAT_FINAL_ASSEMBLY));
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Mat X, BsbmBlock *block)
{
  PetscInt stride;
  PetscBool dense;

  BsbmRequire(X, "the matrix of snapshots is NULL");
  PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)X, &dense, MATSEQDENSE, MATMPIDENSE, ""));
  BsbmRequire(dense, "the snapshots must be a dense matrix: convert them with MatConvert(X, MATDENSE, ...)");
  PetscCall(PetscObjectGetComm((PetscObject)X, &block->comm));
  PetscCall(MatGetSize(X, &block->nodes, &block->columns));
  PetscCall(MatGetOwnershipRange(X, &block->first, NULL));
  PetscCall(MatGetLocalSize(X, &block->rows, NULL));
  PetscCall(MatDenseGetLDA(X, &stride));
  block->stride = (size_t)stride;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBlockOpen(Mat X, BsbmBlock *block)
{
  PetscCall(Describe(X, block));
  PetscCall(MatDenseGetArray(X, &block->values));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBlockClose(Mat X, BsbmBlock *block)
{
  PetscCall(MatDenseRestoreArray(X, &block->values));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBlockOpenRead(Mat X, BsbmBlock *block)
{
  PetscCall(Describe(X, block));
  PetscCall(MatDenseGetArrayRead(X, (const PetscReal **)&block->values));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBlockCloseRead(Mat X, BsbmBlock *block)
{
  PetscCall(MatDenseRestoreArrayRead(X, (const PetscReal **)&block->values));
  return PETSC_SUCCESS;
}
