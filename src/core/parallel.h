/* Small collective operations. */
#ifndef BSBM_CORE_PARALLEL_H
#define BSBM_CORE_PARALLEL_H

#include "core/base.h"

int BsbmRank(MPI_Comm comm);
int BsbmSize(MPI_Comm comm);

/* Make a local outcome everyone's: if any rank passes an error, all fail with the code and the message of the lowest
   such rank. Collective. */
PetscErrorCode BsbmAgree(MPI_Comm comm, PetscErrorCode outcome);

/* Evaluate a call on rank 0 alone and share its outcome. Collective. */
#define BsbmOnRoot(comm, call) BsbmAgree(comm, BsbmRank(comm) == 0 ? (call) : PETSC_SUCCESS)

/* Reductions in place. Collective. */
PetscErrorCode BsbmSum(MPI_Comm comm, PetscInt count, PetscReal values[]);
PetscErrorCode BsbmMax(MPI_Comm comm, PetscInt count, PetscReal values[]);
PetscErrorCode BsbmSumCounts(MPI_Comm comm, PetscInt count, PetscInt64 values[]);

/* Where part number `part` starts when `total` items are split as PetscSplitOwnership does. */
PetscInt BsbmSplitStart(PetscInt total, PetscInt parts, PetscInt part);

/* The rank r with ranges[r] <= row < ranges[r + 1]. */
int BsbmOwner(const PetscInt ranges[], int size, PetscInt row);

/* Send counts[r] items of `bytes` bytes to each rank r, starting at item starts[r] of `send`; the pieces may overlap.
   The items received come in rank order, in an array to be freed with PetscFree. Collective. */
PetscErrorCode BsbmExchange(MPI_Comm comm, size_t bytes, const void *send, const PetscInt64 starts[],
                            const PetscInt64 counts[], PetscInt64 *received, void *result);

#endif
