/* A copy of the graph for each group of ranks. */
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "graph/graph.h"

/* A member of a group takes over the whole rows of a run of ranks, which keeps the balance of nonzeros. */
static void ChooseReceivers(int rank, int size, PetscInt groups, PetscInt64 items, PetscInt64 counts[])
{
  for (PetscInt g = 0; g < groups; g++) {
    const PetscInt first = BsbmSplitStart(size, groups, g), members = BsbmSplitStart(size, groups, g + 1) - first;

    counts[first + (PetscInt64)rank * members / size] = items;
  }
}

static PetscErrorCode Spread(BsbmGraph graph, PetscInt groups, size_t bytes, PetscInt64 count, const void *items,
                             PetscInt64 *received, void *result)
{
  const int size = BsbmSize(graph->comm);
  PetscInt64 *starts, *counts;

  PetscCall(PetscCalloc2(size, &starts, size, &counts));
  ChooseReceivers(BsbmRank(graph->comm), size, groups, count, counts);
  PetscCall(BsbmExchange(graph->comm, bytes, items, starts, counts, received, result));
  PetscCall(PetscFree2(starts, counts));
  return PETSC_SUCCESS;
}

/* This rank's rows with global columns and L's values; start[i] holds the length of row i. */
static PetscErrorCode Unsplit(BsbmGraph graph, PetscInt nonzeros, BsbmRows *mine)
{
  PetscCall(BsbmAllocate(graph->rows, &mine->start));
  PetscCall(BsbmRowsAllocate(nonzeros, graph->weighted, mine));
  for (PetscInt i = 0, at = 0; i < graph->rows; at += mine->start[i++])
    mine->start[i] = BsbmGraphGetRow(graph, i, mine->column + at, graph->weighted ? mine->value + at : NULL);
  return PETSC_SUCCESS;
}

/* L = D^(-1/2) A D^(-1/2) gives the weights back once the degrees of the ghosts are known. */
static PetscErrorCode RestoreWeights(BsbmGraph graph, BsbmRows *mine)
{
  PetscReal *root;

  PetscCall(BsbmGraphRootDegrees(graph, &root));
  for (PetscInt i = 0, j = 0; i < graph->rows; i++) {
    PetscInt h = graph->halo.start[i];

    for (const PetscInt end = j + mine->start[i]; j < end; j++) {
      const PetscInt local = mine->column[j] - graph->first;
      const bool own = local >= 0 && local < graph->rows;

      mine->value[j] *= root[i] * root[own ? local : graph->rows + graph->halo.column[h++]];
    }
  }
  free(root);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphReplicate(BsbmGraph graph, PetscInt groups, MPI_Comm group, BsbmGraph *copy)
{
  const PetscInt held = graph->own.start[graph->rows] + graph->halo.start[graph->rows];
  PetscInt64 rows, nonzeros;
  BsbmRows mine = {0}, got = {0}, A = {0};

  PetscCall(BsbmRequireIndexWidth(graph->comm, (PetscReal)graph->nonzeros / BsbmSize(group)));
  PetscCall(Unsplit(graph, held, &mine));
  if (graph->weighted) PetscCall(RestoreWeights(graph, &mine));
  PetscCall(Spread(graph, groups, sizeof *mine.start, graph->rows, mine.start, &rows, &got.start));
  PetscCall(Spread(graph, groups, sizeof *mine.column, held, mine.column, &nonzeros, &got.column));
  if (graph->weighted) PetscCall(Spread(graph, groups, sizeof *mine.value, held, mine.value, &nonzeros, &got.value));
  BsbmRowsFree(&mine);
  PetscCall(BsbmRequireIndexWidth(graph->comm, (PetscReal)nonzeros));
  PetscCall(BsbmAllocate(rows + 1, &A.start));
  PetscCall(BsbmRowsAllocate((PetscInt)nonzeros, graph->weighted, &A));
  A.start[0] = 0;
  for (PetscInt i = 0; i < rows; i++) A.start[i + 1] = A.start[i] + got.start[i];
  PetscCall(PetscArraycpy(A.column, got.column, nonzeros));
  if (graph->weighted) PetscCall(PetscArraycpy(A.value, got.value, nonzeros));
  PetscCall(PetscFree(got.start));
  PetscCall(PetscFree(got.column));
  PetscCall(PetscFree(got.value));
  PetscCall(BsbmGraphAssemble(group, graph->nodes, (PetscInt)rows, graph->weighted, &A, copy));
  return PETSC_SUCCESS;
}
