/* Snapshots -> spectrum -> partition -> estimates. */
#include <stdlib.h>

#include "cluster/kmeans.h"
#include "core/memory.h"
#include "estimate/inference.h"
#include "spectral/spectrum.h"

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
                                     settings->precision, PetscMax(64, 2 * settings->groups + 16)};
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

static PetscErrorCode CheckRank(BsbmInference inference, const BsbmSpectrum *spectrum, PetscInt k)
{
  BsbmRequire(spectrum->count >= k && (spectrum->rank >= k || inference->settings.allow_low_rank),
              "the snapshots have rank %" PetscInt_FMT ", below the %" PetscInt_FMT
              " groups asked for: they repeat one another or were taken too late; ask for fewer groups",
              spectrum->rank, k);
  return PETSC_SUCCESS;
}

static PetscErrorCode KeepEmbedding(const BsbmPoints *points, Mat *W)
{
  BsbmBlock block;

  PetscCall(BsbmBlockCreate(points->comm, points->count, points->nodes, points->dimension, W));
  PetscCall(BsbmBlockOpen(*W, &block));
  for (PetscInt i = 0; i < points->count; i++)
    for (PetscInt d = 0; d < points->dimension; d++)
      BsbmBlockColumn(&block, d)[i] = points->x[(size_t)i * points->dimension + d];
  return BsbmBlockClose(*W, &block);
}

/* Algorithm 1: k-means on the normalised rows of the top k singular vectors. */
static PetscErrorCode Partition(BsbmInference inference, const BsbmSpectrum *spectrum, PetscInt k)
{
  const BsbmBlock *X = &spectrum->rows.block;
  BsbmPoints points = {X->comm, X->nodes, X->first, X->rows, k, NULL, spectrum->rows.silent};
  BsbmFindings *found = &inference->found;

  PetscCall(CheckRank(inference, spectrum, k));
  PetscCall(PetscMalloc1(k, &found->sizes));
  PetscCall(PetscMalloc1(X->rows + 1, &found->labels));
  PetscCall(PetscMalloc1(X->rows + 1, &found->confidence));
  for (PetscInt i = 0; i < X->rows; i++) found->confidence[i] = NAN;
  PetscCall(BsbmAllocate((size_t)X->rows * k, &points.x));
  PetscCall(BsbmSpectrumProject(spectrum, k, k, NULL, NULL, 0, X->rows, points.x));
  BsbmPointsNormalize(&points);
  PetscCall(BsbmKMeans(&points, k, inference->settings.restarts, inference->settings.seed, found->labels, NULL));
  PetscCall(KeepEmbedding(&points, &found->embedding));
  free(points.x);
  return BsbmLabelsSort(X->comm, X->first, X->rows, k, found->labels, found->sizes, NULL);
}

static PetscErrorCode Run(BsbmInference inference, Mat X, BsbmSpectrum *spectrum)
{
  const PetscInt k = inference->settings.groups;
  PetscReal *seconds = inference->found.seconds;
  BsbmTimer timer;

  BsbmRequire(k != BSBM_GROUPS_AUTO, "the number of groups must be given");
  BsbmMonitorTell(&inference->monitor, "singular vectors", 0);
  PetscCall(BsbmTimerBegin(inference->comm, "BsbmSVD", &timer));
  PetscCall(Decompose(inference, X, spectrum));
  PetscCall(BsbmTimerEnd(&timer, &seconds[BSBM_STAGE_SVD]));
  BsbmMonitorTell(&inference->monitor, "clustering", 0);
  PetscCall(BsbmTimerBegin(inference->comm, "BsbmCluster", &timer));
  PetscCall(Partition(inference, spectrum, k));
  PetscCall(BsbmTimerEnd(&timer, &seconds[BSBM_STAGE_CLUSTER]));
  inference->found.groups = k;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInferenceSolve(BsbmInference inference, Mat X)
{
  BsbmSpectrum spectrum = {.X = NULL};
  PetscErrorCode outcome;

  PetscCall(BsbmFindingsClear(&inference->found));
  PetscCall(CheckBlock(inference, X));
  outcome = Run(inference, X, &spectrum);
  PetscCall(BsbmSpectrumDestroy(&spectrum));
  return outcome;
}
