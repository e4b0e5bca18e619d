/* The memory limit of the panel kernel: a bare loop that makes the same random panel reads on the same graph, and
   nothing else: no rows, no stores, no halo. Prints the seconds it would take for the whole diffusion, at the best of
   several prefetch distances. Usage: limit NODES GROUPS DEGREE SNR SAMPLES TIME */
#include <slepcsys.h>
#include <stdlib.h>

#include "core/dense.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "dynamics/dynamics.h"
#include "dynamics/halo.h"

enum { PASSES = 3 };

static inline __attribute__((always_inline)) double ReadRows(PetscInt count, const PetscInt column[],
                                                             const PetscReal panel[], int width, int ahead)
{
  double sum[32] = {0};

  for (PetscInt j = 0; j < count; j++) {
    const PetscReal *row = panel + (size_t)column[j] * width, *later = panel + (size_t)column[j + ahead] * width;

    for (int at = 0; at < width; at += 8) __builtin_prefetch(later + at);
    for (int at = 0; at < width; at++) sum[at] += row[at];
  }
  for (int at = 1; at < width; at++) sum[0] += sum[at];
  return sum[0];
}

BSBM_VECTORIZED static double Read(const BsbmRows *matrix, PetscInt rows, const PetscReal panel[], int width, int ahead)
{
  if (width == 8) return ReadRows(matrix->start[rows], matrix->column, panel, 8, ahead);
  if (width == 16) return ReadRows(matrix->start[rows], matrix->column, panel, 16, ahead);
  return ReadRows(matrix->start[rows], matrix->column, panel, 32, ahead);
}

static PetscErrorCode SecondsPerStep(BsbmGraph graph, int width, PetscReal *best)
{
  const double reads = (double)width * (graph->own.start[graph->rows] + graph->halo.start[graph->rows]);
  PetscReal *panel;
  BsbmHalo halo;

  PetscCall(BsbmHaloCreate(graph, width, &halo));
  PetscCall(BsbmAllocate((size_t)graph->rows * width, &panel));
  for (size_t i = 0; i < (size_t)graph->rows * width; i++) panel[i] = 1;
  PetscCall(BsbmHaloBegin(&halo, panel));
  PetscCall(BsbmHaloEnd(&halo, panel));
  *best = INFINITY;
  for (int ahead = 16; ahead <= BSBM_ROW_PADDING; ahead *= 2) {
    PetscReal seconds = 0, sum = 0;
    BsbmTimer timer;

    PetscCall(BsbmTimerBegin(graph->comm, "Limit", &timer));
    for (int pass = 0; pass < PASSES; pass++)
      sum += Read(&graph->own, graph->rows, panel, width, ahead) +
             Read(&halo.matrix, graph->rows, halo.panel, width, ahead);
    PetscCall(BsbmTimerEnd(&timer, &seconds));
    PetscCheck(sum == PASSES * reads, PETSC_COMM_SELF, PETSC_ERR_PLIB, "the loop did not make every read");
    *best = fmin(*best, seconds / PASSES);
  }
  free(panel);
  return BsbmHaloDestroy(&halo);
}

int main(int argc, char **argv)
{
  enum { NODES, GROUPS, DEGREE, SNR, SAMPLES, TIME, ARGUMENTS };
  PetscReal value[ARGUMENTS], a, b, seconds = 0;
  BsbmModel model;
  BsbmGraph graph;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  BsbmRequire(argc > ARGUMENTS, "usage: limit NODES GROUPS DEGREE SNR SAMPLES TIME");
  for (int i = 0; i < ARGUMENTS; i++) value[i] = strtod(argv[i + 1], NULL);
  const int width = (int)BsbmPanelWidth((PetscInt)value[SAMPLES]);
  PetscCall(BsbmPlantedFromSNR((PetscInt)value[GROUPS], value[DEGREE], value[SNR], &a, &b));
  PetscCall(BsbmModelCreatePlanted((PetscInt)value[NODES], (PetscInt)value[GROUPS], a, b, &model));
  PetscCall(BsbmGraphDraw(PETSC_COMM_WORLD, model, 1, &graph));
  PetscCall(SecondsPerStep(graph, width, &seconds));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%g\n", seconds * value[TIME] * ceil(value[SAMPLES] / width)));
  PetscCall(BsbmGraphDestroy(&graph));
  PetscCall(BsbmModelDestroy(&model));
  return SlepcFinalize();
}
