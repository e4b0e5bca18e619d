#include "cluster/oracle.h"

#include "cluster/kmeans.h"
#include "spectral/reference.h"

PetscErrorCode BsbmOracle(BsbmGraph graph, PetscInt groups, PetscInt restarts, uint64_t seed, PetscInt labels[])
{
  BsbmPoints points = {
      .comm = graph->comm, .nodes = graph->nodes, .first = graph->first, .count = graph->rows, .dimension = groups};
  PetscErrorCode outcome;
  bool *isolated;

  PetscCall(PetscMalloc2((size_t)graph->rows * groups, &points.x, graph->rows, &isolated));
  for (PetscInt i = 0; i < graph->rows; i++) isolated[i] = graph->degree[i] == 0;
  points.silent = isolated;
  PetscCall(BsbmLeadingEigenvectors(graph, groups, points.x));
  BsbmPointsNormalize(&points);
  outcome = BsbmKMeans(&points, groups, restarts, seed, labels, NULL);
  PetscCall(PetscFree2(points.x, isolated));
  return outcome;
}
