/* A graph from a list of edges that is spread over the ranks in any way. */
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "graph/graph.h"

typedef struct {
  PetscInt64 count;
  const PetscInt *from, *to;
  const PetscReal *weights;
} Edges;

typedef struct {
  PetscInt row, column;
} Entry;

enum { BINS_PER_RANK = 256 };

static PetscErrorCode CheckEdges(const Edges *edges, PetscInt nodes, bool weighted)
{
  BsbmRequire(!weighted || edges->weights || !edges->count, "some ranks give their edges weights and others do not");
  for (PetscInt64 e = 0; e < edges->count; e++) {
    const PetscInt from = edges->from[e], to = edges->to[e];

    BsbmRequire(from >= 0 && from < nodes && to >= 0 && to < nodes,
                "the edge %" PetscInt_FMT " - %" PetscInt_FMT " leaves the nodes 0 to %" PetscInt_FMT, from, to,
                nodes - 1);
    BsbmRequire(!weighted || (edges->weights[e] >= 1e-150 && edges->weights[e] <= 1e150),
                "the edge %" PetscInt_FMT " - %" PetscInt_FMT " has weight %g, but a diffusion needs positive weights "
                "(1e-150 to 1e150)",
                from, to, edges->weights[e]);
  }
  return PETSC_SUCCESS;
}

/* Row ranges of about equal work, a row counting as one more nonzero, from a histogram of the edges' ends. */
static PetscErrorCode Balance(MPI_Comm comm, const Edges *edges, PetscInt nodes, PetscInt ranges[])
{
  const int size = BsbmSize(comm);
  const PetscInt width = (nodes - 1) / ((PetscInt)BINS_PER_RANK * size) + 1, bins = (nodes - 1) / width + 1;
  PetscInt64 *work, total = 0, before = 0;
  int r = 1;

  PetscCall(PetscCalloc1(bins, &work));
  for (PetscInt64 e = 0; size > 1 && e < edges->count; e++)
    work[edges->from[e] / width]++, work[edges->to[e] / width]++;
  PetscCall(BsbmSumCounts(comm, bins, work));
  for (PetscInt b = 0; b < bins; b++) total += work[b] += width;
  ranges[0] = 0;
  for (PetscInt b = 0; b < bins; before += work[b++])
    while (r < size && ((double)before + (double)work[b] / 2) * size > (double)total * r) ranges[r++] = b * width;
  while (r <= size) ranges[r++] = nodes;
  PetscCall(PetscFree(work));
  return PETSC_SUCCESS;
}

/* Both directions of every edge go to the ranks that own their rows. */
static PetscErrorCode Deliver(MPI_Comm comm, const Edges *edges, bool weighted, const PetscInt ranges[],
                              PetscInt64 *received, Entry **entries, PetscReal **weights)
{
  const int size = BsbmSize(comm);
  const PetscInt *ends[2] = {edges->from, edges->to};
  PetscInt64 *starts, *counts;
  PetscReal *send_weights;
  Entry *send;

  PetscCall(PetscCalloc2(size + 1, &starts, size, &counts));
  for (int side = 0; side < 2; side++)
    for (PetscInt64 e = 0; e < edges->count; e++) starts[BsbmOwner(ranges, size, ends[side][e]) + 1]++;
  for (int r = 0; r < size; r++) starts[r + 1] += starts[r];
  PetscCall(BsbmAllocate(starts[size], &send));
  PetscCall(BsbmAllocate(weighted ? starts[size] : 0, &send_weights));
  for (int side = 0; side < 2; side++)
    for (PetscInt64 e = 0; e < edges->count; e++) {
      const int owner = BsbmOwner(ranges, size, ends[side][e]);
      const PetscInt64 at = starts[owner] + counts[owner]++;

      send[at] = (Entry){ends[side][e], ends[1 - side][e]};
      if (weighted) send_weights[at] = edges->weights[e];
    }
  PetscCall(BsbmExchange(comm, sizeof *send, send, starts, counts, received, entries));
  free(send);
  if (weighted) PetscCall(BsbmExchange(comm, sizeof *send_weights, send_weights, starts, counts, received, weights));
  free(send_weights);
  PetscCall(PetscFree2(starts, counts));
  return PETSC_SUCCESS;
}

