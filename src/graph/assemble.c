#include "graph/assemble.h"

#include <stdlib.h>

#include "core/dense.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/threads.h"

/* Threads take this many rows at a time. */
enum { PIECE_ROWS = 4096, WORD_BITS = 64 };

/* A bit for each node of another rank that a row refers to, and the number of such nodes before each word. */
typedef struct {
  uint64_t *bits;
  PetscInt *before;
} GhostSet;

typedef struct {
  BsbmGraph graph;
  const BsbmRows *A;
  int threads;
  PetscInt pieces;
  GhostSet ghosts; /* on several ranks */
} Work;

typedef struct {
  PetscInt64 nonzeros, loops, isolated;
} Counts;

static PetscInt PieceEnd(const Work *work, PetscInt piece)
{
  return piece * PIECE_ROWS + PetscMin(PIECE_ROWS, work->graph->rows - piece * PIECE_ROWS);
}

/* Most bits are set early on, and reading them leaves their cache line shared between the threads. */
static inline void MarkGhost(const GhostSet *set, PetscInt node)
{
  uint64_t *word = set->bits + (size_t)node / WORD_BITS;
  const uint64_t bit = (uint64_t)1 << (size_t)node % WORD_BITS;

  if (!(__atomic_load_n(word, __ATOMIC_RELAXED) & bit)) __atomic_fetch_or(word, bit, __ATOMIC_RELAXED);
}

static inline PetscInt GhostIndex(const GhostSet *set, PetscInt node)
{
  const size_t word = (size_t)node / WORD_BITS;
  const uint64_t below = ((uint64_t)1 << (size_t)node % WORD_BITS) - 1;

  return set->before[word] + __builtin_popcountll(set->bits[word] & below);
}

/* The degrees and counts of some rows, their lengths in the two parts of L, and their ghosts. */
BSBM_VECTORIZED static Counts SurveyPiece(const Work *work, PetscInt piece)
{
  const BsbmGraph graph = work->graph;
  const PetscInt first = graph->first, end = first + graph->rows, *column = work->A->column;
  const PetscInt last = PieceEnd(work, piece);
  Counts counts = {0};

  for (PetscInt i = piece * PIECE_ROWS; i < last; i++) {
    const PetscInt from = work->A->start[i], to = work->A->start[i + 1];
    PetscReal degree = graph->weighted ? 0 : to - from;
    PetscInt low = from, high = to, loops = 0;

    for (; low < to && column[low] < first; low++) MarkGhost(&work->ghosts, column[low]);
    for (; high > low && column[high - 1] >= end; high--) MarkGhost(&work->ghosts, column[high - 1]);
    for (PetscInt j = low; j < high; j++) loops += column[j] == first + i;
    for (PetscInt j = from; graph->weighted && j < to; j++) degree += work->A->value[j];
    graph->degree[i] = degree;
    graph->own.start[i + 1] = high - low;
    graph->halo.start[i + 1] = (to - from) - (high - low);
    counts.loops += loops;
    counts.isolated += from == to;
  }
  return counts;
}

static PetscErrorCode Survey(const Work *work)
{
  const BsbmGraph graph = work->graph;
  PetscInt64 total[3] = {work->A->start[graph->rows], 0, 0};
  Counts *counts;

  PetscCall(BsbmAllocate(graph->rows, &graph->degree));
  PetscCall(BsbmAllocate((size_t)graph->rows + 1, &graph->own.start));
  PetscCall(BsbmAllocate((size_t)graph->rows + 1, &graph->halo.start));
  PetscCall(PetscMalloc1(work->pieces, &counts));
  BSBM_PARALLEL_FOR_UNEVEN(work->threads)
  for (PetscInt piece = 0; piece < work->pieces; piece++) counts[piece] = SurveyPiece(work, piece);
  for (PetscInt piece = 0; piece < work->pieces; piece++) {
    total[1] += counts[piece].loops;
    total[2] += counts[piece].isolated;
  }
  PetscCall(BsbmSumCounts(graph->comm, 3, total));
  graph->nonzeros = total[0];
  graph->loops = total[1];
  graph->isolated = total[2];
  graph->edges = (graph->nonzeros + graph->loops) / 2;
  BsbmRowsAccumulate(graph->rows, graph->own.start);
  BsbmRowsAccumulate(graph->rows, graph->halo.start);
  return PetscFree(counts);
}

