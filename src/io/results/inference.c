/* The keys of result.json that an inference gives. */
#include "io/results/estimates.h"

PetscErrorCode BsbmJsonAddInference(json_t *result, BsbmInference inference)
{
  const PetscReal *values;
  PetscBool centered;
  const PetscInt *sizes;
  PetscInt groups, count;

  PetscCall(BsbmInferenceGetGroups(inference, &groups, &sizes));
  PetscCall(BsbmInferenceGetSingularValues(inference, &count, &values, &centered));
  json_object_set_new(result, "groups", json_integer(groups));
  json_object_set_new(result, "group_sizes", BsbmJsonIntegers(groups, sizes));
  json_object_set_new(result, "centered", json_boolean(centered));
  json_object_set_new(result, "singular_values", BsbmJsonReals(count, values));
  return BsbmJsonAddEstimates(result, inference);
}
