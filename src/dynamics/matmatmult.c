/* The dynamics through PETSc's MatMatMult: the check on the panel kernel, and its baseline. */
#include "dynamics/dynamics.h"

/* Two products take turns, since reusing a matrix that MatMatMult did not make repeats the symbolic phase. */
typedef struct {
  Mat result[2];
  int turn;
} Products;

static PetscErrorCode Multiply(Mat L, Products *products, Mat *current)
{
  Mat *result = &products->result[products->turn];

  PetscCall(MatMatMult(L, *current, *result ? MAT_REUSE_MATRIX : MAT_INITIAL_MATRIX, PETSC_DEFAULT, result));
  products->turn = 1 - products->turn;
  *current = *result;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmAdvanceMatMatMult(BsbmDynamics dynamics, PetscInt steps, Mat X)
{
  const BsbmFilter *f = &dynamics->filter;
  Products products = {{NULL, NULL}, 0};
  Mat state = X;

  for (PetscInt t = 0; t < steps; t++) {
    Mat current = state;

    for (PetscInt l = f->order; l > 0; l--) {
      PetscCall(Multiply(dynamics->graph->L, &products, &current));
      if (l == f->order && f->alpha[l] != 1) PetscCall(MatScale(current, f->alpha[l]));
      if (f->alpha[l - 1] != 0) PetscCall(MatAXPY(current, f->alpha[l - 1], state, SAME_NONZERO_PATTERN));
    }
    /* Horner's rule needs both products and the state beside them. */
    if (f->order > 1 || t == steps - 1) PetscCall(MatCopy(current, X, SAME_NONZERO_PATTERN));
    else state = current;
    BsbmMonitorTell(&dynamics->monitor, "diffusion", (t + 1.0) / steps);
  }
  /* Each product holds a reference to the other, its factor, so neither would be freed without clearing. */
  for (int turn = 0; turn < 2; turn++) {
    if (products.result[turn]) PetscCall(MatProductClear(products.result[turn]));
    PetscCall(MatDestroy(&products.result[turn]));
  }
  return PETSC_SUCCESS;
}
