#include "dynamics/form.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "core/threads.h"

/* An isolated node has a zero row whatever the operator, so any positive number serves as its degree. */
static PetscReal DegreeOrOne(BsbmGraph graph, PetscInt i)
{
  return graph->degree[i] > 0 ? graph->degree[i] : 1;
}

/* D^(-1) A = D^(-1/2) L D^(1/2), A D^(-1) = D^(1/2) L D^(-1/2) and A = D^(1/2) L D^(1/2). */
static PetscReal Scale(const BsbmForm *form, PetscReal degree)
{
  switch (form->kind) {
  case BSBM_OPERATOR_NORMALIZED:
    return form->pattern ? sqrt(1 / degree) : 1;
  case BSBM_OPERATOR_WALK:
    return form->pattern ? 1 / degree : sqrt(1 / degree);
  default:
    return form->pattern ? 1 : sqrt(degree);
  }
}

static PetscReal Factor(const BsbmForm *form, PetscReal degree, PetscReal largest)
{
  if (form->kind != BSBM_OPERATOR_ADJACENCY) return 1 / degree;
  return (form->pattern ? 1 : degree) / largest;
}

/* The state z over that of the symmetric matrix, L or A, to which the operator is similar. */
static PetscReal Similarity(const BsbmForm *form, PetscReal degree)
{
  if (form->kind == BSBM_OPERATOR_ADJACENCY) return form->pattern ? 1 : sqrt(degree);
  return form->pattern ? sqrt(1 / degree) : 1;
}

PetscErrorCode BsbmFormCreate(BsbmGraph graph, BsbmOperator kind, bool pattern, PetscReal largest, int threads,
                              BsbmForm *form)
{
  *form = (BsbmForm){.kind = kind, .pattern = pattern};
  PetscCall(BsbmAllocate(graph->rows, &form->scale));
  if (pattern || kind == BSBM_OPERATOR_ADJACENCY) PetscCall(BsbmAllocate(graph->rows, &form->factor));
  BSBM_PARALLEL_FOR(BsbmThreadsFor(threads, graph->rows))
  for (PetscInt i = 0; i < graph->rows; i++) {
    form->scale[i] = Scale(form, DegreeOrOne(graph, i));
    if (form->factor) form->factor[i] = graph->degree[i] > 0 ? Factor(form, graph->degree[i], largest) : 0;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmFormAddStationary(BsbmGraph graph, const BsbmPerron *perron, BsbmForm *form)
{
  PetscReal volume = 0, peak = 0;

  PetscCall(BsbmAllocate(graph->rows, &form->left));
  PetscCall(BsbmAllocate(graph->rows, &form->right));
  for (PetscInt i = 0; i < graph->rows; i++) volume += graph->degree[i];
  PetscCall(BsbmSum(graph->comm, 1, &volume));
  for (PetscInt i = 0; i < graph->rows; i++) {
    const PetscReal similarity = Similarity(form, DegreeOrOne(graph, i));
    PetscReal unit = graph->degree[i] > 0 ? sqrt(graph->degree[i] / volume) : 0;

    if (form->kind == BSBM_OPERATOR_ADJACENCY) unit = perron->vector ? perron->vector[i] : 0;
    form->left[i] = unit / similarity;
    form->right[i] = unit * similarity;
    peak = PetscMax(peak, fabs(form->right[i]));
  }
  /* Both must be in the range of a float, whatever the unit of the weights. */
  PetscCall(BsbmMax(graph->comm, 1, &peak));
  for (PetscInt i = 0; peak > 0 && i < graph->rows; i++) {
    form->left[i] *= peak;
    form->right[i] /= peak;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmFormRange(BsbmGraph graph, const BsbmForm *form, PetscReal *range)
{
  PetscReal most[2] = {0, -INFINITY}; /* of the scale, and of its negative */

  for (PetscInt i = 0; i < graph->rows; i++) {
    most[0] = PetscMax(most[0], form->scale[i]);
    most[1] = PetscMax(most[1], -form->scale[i]);
  }
  PetscCall(BsbmMax(graph->comm, 2, most));
  *range = -most[0] / most[1];
  return PETSC_SUCCESS;
}

void BsbmFormFree(BsbmForm *form)
{
  free(form->scale);
  free(form->factor);
  free(form->left);
  free(form->right);
}
