/* Two figures for the speed benchmark, printed as JSON. "graph": the seconds to draw the graph and give L its values.
   "limit": those that the whole diffusion would take in a bare loop that makes the panel kernel's random reads and
   nothing else, at the best of several prefetch distances.
   Usage: limit NODES GROUPS DEGREE SNR SAMPLES TIME THREADS */
#include <slepcsys.h>
#include <stdlib.h>

#include "core/dense.h"
#include "core/memory.h"
#include "core/threads.h"
#include "dynamics/product.h"

enum { PASSES = 2, WIDTH = BSBM_WIDE_ROW_BYTES / sizeof(PetscReal), LINE = 8, PIECES = 512, LEAST_AHEAD = 16 };

BSBM_VECTORIZED static double Read(const PetscInt column[], PetscInt64 from, PetscInt64 to, const PetscReal panel[],
                                   int ahead)
{
  double sum[WIDTH] = {0};

  for (PetscInt64 j = from; j < to; j++) {
    const PetscReal *row = panel + (size_t)column[j] * WIDTH, *later = panel + (size_t)column[j + ahead] * WIDTH;

    for (int at = 0; at < WIDTH; at += LINE) __builtin_prefetch(later + at);
    for (int at = 0; at < WIDTH; at++) sum[at] += row[at];
  }
  return BsbmTotal(WIDTH, sum);
}

static PetscErrorCode SecondsPerStep(BsbmGraph graph, int threads, PetscReal *best)
{
  const PetscInt nonzeros = BsbmGraphLocalNonzeros(graph);
  PetscReal *panel, sums[PIECES];

  PetscCall(BsbmAllocate((size_t)graph->rows * WIDTH, &panel));
  for (size_t i = 0; i < (size_t)graph->rows * WIDTH; i++) panel[i] = 1;
  *best = INFINITY;
  for (int ahead = LEAST_AHEAD; ahead <= BSBM_ROW_PADDING; ahead *= 2) {
    const double start = MPI_Wtime();

    for (int pass = 0; pass < PASSES; pass++) {
      BSBM_PARALLEL_FOR_UNEVEN(threads)
      for (int p = 0; p < PIECES; p++)
        sums[p] = Read(graph->own.column, BsbmPartStart(nonzeros, PIECES, p), BsbmPartStart(nonzeros, PIECES, p + 1),
                       panel, ahead);
      PetscCheck(BsbmTotal(PIECES, sums) == (double)WIDTH * nonzeros, PETSC_COMM_SELF, PETSC_ERR_PLIB,
                 "the loop did not make every read");
    }
    *best = fmin(*best, (MPI_Wtime() - start) / PASSES);
  }
  free(panel);
  return PETSC_SUCCESS;
}

int main(int argc, char **argv)
{
  enum { NODES, GROUPS, DEGREE, SNR, SAMPLES, TIME, THREADS, ARGUMENTS };
  PetscReal value[ARGUMENTS], a, b, step = 0;
  BsbmModel model;
  BsbmGraph graph;
  Mat L;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  BsbmRequire(argc > ARGUMENTS, "usage: limit NODES GROUPS DEGREE SNR SAMPLES TIME THREADS");
  for (int i = 0; i < ARGUMENTS; i++) value[i] = strtod(argv[i + 1], NULL);
  PetscCall(BsbmPlantedFromSNR((PetscInt)value[GROUPS], value[DEGREE], value[SNR], &a, &b));
  PetscCall(BsbmModelCreatePlanted((PetscInt)value[NODES], (PetscInt)value[GROUPS], a, b, &model));
  const double start = MPI_Wtime();
  PetscCall(BsbmGraphDrawThreaded(PETSC_COMM_SELF, model, 1, (PetscInt)value[THREADS], &graph));
  PetscCall(BsbmGraphGetOperator(graph, &L));
  const double drawing = MPI_Wtime() - start;
  PetscCall(SecondsPerStep(graph, (int)value[THREADS], &step));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "{\"graph\": %f, \"limit\": %f}\n", drawing,
                        step * value[TIME] * ceil(value[SAMPLES] / WIDTH)));
  PetscCall(BsbmGraphDestroy(&graph));
  PetscCall(BsbmModelDestroy(&model));
  return SlepcFinalize();
}
