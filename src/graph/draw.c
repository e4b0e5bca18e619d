/* Drawing a graph in O(edges). With the nodes on a circle, row i draws its self-loop and its neighbours in the half
   circle after i: each pair is drawn once, all rows do equal work, and one exchange delivers the mirror entries. */
#include <float.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/stage.h"
#include "graph/graph.h"
#include "model/model.h"

typedef struct {
  PetscInt row, column;
} Entry;

typedef struct {
  BsbmModel model;
  PetscInt first, rows;
  PetscReal *hazard, *spacing; /* -log(1 - p) towards each group, for the group being drawn; and its inverse */
  BsbmRows drawn;
  PetscInt count, capacity;
} Drawing;

/* An exponential budget that each candidate reduces by its hazard runs out at the next neighbour: a geometric skip.
   What is left of it carries over into the next group, since the exponential law has no memory. */
static void DrawRange(Drawing *d, BsbmStream *stream, PetscInt from, PetscInt to)
{
  double budget = -log(BsbmStreamUniform(stream));
  PetscInt count = d->count;

  for (PetscInt g = BsbmModelGroupOf(d->model, from); from < to; g++) {
    const PetscInt end = PetscMin(to, d->model->start[g + 1]);
    const double spacing = d->spacing[g];

    while (from < end && budget * spacing < (double)(end - from) && count < d->capacity) {
      from += (PetscInt)(budget * spacing);
      d->drawn.column[count++] = from++;
      budget = -log(BsbmStreamUniform(stream));
    }
    if (from < end) budget = PetscMax(budget - (double)(end - from) * d->hazard[g], DBL_MIN);
    from = end;
  }
  d->count = count;
}

static void DrawRow(Drawing *d, uint64_t seed, PetscInt node)
{
  const PetscInt n = d->model->nodes;
  const PetscInt reach = n % 2 || node < n / 2 ? n / 2 : n / 2 - 1; /* opposite nodes: the lower one draws */
  const PetscInt wrapped = reach - (n - 1 - node);
  BsbmStream stream = BsbmStreamOpen(seed, BSBM_PURPOSE_GRAPH, (uint64_t)node, 0);

  if (wrapped > 0) DrawRange(d, &stream, 0, wrapped);
  DrawRange(d, &stream, node, wrapped > 0 ? n : node + reach + 1);
}

static void DrawRows(Drawing *d, uint64_t seed)
{
  const BsbmModel model = d->model;

  d->drawn.start[0] = 0;
  for (PetscInt i = 0, end = 0; i < d->rows; i++) {
    if (d->first + i >= end) {
      const PetscInt g = BsbmModelGroupOf(model, d->first + i);

      for (PetscInt h = 0; h < model->groups; h++) {
        d->hazard[h] = fabs(log1p(-model->omega[g * model->groups + h]));
        d->spacing[h] = 1 / d->hazard[h];
      }
      end = model->start[g + 1];
    }
    DrawRow(d, seed, d->first + i);
    d->drawn.start[i + 1] = d->count;
  }
}

static inline bool IsMine(const Drawing *d, PetscInt node)
{
  return node >= d->first && node < d->first + d->rows;
}

/* Send each drawn entry whose mirror belongs to another rank there. They arrive by rising column. */
static PetscErrorCode ExchangeMirrors(MPI_Comm comm, const Drawing *d, PetscInt64 *received, Entry **mirrors)
{
  const int size = BsbmSize(comm), rank = BsbmRank(comm);
  PetscInt64 *starts, *counts;
  PetscInt *ranges;
  Entry *send;

  PetscCall(PetscCalloc3(size + 1, &starts, size, &counts, size + 1, &ranges));
  for (int r = 0; r <= size; r++) ranges[r] = BsbmSplitStart(d->model->nodes, size, r);
  for (PetscInt j = 0; size > 1 && j < d->count; j++) starts[BsbmOwner(ranges, size, d->drawn.column[j]) + 1]++;
  starts[rank + 1] = 0;
  for (int r = 0; r < size; r++) starts[r + 1] += starts[r];
  PetscCall(BsbmAllocate(starts[size], &send));
  for (PetscInt i = 0; size > 1 && i < d->rows; i++)
    for (PetscInt j = d->drawn.start[i]; j < d->drawn.start[i + 1]; j++) {
      const int owner = BsbmOwner(ranges, size, d->drawn.column[j]);

      if (owner != rank) send[starts[owner] + counts[owner]++] = (Entry){d->drawn.column[j], d->first + i};
    }
  PetscCall(BsbmExchange(comm, sizeof *send, send, starts, counts, received, mirrors));
  free(send);
  PetscCall(PetscFree3(starts, counts, ranges));
  return PETSC_SUCCESS;
}

