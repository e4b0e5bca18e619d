#include "io/results/estimates.h"

#include "inference/inference.h"

static json_t *Pair(PetscReal a, PetscReal b)
{
  return isnan(a) ? json_null() : json_pack("{so so}", "a", BsbmJsonReal(a), "b", BsbmJsonReal(b));
}

static PetscErrorCode AddPlanted(json_t *result, BsbmInference inference)
{
  static const char *const names[] = {"eigenvalue", "partition", "corrected"};
  json_t *estimates = json_object();
  PetscReal a, b;

  json_object_set_new(result, "estimates", estimates);
  for (size_t e = 0; e < BSBM_LENGTH(names); e++) {
    PetscCall(BsbmInferenceGetPlanted(inference, (BsbmEstimator)e, &a, &b));
    json_object_set_new(estimates, names[e], Pair(a, b));
  }
  json_object_set_new(result, "estimates_assume",
                      json_string(inference->settings.disassortative ? "a <= b" : "a >= b"));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmJsonAddEstimates(json_t *result, BsbmInference inference)
{
  const PetscReal *omega, *errors, *relative;
  PetscReal degree, a, b;
  PetscBool estimated;
  PetscInt groups;

  PetscCall(BsbmInferenceGetGroups(inference, &groups, NULL));
  PetscCall(BsbmInferenceGetDegree(inference, &degree, &estimated));
  PetscCall(BsbmInferenceGetOmega(inference, &omega, &errors, &relative));
  PetscCall(BsbmInferenceGetPlantedErrors(inference, &a, &b));
  json_object_set_new(result, "degree", BsbmJsonReal(degree));
  json_object_set_new(result, "degree_source",
                      isnan(degree) ? json_null() : json_string(estimated ? "estimated" : "given"));
  json_object_set_new(result, "omega", BsbmJsonSquare(groups, omega));
  json_object_set_new(result, "omega_relative", BsbmJsonSquare(groups, relative));
  PetscCall(AddPlanted(result, inference));
  json_object_set_new(result, "standard_errors",
                      json_pack("{so so}", "omega", BsbmJsonSquare(groups, errors), "corrected", Pair(a, b)));
  return PETSC_SUCCESS;
}
