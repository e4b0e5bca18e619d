#include "cluster/points.h"

#include "core/parallel.h"
#include "core/random.h"

PetscInt BsbmSubsetLimit(PetscInt groups)
{
  return PetscMax(20000, 200 * groups);
}

PetscErrorCode BsbmSubsetChoose(const BsbmPoints *points, PetscInt groups, PetscInt *count, PetscInt *list[])
{
  const PetscInt64 first = points->first, end = first + points->count;
  PetscInt64 active = 0;

  /* Where many nodes are silent the runs are shorter, so that the subset keeps its size. */
  for (PetscInt i = 0; i < points->count; i++) active += !(points->silent && points->silent[i]);
  PetscCall(BsbmSumCounts(points->comm, 1, &active));
  const PetscInt64 run = PetscMax(active - 1, 0) / BsbmSubsetLimit(groups) + 1;
  *count = 0;
  PetscCall(PetscMalloc1(points->count / run + 2, list));
  for (PetscInt64 r = first / run; r * run < end; r++) {
    BsbmStream stream = BsbmStreamOpen(0, BSBM_PURPOSE_SUBSET, (uint64_t)r, 0);
    const PetscInt64 node = run > 1 ? r * run + (PetscInt64)(BsbmStreamBits(&stream) % (uint64_t)run) : r;

    if (node >= first && node < end && !(points->silent && points->silent[node - first]))
      (*list)[(*count)++] = (PetscInt)(node - first);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmPointsGather(MPI_Comm comm, PetscInt dimension, const PetscReal x[], PetscInt count,
                                const PetscInt list[], BsbmPoints *gathered)
{
  const int size = BsbmSize(comm), mine = (int)count;
  int *counts, *starts;
  PetscReal *chosen;
  MPI_Datatype point;

  PetscCall(PetscCalloc3(size, &counts, size + 1, &starts, (size_t)count * dimension, &chosen));
  for (PetscInt i = 0; i < count; i++)
    PetscCall(PetscArraycpy(chosen + (size_t)i * dimension, x + (size_t)(list ? list[i] : i) * dimension, dimension));
  PetscCallMPI(MPI_Gather(&mine, 1, MPI_INT, counts, 1, MPI_INT, 0, comm));
  for (int r = 0; r < size; r++) starts[r + 1] = starts[r] + counts[r];
  *gathered = (BsbmPoints){PETSC_COMM_SELF, starts[size], 0, starts[size], dimension, NULL, NULL};
  PetscCall(PetscMalloc1((size_t)gathered->count * dimension, &gathered->x));
  PetscCallMPI(MPI_Type_contiguous((int)dimension, MPIU_REAL, &point));
  PetscCallMPI(MPI_Type_commit(&point));
  PetscCallMPI(MPI_Gatherv(chosen, mine, point, gathered->x, counts, starts, point, 0, comm));
  PetscCallMPI(MPI_Type_free(&point));
  PetscCall(PetscFree3(counts, starts, chosen));
  return PETSC_SUCCESS;
}

void BsbmPointsNormalize(BsbmPoints *points)
{
  for (PetscInt i = 0; i < points->count; i++) {
    PetscReal *x = points->x + (size_t)i * points->dimension, squares = 0;

    for (PetscInt d = 0; d < points->dimension; d++) squares += x[d] * x[d];
    const PetscReal scale = squares > 0 ? 1 / sqrt(squares) : 0;
    for (PetscInt d = 0; d < points->dimension; d++) x[d] *= scale;
  }
}

PetscErrorCode BsbmLabelsSort(MPI_Comm comm, PetscInt first, PetscInt count, PetscInt groups, PetscInt labels[],
                              PetscInt sizes[], PetscInt renamed[])
{
  PetscInt *size, *lowest, *place;

  PetscCall(PetscCalloc3(groups, &size, groups, &lowest, groups, &place));
  for (PetscInt g = 0; g < groups; g++) lowest[g] = (PetscInt)BSBM_INT_MAX - g;
  for (PetscInt i = 0; i < count; i++)
    if (labels[i] >= 0 && !size[labels[i]]++) lowest[labels[i]] = first + i;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, size, (int)groups, MPIU_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, lowest, (int)groups, MPIU_INT, MPI_MIN, comm));
  for (PetscInt g = 0; g < groups; g++) {
    for (PetscInt h = 0; h < groups; h++)
      place[g] += size[h] > size[g] || (size[h] == size[g] && lowest[h] < lowest[g]);
    sizes[place[g]] = size[g];
    if (renamed) renamed[g] = place[g];
  }
  for (PetscInt i = 0; i < count; i++)
    if (labels[i] >= 0) labels[i] = place[labels[i]];
  PetscCall(PetscFree3(size, lowest, place));
  return PETSC_SUCCESS;
}
