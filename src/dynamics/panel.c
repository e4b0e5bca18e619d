/* The panel kernel. Samples are independent, so a few at a time go through all the steps, stored row by row: every
   nonzero of L then uses whole cache lines. An unweighted graph is run in the state z = D^(-1/2) x, where a step of L
   is z <- D^(-1) A z and reads no matrix values. */
#include <stdlib.h>

#include "core/memory.h"
#include "dynamics/dynamics.h"
#include "dynamics/halo.h"

enum { TILE = 64 }; /* rows transposed at a time */

typedef struct {
  BsbmDynamics dynamics;
  PetscInt width;
  PetscReal *state, *work[2];
  PetscReal *scale, *factor; /* z = scale x; 1 / degree, or NULL if weighted */
  BsbmHalo halo;
} Panels;

PetscInt BsbmPanelWidth(PetscInt samples)
{
  return samples <= 8 ? 8 : 16;
}

static PetscErrorCode Create(BsbmDynamics dynamics, PetscInt samples, Panels *p)
{
  const BsbmGraph graph = dynamics->graph;

  *p = (Panels){dynamics, dynamics->width ? dynamics->width : BsbmPanelWidth(samples), .state = NULL};
  PetscCall(BsbmHaloCreate(graph, p->width, &p->halo));
  PetscCall(BsbmAllocate((size_t)graph->rows * p->width, &p->state));
  for (int w = 0; w < PetscMin(2, dynamics->filter.order); w++)
    PetscCall(BsbmAllocate((size_t)graph->rows * p->width, &p->work[w]));
  PetscCall(BsbmAllocate(graph->rows, &p->scale));
  if (!graph->weighted) PetscCall(BsbmAllocate(graph->rows, &p->factor));
  for (PetscInt i = 0; i < graph->rows; i++) {
    if (p->factor) p->factor[i] = graph->degree[i] > 0 ? 1 / graph->degree[i] : 1;
    p->scale[i] = p->factor ? sqrt(p->factor[i]) : 1;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Destroy(Panels *p)
{
  free(p->state), free(p->work[0]), free(p->work[1]), free(p->scale), free(p->factor);
  return BsbmHaloDestroy(&p->halo);
}

static void Load(Panels *p, const BsbmBlock *block, PetscInt first, PetscInt columns)
{
  for (PetscInt tile = 0; tile < block->rows; tile += TILE) {
    const PetscInt end = tile + PetscMin(TILE, block->rows - tile);

    for (PetscInt j = 0; j < p->width; j++) {
      const PetscReal *column = j < columns ? BsbmBlockColumn(block, first + j) : NULL;

      for (PetscInt i = tile; i < end; i++) p->state[(size_t)i * p->width + j] = column ? p->scale[i] * column[i] : 0;
    }
  }
}

static void Store(const Panels *p, const BsbmBlock *block, PetscInt first, PetscInt columns)
{
  for (PetscInt tile = 0; tile < block->rows; tile += TILE) {
    const PetscInt end = tile + PetscMin(TILE, block->rows - tile);

    for (PetscInt j = 0; j < columns; j++) {
      PetscReal *column = BsbmBlockColumn(block, first + j);

      for (PetscInt i = tile; i < end; i++) column[i] = p->state[(size_t)i * p->width + j] / p->scale[i];
    }
  }
}

/* out = gain L in + blend state. The halo travels while the rank's own columns are multiplied. */
static PetscErrorCode Multiply(Panels *p, PetscReal gain, const PetscReal in[], PetscReal blend, PetscReal out[])
{
  const BsbmDynamics dynamics = p->dynamics;
  const BsbmGraph graph = dynamics->graph;
  BsbmProduct own = {graph->rows, p->width, graph->own, in, p->state, p->factor, out, gain, blend, false}, rest = own;

  rest.matrix = p->halo.matrix, rest.in = p->halo.panel, rest.resume = true;
  if (!graph->weighted) own.matrix.value = rest.matrix.value = NULL;
  if (p->halo.count) own.factor = NULL, own.gain = 1, own.blend = 0;
  PetscCall(BsbmHaloBegin(&p->halo, in));
  BsbmProductRun(dynamics->instructions, &own);
  PetscCall(BsbmHaloEnd(&p->halo, in));
  if (p->halo.count) BsbmProductRun(dynamics->instructions, &rest);
  dynamics->halo.bytes += (PetscInt64)p->halo.count * p->width * (PetscInt64)sizeof *in;
  dynamics->halo.messages += p->halo.senders;
  return PetscLogFlops(2.0 * p->width * ((double)graph->own.start[graph->rows] + graph->halo.start[graph->rows]));
}

/* state <- f(L) state, by Horner's rule. */
static PetscErrorCode Step(Panels *p)
{
  const BsbmFilter *f = &p->dynamics->filter;
  PetscReal *const before = p->state;
  int w = 0;

  PetscCall(Multiply(p, f->alpha[f->order], before, f->alpha[f->order - 1], p->work[0]));
  for (PetscInt l = f->order - 2; l >= 0; l--, w = 1 - w)
    PetscCall(Multiply(p, 1, p->work[w], f->alpha[l], p->work[1 - w]));
  p->state = p->work[w];
  p->work[w] = before;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmAdvancePanels(BsbmDynamics dynamics, PetscInt steps, Mat X)
{
  BsbmBlock block;
  Panels p;

  PetscCall(BsbmBlockOpen(X, &block));
  PetscCall(Create(dynamics, block.columns, &p));
  for (PetscInt first = 0; first < block.columns; first += p.width) {
    const PetscInt columns = PetscMin(p.width, block.columns - first);

    Load(&p, &block, first, columns);
    for (PetscInt t = 0; t < steps; t++) {
      PetscCall(Step(&p));
      BsbmMonitorTell(&dynamics->monitor, "diffusion", (first + columns * (t + 1.0) / steps) / block.columns);
    }
    Store(&p, &block, first, columns);
  }
  PetscCall(Destroy(&p));
  PetscCall(BsbmBlockClose(X, &block));
  return PETSC_SUCCESS;
}