/* Returns the number of all ghosts. */
BSBM_VECTORIZED static PetscInt CountGhosts(const GhostSet *set, size_t words)
{
  PetscInt count = 0;

  for (size_t w = 0; w < words; w++) {
    set->before[w] = count;
    count += __builtin_popcountll(set->bits[w]);
  }
  return count;
}

static PetscErrorCode MarkWholeRuns(const Work *work, size_t words)
{
  const GhostSet *set = &work->ghosts;
  const PetscInt *ranges = work->graph->ranges;
  const int size = BsbmSize(work->graph->comm);
  PetscInt *before;

  PetscCall(PetscMalloc1(size + 1, &before));
  (void)CountGhosts(set, words);
  for (int r = 0; r <= size; r++) before[r] = GhostIndex(set, ranges[r]);
  for (int r = 0; r < size; r++) {
    if (before[r + 1] - before[r] < BSBM_HALO_WHOLE_SHARE * (ranges[r + 1] - ranges[r])) continue;
    for (PetscInt node = ranges[r]; node < ranges[r + 1]; node++)
      set->bits[(size_t)node / WORD_BITS] |= (uint64_t)1 << (size_t)node % WORD_BITS;
  }
  return PetscFree(before);
}

static PetscErrorCode ListGhosts(const Work *work, size_t words)
{
  const BsbmGraph graph = work->graph;
  const GhostSet *set = &work->ghosts;

  if (words > 0) PetscCall(MarkWholeRuns(work, words));
  graph->ghosts = CountGhosts(set, words);
  PetscCall(BsbmAllocate(graph->ghosts, &graph->ghost));
  BSBM_PARALLEL_FOR(work->threads)
  for (size_t w = 0; w < words; w++) {
    PetscInt *ghost = graph->ghost + set->before[w];

    for (uint64_t left = set->bits[w]; left; left &= left - 1)
      *ghost++ = (PetscInt)(w * WORD_BITS) + __builtin_ctzll(left);
  }
  return PETSC_SUCCESS;
}

BSBM_VECTORIZED static void SplitPiece(const Work *work, PetscInt piece)
{
  const BsbmGraph graph = work->graph;
  const BsbmRows *A = work->A, *own = &graph->own, *halo = &graph->halo;
  const PetscInt first = graph->first, last = PieceEnd(work, piece);

  for (PetscInt i = piece * PIECE_ROWS; i < last; i++) {
    const PetscInt end = A->start[i + 1], inside = own->start[i + 1] - own->start[i], o = own->start[i];
    PetscInt j = A->start[i], h = halo->start[i];

    for (; j < end && A->column[j] < first; j++) {
      if (A->value) halo->value[h] = A->value[j];
      halo->column[h++] = GhostIndex(&work->ghosts, A->column[j]);
    }
    for (PetscInt e = 0; e < inside; e++) own->column[o + e] = A->column[j + e] - first;
    if (A->value) memcpy(own->value + o, A->value + j, (size_t)inside * sizeof *A->value);
    for (j += inside; j < end; j++) {
      if (A->value) halo->value[h] = A->value[j];
      halo->column[h++] = GhostIndex(&work->ghosts, A->column[j]);
    }
  }
}

/* PETSc's two parts: this rank's own columns, and the rest. */
static PetscErrorCode Split(const Work *work, BsbmRows *A)
{
  const BsbmGraph graph = work->graph;

  PetscCall(BsbmRowsAllocate(graph->halo.start[graph->rows], graph->weighted, &graph->halo));
  if (graph->ghosts == 0 && graph->first == 0) {
    free(graph->own.start);
    graph->own = *A;
    *A = (BsbmRows){0};
    return PETSC_SUCCESS;
  }
  PetscCall(BsbmRowsAllocate(graph->own.start[graph->rows], graph->weighted, &graph->own));
  BSBM_PARALLEL_FOR_UNEVEN(work->threads)
  for (PetscInt piece = 0; piece < work->pieces; piece++) SplitPiece(work, piece);
  BsbmRowsFree(A);
  return PETSC_SUCCESS;
}

