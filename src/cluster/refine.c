#include "cluster/refine.h"

#include "cluster/classifier.h"
#include "cluster/sphere.h"
#include "core/dense.h"
#include "core/parallel.h"

enum { CHUNK_ROWS = 4000 };

static PetscErrorCode Learn(const BsbmSubset *subset, PetscInt groups, BsbmStarts starts, BsbmClassifier *classifier,
                            BsbmRefinement *refinement)
{
  PetscCall(BsbmSubsetIsUneven(subset, groups, &refinement->uneven));
  if (groups == 1) return BsbmClassifierCreate(1, 1, 1, 0, classifier);
  PetscCall(PetscMalloc1((size_t)groups * subset->count, &refinement->posterior));
  return BsbmClassifierLearn(subset, groups, refinement->uneven, starts, classifier, refinement->posterior);
}

static PetscErrorCode Share(MPI_Comm comm, PetscInt groups, BsbmClassifier *classifier)
{
  BsbmMixture *mixture = &classifier->mixture;
  PetscReal shape[] = {classifier->inputs, mixture->dims, mixture->tail, classifier->temper, classifier->blunder};

  PetscCallMPI(MPI_Bcast(shape, BSBM_LENGTH(shape), MPIU_REAL, 0, comm));
  if (BsbmRank(comm) > 0)
    PetscCall(BsbmClassifierCreate(groups, (PetscInt)shape[0], (PetscInt)shape[1], shape[2], classifier));
  classifier->temper = shape[3];
  classifier->blunder = shape[4];
  PetscCallMPI(MPI_Bcast(classifier->map, (int)(mixture->dims * classifier->inputs), MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(mixture->whiten, (int)BsbmMixtureLength(mixture), MPIU_REAL, 0, comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode Label(const BsbmSpectrum *spectrum, const BsbmClassifier *classifier, PetscInt labels[],
                            PetscReal confidence[])
{
  const PetscInt k = classifier->mixture.groups, dims = classifier->mixture.dims, inputs = classifier->inputs;
  const PetscInt rows = spectrum->rows.block.rows;
  const size_t chunk = PetscMin(rows, CHUNK_ROWS);
  PetscReal *map, *by_node, *points, *posterior;

  PetscCall(
      PetscMalloc4((size_t)dims * inputs, &map, chunk * dims, &by_node, chunk * dims, &points, chunk * k, &posterior));
  BsbmTranspose(dims, inputs, classifier->map, map);
  for (PetscInt first = 0, count; first < rows; first += count) {
    count = PetscMin(CHUNK_ROWS, rows - first);
    PetscCall(BsbmSpectrumProject(spectrum, inputs, dims, map, NULL, first, count, by_node));
    BsbmTranspose(count, dims, by_node, points);
    PetscCall(BsbmClassifierApply(classifier, count, points, posterior));
    for (PetscInt i = 0; i < count; i++) {
      const PetscInt group = BsbmLikeliest(k, count, posterior, i);
      const bool silent = spectrum->rows.silent[first + i];

      labels[first + i] = silent ? -1 : group;
      confidence[first + i] = silent ? NAN : posterior[(size_t)group * count + i];
    }
  }
  return PetscFree4(map, by_node, points, posterior);
}

PetscErrorCode BsbmRefine(const BsbmSpectrum *spectrum, const BsbmSubset *subset, PetscInt groups, BsbmStarts starts,
                          PetscInt labels[], PetscReal confidence[], BsbmRefinement *refinement)
{
  const MPI_Comm comm = spectrum->rows.block.comm;
  BsbmClassifier classifier = {0};

  PetscCall(BsbmOnRoot(comm, Learn(subset, groups, starts, &classifier, refinement)));
  PetscCall(Share(comm, groups, &classifier));
  PetscCall(Label(spectrum, &classifier, labels, confidence));
  return BsbmClassifierDestroy(&classifier);
}
