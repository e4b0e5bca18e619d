/* The public settings and results that concern the dynamics and the block model. */
#include "inference/inference.h"

PetscErrorCode BsbmInferenceSetTime(BsbmInference inference, PetscInt time)
{
  BsbmRequire(time >= 0, "the time cannot be %" PetscInt_FMT, time);
  inference->settings.time = time;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetFilter(BsbmInference inference, PetscInt order, const PetscReal alpha[])
{
  return BsbmFilterSet(&inference->settings.filter, order, alpha);
}

PetscErrorCode BsbmInferenceSetDegree(BsbmInference inference, PetscReal degree)
{
  BsbmRequire(degree >= 0 && isfinite(degree), "the mean degree cannot be %g", degree);
  inference->settings.degree = degree;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetDisassortative(BsbmInference inference, PetscBool disassortative)
{
  inference->settings.disassortative = disassortative;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetDegree(BsbmInference inference, PetscReal *degree, PetscBool *estimated)
{
  PetscCall(BsbmRequireSolved(inference));
  if (degree) *degree = inference->found.estimates.degree;
  if (estimated) *estimated = (PetscBool)inference->found.estimates.degree_estimated;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetPlanted(BsbmInference inference, BsbmEstimator estimator, PetscReal *a, PetscReal *b)
{
  PetscCall(BsbmRequireSolved(inference));
  BsbmRequire((unsigned)estimator <= BSBM_ESTIMATOR_CORRECTED, "%d is not an estimator", (int)estimator);
  if (a) *a = inference->found.estimates.planted[estimator].a;
  if (b) *b = inference->found.estimates.planted[estimator].b;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetPlantedErrors(BsbmInference inference, PetscReal *a, PetscReal *b)
{
  PetscCall(BsbmRequireSolved(inference));
  if (a) *a = inference->found.estimates.planted_errors.a;
  if (b) *b = inference->found.estimates.planted_errors.b;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetOmega(BsbmInference inference, const PetscReal *omega[], const PetscReal *errors[],
                                     const PetscReal *relative[])
{
  PetscCall(BsbmRequireSolved(inference));
  if (omega) *omega = inference->found.estimates.omega;
  if (errors) *errors = inference->found.estimates.omega_errors;
  if (relative) *relative = inference->found.estimates.omega_relative;
  return PETSC_SUCCESS;
}
