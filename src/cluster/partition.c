#include "cluster/partition.h"

#include <stdlib.h>

#include "cluster/choose.h"
#include "cluster/kmeans.h"
#include "core/dense.h"
#include "core/memory.h"
#include "core/parallel.h"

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
static PetscErrorCode ChooseGroups(const BsbmSpectrum *spectrum, const BsbmSettings *settings, BsbmPartition *partition)
{
  const MPI_Comm comm = spectrum->rows.block.comm;
  const bool given = settings->groups != BSBM_GROUPS_AUTO;
  PetscInt k = given ? settings->groups : PetscMax(spectrum->outside, 1);

  PetscCall(BsbmSubsetCreate(spectrum, k, given && settings->method == BSBM_METHOD_PAPER ? k : BsbmSpectrumVectors(k),
                             &partition->subset));
  if (!given) {
    PetscCall(BsbmOnRoot(comm, BsbmChooseByShape(&partition->subset, settings->seed, &k)));
    PetscCallMPI(MPI_Bcast(&k, 1, MPIU_INT, 0, comm));
  }
  partition->groups = partition->rank = k;
  return PETSC_SUCCESS;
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
static PetscErrorCode ClusterAsPaper(const BsbmPoints *leading, const BsbmSettings *settings, BsbmPartition *partition)
{
  const PetscInt k = leading->dimension;
  BsbmPoints points = *leading;
  PetscErrorCode outcome;

  PetscCall(BsbmAllocate((size_t)points.count * k, &points.x));
  PetscCall(PetscArraycpy(points.x, leading->x, (size_t)points.count * k));
  BsbmPointsNormalize(&points);
  outcome = BsbmKMeans(&points, k, settings->restarts, settings->seed, partition->labels, NULL);
  free(points.x);
  PetscCall(outcome);
  for (PetscInt i = 0; i < points.count; i++) partition->confidence[i] = NAN;
  return BsbmLabelsSort(points.comm, points.first, points.count, k, partition->labels, partition->sizes, NULL);
}

static PetscErrorCode ClusterRefined(const BsbmSpectrum *spectrum, const BsbmSettings *settings, BsbmRemarks *remarks,
                                     BsbmPartition *partition)
{
  const BsbmPoints *leading = &partition->leading;
  const PetscInt k = leading->dimension;

  PetscCall(BsbmRefine(spectrum, &partition->subset, k, (BsbmStarts){settings->restarts, settings->seed},
                       partition->labels, partition->confidence, &partition->refinement));
  PetscCall(
      BsbmLabelsSort(leading->comm, leading->first, leading->count, k, partition->labels, partition->sizes, NULL));
  if (partition->sizes[k - 1] > 0) return PETSC_SUCCESS;
  PetscCall(PetscFree(partition->refinement.posterior));
  PetscCall(BsbmNotesAdd(&remarks->warnings, "the refinement left a group empty, so the partition is that of k-means "
                                             "and has no confidence: ask for fewer groups"));
  return ClusterAsPaper(leading, settings, partition);
}

PetscErrorCode BsbmFindPartition(const BsbmSpectrum *spectrum, const BsbmSettings *settings, BsbmRemarks *remarks,
                                 BsbmPartition *partition)
{
  const BsbmBlock *X = &spectrum->rows.block;

  PetscCall(CheckRank(spectrum, settings));
  PetscCall(ChooseGroups(spectrum, settings, partition));
  const PetscInt k = partition->groups;
  partition->leading = (BsbmPoints){X->comm, X->nodes, X->first, X->rows, k, NULL, spectrum->rows.silent};
  PetscCall(PetscMalloc1(k, &partition->sizes));
  PetscCall(PetscMalloc1(X->rows + 1, &partition->labels));
  PetscCall(PetscMalloc1(X->rows + 1, &partition->confidence));
  PetscCall(BsbmAllocate((size_t)X->rows * k, &partition->leading.x));
  PetscCall(BsbmSpectrumProject(spectrum, k, k, NULL, NULL, 0, X->rows, partition->leading.x));
  if (settings->method == BSBM_METHOD_PAPER) PetscCall(ClusterAsPaper(&partition->leading, settings, partition));
  else PetscCall(ClusterRefined(spectrum, settings, remarks, partition));
  return KeepEmbedding(&partition->leading, &partition->embedding);
}

PetscErrorCode BsbmPartitionTrim(BsbmPartition *partition)
{
  free(partition->leading.x);
  partition->leading.x = NULL;
  PetscCall(PetscFree(partition->refinement.posterior));
  return BsbmSubsetDestroy(&partition->subset);
}

PetscErrorCode BsbmPartitionDestroy(BsbmPartition *partition)
{
  PetscCall(BsbmPartitionTrim(partition));
  PetscCall(PetscFree(partition->sizes));
  PetscCall(PetscFree(partition->labels));
  PetscCall(PetscFree(partition->confidence));
  PetscCall(MatDestroy(&partition->embedding));
  *partition = (BsbmPartition){.groups = 0};
  return PETSC_SUCCESS;
}
