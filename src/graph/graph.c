#include "graph/graph.h"

#include <petscsf.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/threads.h"

PetscInt BsbmGraphRowLength(BsbmGraph graph, PetscInt i)
{
  return graph->own.start[i + 1] - graph->own.start[i] + graph->halo.start[i + 1] - graph->halo.start[i];
}

PetscInt BsbmGraphGetRow(BsbmGraph graph, PetscInt i, PetscInt neighbours[], PetscReal weights[])
{
  const BsbmRows *own = &graph->own, *halo = &graph->halo;
  const PetscInt length = BsbmGraphRowLength(graph, i);
  PetscInt o = own->start[i], h = halo->start[i];

  for (PetscInt j = 0; j < length; j++) {
    const bool ghost =
        o == own->start[i + 1] || (h < halo->start[i + 1] && graph->ghost[halo->column[h]] < graph->first);

    if (weights) weights[j] = ghost ? halo->value[h] : own->value[o];
    neighbours[j] = ghost ? graph->ghost[halo->column[h++]] : graph->first + own->column[o++];
  }
  return length;
}

/* The right factors are read at random, so they are asked for ahead of time. */
static void ScalePart(BsbmGraph graph, const BsbmRows *part, const PetscReal right[])
{
  const PetscInt *start = part->start, *column = part->column;
  const bool weighted = graph->weighted;
  PetscReal *value = part->value;

  BSBM_PARALLEL_FOR(graph->threads)
  for (PetscInt i = 0; i < graph->rows; i++) {
    const PetscReal left = graph->inverse_roots[i];
    const PetscInt end = start[i + 1];

    for (PetscInt j = start[i]; j < end; j++) {
      __builtin_prefetch(right + column[j + BSBM_ROW_PADDING]);
      value[j] = left * right[column[j]] * (weighted ? value[j] : 1);
    }
  }
}

void BsbmGraphScale(BsbmGraph graph)
{
  ScalePart(graph, &graph->own, graph->inverse_roots);
  ScalePart(graph, &graph->halo, graph->inverse_roots + graph->rows);
  free(graph->inverse_roots);
  graph->inverse_roots = NULL;
}

PetscErrorCode BsbmGraphGetOperator(BsbmGraph graph, Mat *L)
{
  if (graph->inverse_roots) BsbmGraphScale(graph);
  *L = graph->L;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphRootDegrees(BsbmGraph graph, PetscReal *roots[])
{
  PetscLayout layout;
  PetscReal *own;
  PetscSF sf;

  PetscCall(BsbmAllocate((size_t)graph->rows + graph->ghosts, &own));
  *roots = own;
  for (PetscInt i = 0; i < graph->rows; i++) own[i] = sqrt(graph->degree[i]);
  PetscCall(PetscLayoutCreateFromSizes(graph->comm, graph->rows, graph->nodes, 1, &layout));
  PetscCall(PetscSFCreate(graph->comm, &sf));
  PetscCall(PetscSFSetGraphLayout(sf, layout, graph->ghosts, NULL, PETSC_COPY_VALUES, graph->ghost));
  PetscCall(PetscSFBcastBegin(sf, MPIU_REAL, own, own + graph->rows, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPIU_REAL, own, own + graph->rows, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&sf));
  return PetscLayoutDestroy(&layout);
}

PetscErrorCode BsbmGraphDropEntries(BsbmGraph graph)
{
  PetscCall(MatDestroy(&graph->L));
  BsbmRowsFree(&graph->own);
  BsbmRowsFree(&graph->halo);
  free(graph->inverse_roots);
  graph->inverse_roots = NULL;
  free(graph->ghost);
  graph->ghost = NULL;
  graph->ghosts = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphDestroy(BsbmGraph *graph)
{
  if (!*graph) return PETSC_SUCCESS;
  PetscCall(BsbmGraphDropEntries(*graph));
  PetscCall(PetscCommDestroy(&(*graph)->comm));
  free((*graph)->degree);
  PetscCall(PetscFree((*graph)->ranges));
  PetscCall(PetscFree(*graph));
  return PETSC_SUCCESS;
}
