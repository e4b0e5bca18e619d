#include "estimate/partition.h"

#include <stdlib.h>

#include "cluster/choose.h"
#include "cluster/kmeans.h"
#include "core/dense.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "estimate/advice.h"
#include "model/model.h"

static PetscErrorCode CheckRank(const BsbmSpectrum *spectrum, const BsbmSettings *settings)
{
  const PetscInt k = settings->groups;

  BsbmRequire(spectrum->count >= k && (spectrum->rank >= k || settings->allow_low_rank),
              "the snapshots have rank %" PetscInt_FMT ", below the %" PetscInt_FMT
              " groups asked for: they repeat one another or were taken too late; ask for fewer groups",
              spectrum->rank, k);
  return PETSC_SUCCESS;
}

/* Settle k, and gather the subset that it calls for. */
static PetscErrorCode ChooseGroups(BsbmWorkspace *work, const BsbmSettings *settings, BsbmNotes *warnings,
                                   PetscInt *groups)
{
  const BsbmSpectrum *spectrum = &work->spectrum;
  const MPI_Comm comm = spectrum->rows.block.comm;
  const BsbmScree scree = BsbmSpectrumScree(spectrum);
  const bool given = settings->groups != BSBM_GROUPS_AUTO;
  PetscInt gap = BsbmLastGap(&scree, PetscMin(PetscMax(spectrum->active / 3, settings->groups), BSBM_MAX_GROUPS));

  PetscCallMPI(MPI_Bcast(&gap, 1, MPIU_INT, 0, comm));
  *groups = given ? settings->groups : PetscMax(gap, 1);
  PetscCall(BsbmSubsetCreate(spectrum, *groups,
                             given && settings->method == BSBM_METHOD_PAPER ? *groups : BsbmRefinementVectors(*groups),
                             &work->subset));
  if (!given) {
    PetscCall(BsbmOnRoot(comm, BsbmChooseByShape(&work->subset, settings->seed, groups)));
    PetscCallMPI(MPI_Bcast(groups, 1, MPIU_INT, 0, comm));
  }
  return BsbmAdvise(&scree, settings, spectrum->rows.block.columns, *groups, gap, warnings);
}

static PetscErrorCode KeepEmbedding(const BsbmPoints *leading, Mat *W)
{
  const PetscInt k = leading->dimension;
  BsbmBlock block;

  PetscCall(BsbmBlockCreate(leading->comm, leading->count, leading->nodes, k, W));
  PetscCall(BsbmBlockOpen(*W, &block));
  for (PetscInt i = 0; i < leading->count; i++) {
    const PetscReal *u = leading->x + (size_t)i * k, squares = BsbmDot(k, u, u);
    const PetscReal scale = squares > 0 ? 1 / sqrt(squares) : 0;

    for (PetscInt j = 0; j < k; j++) BsbmBlockColumn(&block, j)[i] = scale * u[j];
  }
  return BsbmBlockClose(*W, &block);
}

/* Algorithm 1: k-means on the normalised rows of the top k singular vectors. */
static PetscErrorCode ClusterAsPaper(const BsbmPoints *leading, const BsbmSettings *settings, BsbmFindings *found)
{
  const PetscInt k = leading->dimension;
  BsbmPoints points = *leading;
  PetscErrorCode outcome;

  PetscCall(BsbmAllocate((size_t)points.count * k, &points.x));
  PetscCall(PetscArraycpy(points.x, leading->x, (size_t)points.count * k));
  BsbmPointsNormalize(&points);
  outcome = BsbmKMeans(&points, k, settings->restarts, settings->seed, found->labels, NULL);
  free(points.x);
  PetscCall(outcome);
  for (PetscInt i = 0; i < points.count; i++) found->confidence[i] = NAN;
  return BsbmLabelsSort(points.comm, points.first, points.count, k, found->labels, found->sizes, NULL);
}

static PetscErrorCode ClusterRefined(BsbmWorkspace *work, const BsbmSettings *settings, BsbmFindings *found)
{
  const BsbmPoints *leading = &work->leading;
  const PetscInt k = leading->dimension;

  PetscCall(BsbmRefine(&work->spectrum, &work->subset, k, (BsbmStarts){settings->restarts, settings->seed},
                       found->labels, found->confidence, &work->refinement));
  PetscCall(BsbmLabelsSort(leading->comm, leading->first, leading->count, k, found->labels, found->sizes, NULL));
  if (found->sizes[k - 1] > 0) return PETSC_SUCCESS;
  PetscCall(PetscFree(work->refinement.posterior));
  PetscCall(BsbmNotesAdd(&found->warnings, "the refinement left a group empty, so the partition is that of k-means "
                                           "and has no confidence: ask for fewer groups"));
  return ClusterAsPaper(leading, settings, found);
}

PetscErrorCode BsbmFindPartition(BsbmWorkspace *work, const BsbmSettings *settings, BsbmFindings *found)
{
  const BsbmSpectrum *spectrum = &work->spectrum;
  const BsbmBlock *X = &spectrum->rows.block;
  PetscInt k;

  PetscCall(CheckRank(spectrum, settings));
  PetscCall(ChooseGroups(work, settings, &found->warnings, &k));
  work->leading = (BsbmPoints){X->comm, X->nodes, X->first, X->rows, k, NULL, spectrum->rows.silent};
  PetscCall(PetscMalloc1(k, &found->sizes));
  PetscCall(PetscMalloc1(X->rows + 1, &found->labels));
  PetscCall(PetscMalloc1(X->rows + 1, &found->confidence));
  PetscCall(BsbmAllocate((size_t)X->rows * k, &work->leading.x));
  PetscCall(BsbmSpectrumProject(spectrum, k, k, NULL, NULL, 0, X->rows, work->leading.x));
  if (settings->method == BSBM_METHOD_PAPER) PetscCall(ClusterAsPaper(&work->leading, settings, found));
  else PetscCall(ClusterRefined(work, settings, found));
  return KeepEmbedding(&work->leading, &found->embedding);
}