static PetscErrorCode SortIntoRows(PetscInt first, PetscInt rows, PetscInt count, const Entry entries[],
                                   const PetscReal weights[], BsbmRows *A)
{
  PetscCall(BsbmAllocate((size_t)rows + 2, &A->start));
  PetscCall(BsbmRowsAllocate(count, weights != NULL, A));
  memset(A->start, 0, ((size_t)rows + 2) * sizeof *A->start);
  for (PetscInt e = 0; e < count; e++) A->start[entries[e].row - first + 2]++;
  for (PetscInt i = 0; i < rows; i++) A->start[i + 2] += A->start[i + 1];
  for (PetscInt e = 0; e < count; e++) {
    const PetscInt at = A->start[entries[e].row - first + 1]++;

    A->column[at] = entries[e].column;
    if (weights) A->value[at] = weights[e];
  }
  return PETSC_SUCCESS;
}

typedef struct {
  PetscInt column;
  PetscReal weight;
} Neighbour;

static int ByColumnThenHeaviest(const void *left, const void *right)
{
  const Neighbour *x = left, *y = right;

  if (x->column != y->column) return x->column < y->column ? -1 : 1;
  return (x->weight < y->weight) - (x->weight > y->weight);
}

/* qsort, because PETSc's quicksort takes quadratic time on a row that is two sorted runs. */
static PetscErrorCode DropRepeats(PetscInt rows, BsbmRows *A)
{
  PetscInt longest = 0, kept = 0;
  Neighbour *row;

  for (PetscInt i = 0; i < rows; i++) longest = PetscMax(longest, A->start[i + 1] - A->start[i]);
  PetscCall(BsbmAllocate(longest, &row));
  for (PetscInt i = 0, from = 0; i < rows; i++) {
    const PetscInt length = A->start[i + 1] - from;

    for (PetscInt j = 0; j < length; j++) row[j] = (Neighbour){A->column[from + j], A->value ? A->value[from + j] : 1};
    qsort(row, (size_t)length, sizeof *row, ByColumnThenHeaviest);
    for (PetscInt j = 0; j < length; j++) {
      if (j > 0 && row[j].column == row[j - 1].column) continue;
      if (A->value) A->value[kept] = row[j].weight;
      A->column[kept++] = row[j].column;
    }
    from += length;
    A->start[i + 1] = kept;
  }
  memset(A->column + kept, 0, BSBM_ROW_PADDING * sizeof *A->column);
  free(row);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphCreateFromEdges(MPI_Comm comm, PetscInt nodes, PetscInt64 count, const PetscInt from[],
                                        const PetscInt to[], const PetscReal weights[], BsbmGraph *graph)
{
  const Edges edges = {count, from, to, weights};
  const int rank = BsbmRank(comm), size = BsbmSize(comm);
  PetscInt64 weighted = count && weights, received;
  PetscReal *values = NULL;
  PetscInt *ranges, first, rows;
  PetscErrorCode outcome;
  BsbmRows A = {0};
  Entry *entries;

  BsbmRequire(nodes >= 1 && nodes < BSBM_INT_MAX, "a graph cannot have %" PetscInt_FMT " nodes", nodes);
  PetscCall(BsbmSumCounts(comm, 1, &weighted));
  PetscCall(BsbmAgree(comm, CheckEdges(&edges, nodes, weighted)));
  PetscCall(BsbmRequireMemory(comm, 8.0 * sizeof(PetscInt) * ((double)nodes / size + (double)count), "the graph"));
  PetscCall(PetscMalloc1(size + 1, &ranges));
  PetscCall(Balance(comm, &edges, nodes, ranges));
  PetscCall(Deliver(comm, &edges, weighted, ranges, &received, &entries, &values));
  first = ranges[rank];
  rows = ranges[rank + 1] - first;
  PetscCall(PetscFree(ranges));
  outcome = BsbmRequireIndexWidth(comm, (PetscReal)received);
  if (!outcome) outcome = SortIntoRows(first, rows, (PetscInt)received, entries, values, &A);
  PetscCall(PetscFree(entries));
  PetscCall(PetscFree(values));
  PetscCall(outcome);
  PetscCall(DropRepeats(rows, &A));
  PetscCall(BsbmGraphAssemble(comm, nodes, rows, weighted, &A, graph));
  return PETSC_SUCCESS;
}
