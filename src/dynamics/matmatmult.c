/* The dynamics through PETSc's MatMatMult, in doubles and on one thread: the check on the panel kernel. */
#include "dynamics/stepper.h"

/* Two products take turns, since reusing a matrix that MatMatMult did not make repeats the symbolic phase. */
typedef struct {
  struct BsbmStepper_ base;
  BsbmStepperSettings settings;
  Mat L;
  Vec factor; /* or NULL */
  Mat loaded, product[2];
  Mat state; /* one of those three */
  int turn;
} Products;

static PetscInt Take(BsbmStepper stepper, const BsbmBlock *rest)
{
  (void)stepper;
  return rest->columns;
}

static PetscErrorCode Load(BsbmStepper stepper, const BsbmBlock *states)
{
  Products *p = (Products *)stepper;
  const PetscReal *scale = p->settings.form->scale;
  BsbmBlock to;

  p->state = p->loaded;
  PetscCall(BsbmBlockOpen(p->state, &to));
  for (PetscInt j = 0; j < to.columns; j++)
    for (PetscInt i = 0; i < to.rows; i++) BsbmBlockColumn(&to, j)[i] = BsbmBlockColumn(states, j)[i] * scale[i];
  return BsbmBlockClose(p->state, &to);
}

static PetscErrorCode Store(BsbmStepper stepper, const BsbmBlock *states)
{
  const Products *p = (Products *)stepper;
  const PetscReal *scale = p->settings.form->scale;
  BsbmBlock from;

  PetscCall(BsbmBlockOpenRead(p->state, &from));
  for (PetscInt j = 0; j < from.columns; j++)
    for (PetscInt i = 0; i < from.rows; i++) BsbmBlockColumn(states, j)[i] = BsbmBlockColumn(&from, j)[i] / scale[i];
  return BsbmBlockCloseRead(p->state, &from);
}

static PetscErrorCode Multiply(Products *p, Mat *current)
{
  Mat *product = &p->product[p->turn];

  PetscCall(MatMatMult(p->L, *current, *product ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, PETSC_DEFAULT, product));
  if (p->factor) PetscCall(MatDiagonalScale(*product, p->factor, NULL));
  p->turn = 1 - p->turn;
  *current = *product;
  return PETSC_SUCCESS;
}

static PetscErrorCode Step(BsbmStepper stepper)
{
  Products *p = (Products *)stepper;
  const BsbmFilter *f = p->settings.filter;
  Mat current = p->state;

  for (PetscInt l = f->order; l > 0; l--) {
    PetscCall(Multiply(p, &current));
    if (l == f->order && f->alpha[l] != 1) PetscCall(MatScale(current, f->alpha[l]));
    if (f->alpha[l - 1] != 0) PetscCall(MatAXPY(current, f->alpha[l - 1], p->state, SAME_NONZERO_PATTERN));
  }
  /* Horner's rule needs both products and the state beside them. */
  if (f->order > 1) PetscCall(MatCopy(current, p->loaded, SAME_NONZERO_PATTERN));
  else p->state = current;
  return PETSC_SUCCESS;
}

/* Each product holds a reference to the other, its factor, so neither would be freed without clearing. In PETSc 3.25
   their local blocks do the same. */
static PetscErrorCode DestroyProduct(Mat *product)
{
  Mat local;

  if (!*product) return PETSC_SUCCESS;
  PetscCall(MatDenseGetLocalMatrix(*product, &local));
  PetscCall(MatProductClear(local));
  PetscCall(MatProductClear(*product));
  return MatDestroy(product);
}

static PetscErrorCode Destroy(BsbmStepper stepper)
{
  Products *p = (Products *)stepper;

  for (int turn = 0; turn < 2; turn++) PetscCall(DestroyProduct(&p->product[turn]));
  PetscCall(MatDestroy(&p->loaded));
  PetscCall(VecDestroy(&p->factor));
  return PetscFree(p);
}

PetscErrorCode BsbmMatMatMultStepperCreate(const BsbmStepperSettings *settings, BsbmStepper *stepper)
{
  const BsbmGraph graph = settings->graph;
  Products *p;
  Mat loaded;

  PetscCall(BsbmBlockCreate(graph->comm, graph->rows, graph->nodes, settings->samples, &loaded));
  PetscCall(PetscNew(&p));
  *p = (Products){.base = {.Take = Take, .Load = Load, .Step = Step, .Store = Store, .Destroy = Destroy},
                  .settings = *settings,
                  .loaded = loaded};
  PetscCall(BsbmGraphGetOperator(graph, &p->L));
  if (settings->form->factor)
    PetscCall(VecCreateMPIWithArray(graph->comm, 1, graph->rows, graph->nodes, settings->form->factor, &p->factor));
  *stepper = &p->base;
  return PETSC_SUCCESS;
}
