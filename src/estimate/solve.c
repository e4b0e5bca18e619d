/* Snapshots -> spectrum -> partition -> estimates. */
#include <stdlib.h>

#include "core/parallel.h"
#include "estimate/parameters.h"
#include "estimate/partition.h"

PetscErrorCode BsbmRequireSolvable(PetscInt nodes, PetscInt samples, PetscInt groups)
{
  const PetscInt k = PetscMax(groups, 1);

  BsbmRequire(samples > k,
              "%" PetscInt_FMT " sample(s) are too few for %" PetscInt_FMT " group(s): there must be more samples than "
              "groups",
              samples, k);
  BsbmRequire(nodes >= k, "%" PetscInt_FMT " node(s) cannot fill %" PetscInt_FMT " group(s)", nodes, k);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckBlock(BsbmInference inference, Mat X)
{
  BsbmBlock block;
  int relation;

  PetscCall(BsbmBlockOpenRead(X, &block));
  PetscCall(BsbmBlockCloseRead(X, &block));
  PetscCallMPI(MPI_Comm_compare(block.comm, inference->comm, &relation));
  BsbmRequire(relation == MPI_IDENT || relation == MPI_CONGRUENT,
              "the snapshots and the inference must be created on the same ranks");
  return BsbmRequireSolvable(block.nodes, block.columns, inference->settings.groups);
}

static PetscErrorCode Decompose(BsbmInference inference, Mat X, BsbmSpectrum *spectrum)
{
  const BsbmSettings *settings = &inference->settings;
  const bool paper_centres = settings->method == BSBM_METHOD_PAPER && settings->centering == BSBM_CENTERING_AUTO;
  const BsbmSpectrumSettings wish = {paper_centres ? BSBM_CENTERING_ON : settings->centering, settings->standardize,
                                     settings->precision, BsbmRefinementVectors(settings->groups), settings->time > 0};
  BsbmFindings *found = &inference->found;

  PetscCall(BsbmSpectrumCreate(X, &wish, spectrum));
  found->centered = spectrum->centered;
  found->value_count = spectrum->count;
  PetscCall(PetscMalloc1(spectrum->count, &found->values));
  PetscCall(PetscArraycpy(found->values, spectrum->values, spectrum->count));
  if (spectrum->active < spectrum->rows.block.nodes)
    PetscCall(BsbmNotesAdd(&found->warnings,
                           "%" PetscInt_FMT " node(s) carry no signal, being isolated or constant, and get group -1",
                           spectrum->rows.block.nodes - spectrum->active));
  return PETSC_SUCCESS;
}

/* Rank 0, which makes the fits, has the most to say. */
static PetscErrorCode ShareWarnings(MPI_Comm comm, BsbmNotes *warnings)
{
  const bool root = BsbmRank(comm) == 0;
  PetscInt count = warnings->count;

  PetscCallMPI(MPI_Bcast(&count, 1, MPIU_INT, 0, comm));
  if (!root) PetscCall(BsbmNotesClear(warnings));
  for (PetscInt i = 0; i < count; i++) {
    char sentence[512] = "";

    if (root) PetscCall(PetscStrncpy(sentence, warnings->text[i], sizeof sentence));
    PetscCallMPI(MPI_Bcast(sentence, sizeof sentence, MPI_CHAR, 0, comm));
    if (!root) PetscCall(BsbmNotesAdd(warnings, "%s", sentence));
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Run(BsbmInference inference, Mat X, BsbmWorkspace *work)
{
  BsbmFindings *found = &inference->found;
  BsbmTimer timer;

  BsbmMonitorTell(&inference->monitor, "singular vectors", 0);
  PetscCall(BsbmTimerBegin(inference->comm, "BsbmSVD", &timer));
  PetscCall(Decompose(inference, X, &work->spectrum));
  PetscCall(BsbmTimerEnd(&timer, &found->seconds[BSBM_STAGE_SVD]));
  BsbmMonitorTell(&inference->monitor, "clustering", 0);
  PetscCall(BsbmTimerBegin(inference->comm, "BsbmCluster", &timer));
  PetscCall(BsbmFindPartition(work, &inference->settings, found));
  PetscCall(BsbmTimerEnd(&timer, &found->seconds[BSBM_STAGE_CLUSTER]));
  PetscCall(BsbmTimerBegin(inference->comm, "BsbmEstimate", &timer));
  PetscCall(BsbmEstimateParameters(work, &inference->settings, found));
  PetscCall(BsbmTimerEnd(&timer, &found->seconds[BSBM_STAGE_ESTIMATE]));
  PetscCall(ShareWarnings(inference->comm, &found->warnings));
  found->groups = work->leading.dimension;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSolve(BsbmInference inference, Mat X)
{
  BsbmWorkspace work = {.spectrum.X = NULL};
  PetscErrorCode outcome;

  PetscCall(BsbmFindingsClear(&inference->found));
  PetscCall(CheckBlock(inference, X));
  outcome = Run(inference, X, &work);
  free(work.leading.x);
  PetscCall(PetscFree(work.refinement.posterior));
  PetscCall(BsbmSubsetDestroy(&work.subset));
  PetscCall(BsbmSpectrumDestroy(&work.spectrum));
  return outcome;
}