/* Lay out the rows, each with room for its drawn entries and then, from next[i] on, for its mirror entries. */
static void CountRows(const Drawing *d, PetscInt64 received, const Entry mirrors[], PetscInt start[], PetscInt next[])
{
  memset(next, 0, (size_t)d->rows * sizeof *next);
  for (PetscInt64 j = 0; j < received; j++) next[mirrors[j].row - d->first]++;
  for (PetscInt i = 0; i < d->rows; i++)
    for (PetscInt j = d->drawn.start[i]; j < d->drawn.start[i + 1]; j++) {
      const PetscInt local = d->drawn.column[j] - d->first;

      if (IsMine(d, d->drawn.column[j]) && local != i) next[local]++;
    }
  start[0] = 0;
  for (PetscInt i = 0; i < d->rows; i++) {
    start[i + 1] = start[i] + d->drawn.start[i + 1] - d->drawn.start[i] + next[i];
    next[i] = start[i + 1] - next[i];
  }
}

/* Lower ranks, this one, higher ranks: so each row's mirror entries rise. */
static void PlaceMirrors(const Drawing *d, PetscInt64 received, const Entry mirrors[], PetscInt next[],
                         PetscInt column[])
{
  PetscInt64 m = 0;

  for (; m < received && mirrors[m].column < d->first; m++)
    column[next[mirrors[m].row - d->first]++] = mirrors[m].column;
  for (PetscInt i = 0; i < d->rows; i++)
    for (PetscInt j = d->drawn.start[i]; j < d->drawn.start[i + 1]; j++) {
      const PetscInt local = d->drawn.column[j] - d->first;

      if (IsMine(d, d->drawn.column[j]) && local != i) column[next[local]++] = d->first + i;
    }
  for (; m < received; m++) column[next[mirrors[m].row - d->first]++] = mirrors[m].column;
}

static void MergeDrawn(const Drawing *d, BsbmRows *A)
{
  for (PetscInt i = 0; i < d->rows; i++) {
    const PetscInt *drawn = d->drawn.column + d->drawn.start[i], *const last = d->drawn.column + d->drawn.start[i + 1];
    PetscInt *out = A->column + A->start[i];
    const PetscInt *mirror = out + (last - drawn), *const end = A->column + A->start[i + 1];

    while (drawn < last) *out++ = mirror < end && *mirror < *drawn ? *mirror++ : *drawn++;
  }
}

static PetscErrorCode Symmetrize(MPI_Comm comm, const Drawing *d, BsbmRows *A)
{
  PetscInt64 received;
  PetscInt *next;
  Entry *mirrors;

  PetscCall(ExchangeMirrors(comm, d, &received, &mirrors));
  PetscCall(BsbmAllocate(d->rows + 1, &A->start));
  PetscCall(BsbmAllocate(d->rows, &next));
  CountRows(d, received, mirrors, A->start, next);
  PetscCall(BsbmRowsAllocate(A->start[d->rows], false, A));
  PlaceMirrors(d, received, mirrors, next, A->column);
  MergeDrawn(d, A);
  free(next);
  PetscCall(PetscFree(mirrors));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphDraw(MPI_Comm comm, BsbmModel model, uint64_t seed, BsbmGraph *graph)
{
  const int rank = BsbmRank(comm), size = BsbmSize(comm);
  const PetscInt first = BsbmSplitStart(model->nodes, size, rank);
  Drawing d = {.model = model, .first = first, .rows = BsbmSplitStart(model->nodes, size, rank + 1) - first};
  /* By Bernstein's inequality, the rows have more entries than this with a probability below 1e-40. */
  const PetscReal expected = BsbmModelNonzeros(model, first, d.rows), most = expected + 20 * sqrt(expected) + 200;
  BsbmRows A = {0};
  BsbmTimer timer;

  PetscCall(BsbmRequireIndexWidth(comm, most));
  PetscCall(BsbmRequireMemory(comm, (most + d.rows) * (sizeof(PetscInt) + sizeof(PetscReal)), "the graph"));
  PetscCall(BsbmTimerBegin(comm, "BsbmDraw", &timer));
  d.capacity = (PetscInt)most;
  PetscCall(PetscMalloc2(model->groups, &d.hazard, model->groups, &d.spacing));
  PetscCall(BsbmAllocate(d.rows + 1, &d.drawn.start));
  PetscCall(BsbmAllocate(d.capacity, &d.drawn.column));
  DrawRows(&d, seed);
  PetscCall(PetscFree2(d.hazard, d.spacing));
  PetscCall(Symmetrize(comm, &d, &A));
  BsbmRowsFree(&d.drawn);
  PetscCall(BsbmGraphAssemble(comm, model->nodes, d.rows, false, &A, graph));
  PetscCall(BsbmTimerEnd(&timer, NULL));
  return PETSC_SUCCESS;
}
