/* blindsbm infer */
#include "cli/analysis.h"
#include "cli/dry_run.h"
#include "cli/options/options.h"
#include "cli/peak.h"
#include "cli/reading.h"

static PetscErrorCode Configure(Session *session, PetscInt *groups, BsbmInference *inference)
{
  BsbmFilter filter;
  PetscInt time = 0;
  int missing = 0;
  uint64_t seed;

  PetscCall(OptionRequire("-snapshots"));
  PetscCall(OptionInteger("-groups", 1, groups));
  PetscCall(OptionInteger("-time", 0, &time));
  PetscCall(OptionWord("-missing", &missing));
  PetscCall(OptionSeed(&seed));
  PetscCall(FilterFromOptions(session, &filter));
  PetscCall(AnalysisCreate(session->comm, &filter, seed, inference));
  PetscCall(AnalysisChooseMethod(*inference));
  PetscCall(BsbmInferenceSetMissing(*inference, (BsbmMissing)missing));
  PetscCall(BsbmInferenceSetGroups(*inference, *groups));
  return BsbmInferenceSetTime(*inference, time);
}

PetscErrorCode CommandInfer(Session *session)
{
  PetscInt groups = BSBM_GROUPS_AUTO, nodes, samples;
  BsbmSnapshotsFile file = {0};
  BsbmInference inference;
  const double base_bytes = PeakBytes();
  PetscReal degree = 0;

  PetscCall(Configure(session, &groups, &inference));
  PetscCall(SessionOpenOutput(session, NAMES(ANALYSIS_FILES)));
  PetscCall(ReadSnapshots(session, &file));
  PetscCall(MatGetSize(file.X, &nodes, &samples));
  PetscCall(DegreeFromOptions(nodes, &degree));
  PetscCall(BsbmInferenceSetDegree(inference, degree));
  PetscCall(BsbmInferenceSetPrecision(inference, file.precision));
  if (session->output) PetscCall(AnalysisRun(session, inference, file.X, file.names, file.truth));
  else PetscCall(DryRunInference(session, base_bytes, nodes, samples, groups));
  PetscCall(BsbmInferenceDestroy(&inference));
  PetscCall(MatDestroy(&file.X));
  PetscCall(BsbmNamesDestroy(&file.names));
  PetscCall(PetscFree(file.truth));
  return session->output ? SessionFinish(session, "result.json") : PETSC_SUCCESS;
}
