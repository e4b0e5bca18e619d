#include "cluster/subset.h"

#include "cluster/kmeans.h"
#include "core/dense.h"

PetscErrorCode BsbmSubsetCreate(const BsbmSpectrum *spectrum, PetscInt groups, PetscInt vectors, BsbmSubset *subset)
{
  const BsbmBlock *X = &spectrum->rows.block;
  const BsbmPoints layout = {X->comm, X->nodes, X->first, X->rows, 0, NULL, spectrum->rows.silent};
  const PetscInt p = PetscMin(vectors, spectrum->vectors);
  BsbmPoints gathered;
  PetscReal *rows;

  *subset = (BsbmSubset){.scree = BsbmSpectrumScree(spectrum), .vectors = p};
  PetscCall(BsbmSubsetChoose(&layout, groups, &subset->local, &subset->list));
  PetscCall(PetscMalloc1((size_t)subset->local * p, &rows));
  PetscCall(BsbmSpectrumProject(spectrum, p, p, NULL, subset->list, 0, subset->local, rows));
  PetscCall(BsbmPointsGather(X->comm, p, rows, subset->local, NULL, &gathered));
  PetscCall(PetscFree(rows));
  subset->count = gathered.count;
  PetscCall(PetscMalloc1((size_t)subset->count * p, &subset->values));
  BsbmTranspose(subset->count, p, gathered.x, subset->values);
  return PetscFree(gathered.x);
}

PetscErrorCode BsbmSubsetDestroy(BsbmSubset *subset)
{
  PetscCall(PetscFree(subset->list));
  return PetscFree(subset->values);
}

PetscErrorCode BsbmClusterPoints(PetscInt dims, PetscInt count, const PetscReal points[], const PetscReal scales[],
                                 PetscInt groups, BsbmStarts starts, PetscInt labels[], PetscReal *objective)
{
  BsbmPoints rows = {PETSC_COMM_SELF, count, 0, count, dims, NULL, NULL};
  PetscReal *centers, sum = 0;

  PetscCall(PetscMalloc2((size_t)count * dims, &rows.x, (size_t)groups * dims, &centers));
  BsbmTranspose(dims, count, points, rows.x);
  if (!scales) BsbmPointsNormalize(&rows);
  for (PetscInt i = 0; scales && i < count; i++)
    for (PetscInt j = 0; j < dims; j++) rows.x[(size_t)i * dims + j] *= scales[j] / scales[0];
  PetscCall(BsbmKMeans(&rows, groups, starts.restarts, starts.seed, labels, centers));
  for (PetscInt i = 0; i < count; i++)
    sum += BsbmSquaredDistance(dims, rows.x + (size_t)i * dims, centers + (size_t)labels[i] * dims);
  if (objective) *objective = sum;
  return PetscFree2(rows.x, centers);
}

PetscErrorCode BsbmClusterStart(PetscInt dims, PetscInt count, const PetscReal points[], const PetscReal scales[],
                                PetscInt groups, BsbmStarts starts, PetscReal posterior[])
{
  PetscInt *labels;

  PetscCall(PetscMalloc1(count, &labels));
  PetscCall(BsbmClusterPoints(dims, count, points, scales, groups, starts, labels, NULL));
  for (PetscInt g = 0; g < groups; g++)
    for (PetscInt i = 0; i < count; i++) posterior[(size_t)g * count + i] = labels[i] == g;
  return PetscFree(labels);
}