static PetscErrorCode PrepareValues(BsbmGraph graph)
{
  if (!graph->weighted) PetscCall(BsbmAllocate(graph->own.start[graph->rows], &graph->own.value));
  if (!graph->weighted) PetscCall(BsbmAllocate(graph->halo.start[graph->rows], &graph->halo.value));
  PetscCall(BsbmGraphRootDegrees(graph, &graph->inverse_roots));
  PetscReal *root = graph->inverse_roots;
  BSBM_PARALLEL_FOR(graph->threads)
  for (PetscInt i = 0; i < graph->rows + graph->ghosts; i++) root[i] = root[i] > 0 ? 1 / root[i] : 0;
  if (graph->weighted) BsbmGraphScale(graph);
  return PETSC_SUCCESS;
}

/* A halo part whose first row has each ghost once. */
static PetscErrorCode MakeGhostRow(BsbmGraph graph, BsbmRows *halo)
{
  PetscCall(BsbmAllocate((size_t)graph->rows + 1, &halo->start));
  PetscCall(BsbmRowsAllocate(graph->ghosts, true, halo));
  for (PetscInt i = 0; i <= graph->rows; i++) halo->start[i] = i > 0 ? graph->ghosts : 0;
  PetscCall(PetscArraycpy(halo->column, graph->ghost, graph->ghosts));
  return PetscArrayzero(halo->value, graph->ghosts);
}

/* PETSc finds the ghosts by hashing every entry of the halo part twice, on one thread. So it is shown each ghost once,
   and then given the real part, whose columns already index the same rising list. It keeps the arrays. */
static PetscErrorCode CreateMatrix(BsbmGraph graph)
{
  const BsbmRows *own = &graph->own, *halo = &graph->halo;
  BsbmRows ghost_row = {0};
  Mat shown, real;

  PetscCall(MakeGhostRow(graph, &ghost_row));
  PetscCall(MatCreateMPIAIJWithSplitArrays(graph->comm, graph->rows, graph->rows, graph->nodes, graph->nodes,
                                           own->start, own->column, own->value, ghost_row.start, ghost_row.column,
                                           ghost_row.value, &graph->L));
  PetscCall(MatMPIAIJGetSeqAIJ(graph->L, NULL, &shown, NULL));
  PetscCall(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, graph->rows, graph->ghosts, halo->start, halo->column,
                                      halo->value, &real));
  PetscCall(MatHeaderReplace(shown, &real));
  BsbmRowsFree(&ghost_row);
  return MatSetOption(graph->L, MAT_SYMMETRIC, PETSC_TRUE);
}

static PetscErrorCode CreateEmpty(const BsbmAssembly *assembly, BsbmGraph *graph)
{
  const int size = BsbmSize(assembly->comm);
  BsbmGraph g;

  PetscCall(PetscNew(&g));
  *graph = g;
  *g = (struct BsbmGraph_){.nodes = assembly->nodes, .rows = assembly->rows, .weighted = assembly->weighted};
  PetscCall(PetscCommDuplicate(assembly->comm, &g->comm, NULL));
  PetscCall(PetscMalloc1(size + 1, &g->ranges));
  PetscCallMPI(MPI_Allgather(&g->rows, 1, MPIU_INT, g->ranges + 1, 1, MPIU_INT, g->comm));
  BsbmRowsAccumulate(size, g->ranges);
  g->first = g->ranges[BsbmRank(g->comm)];
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmGraphAssemble(const BsbmAssembly *assembly, BsbmRows *adjacency, BsbmGraph *graph)
{
  const PetscInt rows = assembly->rows;
  const size_t words = rows > 0 && rows < assembly->nodes ? (size_t)assembly->nodes / WORD_BITS + 1 : 0;
  Work work = {.A = adjacency,
               .threads = BsbmThreadsFor(assembly->threads, adjacency->start[rows]),
               .pieces = rows / PIECE_ROWS + (rows % PIECE_ROWS > 0)};

  PetscCall(CreateEmpty(assembly, graph));
  work.graph = *graph;
  work.graph->threads = work.threads;
  PetscCall(PetscCalloc2(words, &work.ghosts.bits, words, &work.ghosts.before));
  PetscCall(Survey(&work));
  PetscCall(ListGhosts(&work, words));
  PetscCall(Split(&work, adjacency));
  PetscCall(PetscFree2(work.ghosts.bits, work.ghosts.before));
  if (assembly->matrix || assembly->weighted) PetscCall(PrepareValues(*graph));
  if (assembly->matrix) PetscCall(CreateMatrix(*graph));
  return PETSC_SUCCESS;
}
