/* From rows of the adjacency matrix to L = D^(-1/2) A D^(-1/2), in arrays that PETSc and the panel kernel share. */
#include "graph/graph.h"

#include <petscsf.h>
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

/* The degrees and the counts of the whole graph; and how many of this rank's entries lie in its own columns. */
static PetscErrorCode Survey(BsbmGraph graph, const BsbmRows *A, PetscInt *own)
{
  const PetscInt first = graph->first, end = first + graph->rows;
  PetscInt64 counts[3] = {A->start[graph->rows], 0, 0}; /* nonzeros, loops, isolated nodes */
  PetscInt inside = 0, loops = 0;

  PetscCall(BsbmAllocate(graph->rows, &graph->degree));
  for (PetscInt i = 0; i < graph->rows; i++) {
    const PetscInt from = A->start[i], to = A->start[i + 1];
    PetscReal degree = graph->weighted ? 0 : to - from;

    for (PetscInt j = from; j < to; j++) {
      inside += (A->column[j] >= first) & (A->column[j] < end);
      loops += A->column[j] == first + i;
    }
    for (PetscInt j = from; graph->weighted && j < to; j++) degree += A->value[j];
    graph->degree[i] = degree;
    counts[2] += from == to;
  }
  counts[1] = loops;
  PetscCall(BsbmSumCounts(graph->comm, 3, counts));
  graph->edges = (counts[0] + counts[1]) / 2;
  graph->nonzeros = counts[0];
  graph->loops = counts[1];
  graph->isolated = counts[2];
  *own = inside;
  return PETSC_SUCCESS;
}

static inline void Append(BsbmRows *to, PetscInt row, const BsbmRows *A, PetscInt from, PetscInt end, PetscInt shift)
{
  const PetscInt at = to->start[row + 1];

  for (PetscInt j = from; j < end; j++) to->column[at + j - from] = A->column[j] - shift;
  for (PetscInt j = from; A->value && j < end; j++) to->value[at + j - from] = A->value[j];
  to->start[row + 1] += end - from;
}

/* PETSc's two parts: this rank's own columns, and the rest. */
static PetscErrorCode Split(BsbmGraph graph, BsbmRows *A, PetscInt inside)
{
  const PetscInt rows = graph->rows, first = graph->first, outside = A->start[rows] - inside;
  BsbmRows *own = &graph->own, *halo = &graph->halo;

  PetscCall(BsbmAllocate(rows + 1, &halo->start));
  PetscCall(BsbmRowsAllocate(outside, true, halo));
  memset(halo->start, 0, ((size_t)rows + 1) * sizeof *halo->start);
  if (!outside && !first) {
    *own = *A;
    *A = (BsbmRows){0};
    return graph->weighted ? PETSC_SUCCESS : BsbmAllocate(inside, &own->value);
  }
  PetscCall(BsbmAllocate(rows + 1, &own->start));
  PetscCall(BsbmRowsAllocate(inside, true, own));
  own->start[0] = 0;
  for (PetscInt i = 0; i < rows; i++) {
    const PetscInt from = A->start[i], to = A->start[i + 1];
    PetscInt low = from, high = from;

    for (PetscInt j = from; j < to; j++) low += A->column[j] < first, high += A->column[j] < first + rows;
    own->start[i + 1] = own->start[i];
    halo->start[i + 1] = halo->start[i];
    Append(halo, i, A, from, low, 0);
    Append(own, i, A, low, high, first);
    Append(halo, i, A, high, to, 0);
  }
  BsbmRowsFree(A);
  return PETSC_SUCCESS;
}

static void Scale(BsbmGraph graph, BsbmRows *part, const PetscReal left[], const PetscReal right[])
{
  for (PetscInt i = 0; i < graph->rows; i++)
    for (PetscInt j = part->start[i]; j < part->start[i + 1]; j++)
      part->value[j] = left[i] * right[part->column[j]] * (graph->weighted ? part->value[j] : 1);
}

PetscErrorCode BsbmGraphRootDegrees(BsbmGraph graph, PetscReal *roots[])
{
  PetscLayout layout;
  PetscReal *own;
  PetscSF sf;

  PetscCall(BsbmAllocate((size_t)graph->rows + graph->ghosts, &own));
  *roots = own;
  for (PetscInt i = 0; i < graph->rows; i++) own[i] = sqrt(graph->degree[i]);
  PetscCall(MatGetLayouts(graph->L, &layout, NULL));
  PetscCall(PetscSFCreate(graph->comm, &sf));
  PetscCall(PetscSFSetGraphLayout(sf, layout, graph->ghosts, NULL, PETSC_COPY_VALUES, graph->ghost));
  PetscCall(PetscSFBcastBegin(sf, MPIU_REAL, own, own + graph->rows, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(sf, MPIU_REAL, own, own + graph->rows, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&sf));
  return PETSC_SUCCESS;
}

static PetscErrorCode Normalize(BsbmGraph graph)
{
  PetscReal *factor;

  PetscCall(BsbmGraphRootDegrees(graph, &factor));
  for (PetscInt i = 0; i < graph->rows + graph->ghosts; i++) factor[i] = factor[i] > 0 ? 1 / factor[i] : 0;
  Scale(graph, &graph->own, factor, factor);
  Scale(graph, &graph->halo, factor, factor + graph->rows);
  free(factor);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphAssemble(MPI_Comm comm, PetscInt nodes, PetscInt rows, bool weighted, BsbmRows *adjacency,
                                 BsbmGraph *graph)
{
  PetscInt inside = 0;
  BsbmGraph g;
  Mat halo;

  PetscCall(PetscNew(&g));
  *graph = g;
  *g = (struct BsbmGraph_){.comm = comm, .nodes = nodes, .rows = rows, .weighted = weighted};
  PetscCallMPI(MPI_Scan(&rows, &g->first, 1, MPIU_INT, MPI_SUM, comm));
  g->first -= rows;
  PetscCall(Survey(g, adjacency, &inside));
  PetscCall(Split(g, adjacency, inside));
  /* PETSc keeps these arrays, and rewrites the halo's columns as indices into its list of ghosts. */
  PetscCall(MatCreateMPIAIJWithSplitArrays(comm, rows, rows, nodes, nodes, g->own.start, g->own.column, g->own.value,
                                           g->halo.start, g->halo.column, g->halo.value, &g->L));
  PetscCall(PetscObjectGetComm((PetscObject)g->L, &g->comm));
  PetscCall(MatMPIAIJGetSeqAIJ(g->L, NULL, &halo, &g->ghost));
  PetscCall(MatGetSize(halo, NULL, &g->ghosts));
  PetscCall(Normalize(g));
  PetscCall(MatSetOption(g->L, MAT_SYMMETRIC, PETSC_TRUE));
  return PETSC_SUCCESS;
}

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

PetscErrorCode BsbmGraphGetOperator(BsbmGraph graph, Mat *L)
{
  *L = graph->L;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphDestroy(BsbmGraph *graph)
{
  if (!*graph) return PETSC_SUCCESS;
  PetscCall(MatDestroy(&(*graph)->L));
  BsbmRowsFree(&(*graph)->own);
  BsbmRowsFree(&(*graph)->halo);
  free((*graph)->degree);
  PetscCall(PetscFree(*graph));
  return PETSC_SUCCESS;
}
