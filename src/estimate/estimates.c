#include "estimate/estimates.h"

PetscErrorCode BsbmEstimatesClear(BsbmEstimates *estimates)
{
  const BsbmPlanted missing = {.a = NAN, .b = NAN};

  PetscCall(PetscFree(estimates->omega));
  PetscCall(PetscFree(estimates->omega_errors));
  PetscCall(PetscFree(estimates->omega_relative));
  *estimates = (BsbmEstimates){.degree = NAN, .planted = {missing, missing, missing}, .planted_errors = missing};
  return PETSC_SUCCESS;
}
