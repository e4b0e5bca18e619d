/* The public handle of an inference: its life, its settings and its results. */
#include "estimate/inference.h"

#include "model/model.h"

PetscErrorCode BsbmInferenceCreate(MPI_Comm comm, BsbmInference *inference)
{
  PetscCall(PetscNew(inference));
  PetscCall(PetscCommDuplicate(comm, &(*inference)->comm, NULL));
  (*inference)->settings = (BsbmSettings){.restarts = 10, .seed = 1, .filter = BSBM_FILTER_PLAIN};
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmFindingsClear(BsbmFindings *found)
{
  const BsbmPlanted missing = {NAN, NAN};

  PetscCall(PetscFree(found->sizes));
  PetscCall(PetscFree(found->labels));
  PetscCall(PetscFree(found->confidence));
  PetscCall(PetscFree(found->values));
  PetscCall(PetscFree(found->omega));
  PetscCall(PetscFree(found->omega_errors));
  PetscCall(PetscFree(found->omega_relative));
  PetscCall(MatDestroy(&found->embedding));
  PetscCall(BsbmNotesClear(&found->warnings));
  *found = (BsbmFindings){.degree = NAN, .planted = {missing, missing, missing}, .planted_errors = missing};
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceDestroy(BsbmInference *inference)
{
  if (!*inference) return PETSC_SUCCESS;
  PetscCall(BsbmFindingsClear(&(*inference)->found));
  PetscCall(PetscCommDestroy(&(*inference)->comm));
  PetscCall(PetscFree(*inference));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetGroups(BsbmInference inference, PetscInt groups)
{
  BsbmRequire(groups >= 0 && groups <= BSBM_MAX_GROUPS, "there can be 1 to %d groups, not %" PetscInt_FMT,
              BSBM_MAX_GROUPS, groups);
  inference->settings.groups = groups;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetMethod(BsbmInference inference, BsbmMethod method)
{
  BsbmRequire((unsigned)method <= BSBM_METHOD_PAPER, "%d is not a method", (int)method);
  inference->settings.method = method;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetCentering(BsbmInference inference, BsbmCentering centering)
{
  BsbmRequire((unsigned)centering <= BSBM_CENTERING_OFF, "%d is not a choice of centring", (int)centering);
  inference->settings.centering = centering;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetStandardize(BsbmInference inference, PetscBool standardize)
{
  inference->settings.standardize = standardize;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetRestarts(BsbmInference inference, PetscInt restarts, uint64_t seed)
{
  BsbmRequire(restarts >= 1, "k-means needs at least one start, not %" PetscInt_FMT, restarts);
  inference->settings.restarts = restarts;
  inference->settings.seed = seed;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetPrecision(BsbmInference inference, PetscReal precision)
{
  BsbmRequire(precision >= 0 && precision <= 1, "a relative precision lies between 0 and 1, not at %g", precision);
  inference->settings.precision = precision;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSetAllowLowRank(BsbmInference inference, PetscBool allow)
{
  inference->settings.allow_low_rank = allow;
  return PETSC_SUCCESS;
}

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

PetscErrorCode BsbmInferenceSetMonitor(BsbmInference inference, BsbmMonitorFn monitor, void *context)
{
  inference->monitor = (BsbmMonitor){monitor, context};
  return PETSC_SUCCESS;
}

static PetscErrorCode RequireSolved(BsbmInference inference)
{
  BsbmRequire(inference->found.groups > 0, "there is no result: BsbmInferenceSolve must succeed first");
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetGroups(BsbmInference inference, PetscInt *groups, const PetscInt *sizes[])
{
  PetscCall(RequireSolved(inference));
  if (groups) *groups = inference->found.groups;
  if (sizes) *sizes = inference->found.sizes;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetLabels(BsbmInference inference, const PetscInt *labels[], const PetscReal *confidence[])
{
  PetscCall(RequireSolved(inference));
  if (labels) *labels = inference->found.labels;
  if (confidence) *confidence = inference->found.confidence;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetEmbedding(BsbmInference inference, Mat *W)
{
  PetscCall(RequireSolved(inference));
  if (W) *W = inference->found.embedding;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetSingularValues(BsbmInference inference, PetscInt *count, const PetscReal *values[],
                                              PetscBool *centered)
{
  PetscCall(RequireSolved(inference));
  if (count) *count = inference->found.value_count;
  if (values) *values = inference->found.values;
  if (centered) *centered = (PetscBool)inference->found.centered;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetDegree(BsbmInference inference, PetscReal *degree, PetscBool *estimated)
{
  PetscCall(RequireSolved(inference));
  if (degree) *degree = inference->found.degree;
  if (estimated) *estimated = (PetscBool)inference->found.degree_estimated;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetPlanted(BsbmInference inference, BsbmEstimator estimator, PetscReal *a, PetscReal *b)
{
  PetscCall(RequireSolved(inference));
  BsbmRequire((unsigned)estimator <= BSBM_ESTIMATOR_CORRECTED, "%d is not an estimator", (int)estimator);
  if (a) *a = inference->found.planted[estimator].a;
  if (b) *b = inference->found.planted[estimator].b;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetPlantedErrors(BsbmInference inference, PetscReal *a, PetscReal *b)
{
  PetscCall(RequireSolved(inference));
  if (a) *a = inference->found.planted_errors.a;
  if (b) *b = inference->found.planted_errors.b;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetOmega(BsbmInference inference, const PetscReal *omega[], const PetscReal *errors[],
                                     const PetscReal *relative[])
{
  PetscCall(RequireSolved(inference));
  if (omega) *omega = inference->found.omega;
  if (errors) *errors = inference->found.omega_errors;
  if (relative) *relative = inference->found.omega_relative;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetWarnings(BsbmInference inference, PetscInt *count, const char *const *warnings[])
{
  PetscCall(RequireSolved(inference));
  if (count) *count = inference->found.warnings.count;
  if (warnings) *warnings = (const char *const *)inference->found.warnings.text;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceGetSeconds(BsbmInference inference, BsbmStage stage, PetscReal *seconds)
{
  PetscCall(RequireSolved(inference));
  BsbmRequire((unsigned)stage <= BSBM_STAGE_ESTIMATE, "%d is not a stage", (int)stage);
  if (seconds) *seconds = inference->found.seconds[stage];
  return PETSC_SUCCESS;
}
