/* k-means where the points are awkward. */
#include "cluster/kmeans.h"
#include "core/parallel.h"
#include "unit.h"

enum { NODES = 30 };

/* Points on a line at value(i), of which every fifth is silent. */
static PetscErrorCode Cluster(PetscReal (*value)(PetscInt), PetscInt groups, PetscInt sizes[])
{
  const int rank = BsbmRank(PETSC_COMM_WORLD), size = BsbmSize(PETSC_COMM_WORLD);
  const PetscInt first = BsbmSplitStart(NODES, size, rank), count = BsbmSplitStart(NODES, size, rank + 1) - first;
  PetscInt labels[NODES];
  PetscReal x[NODES];
  bool silent[NODES];

  for (PetscInt i = 0; i < NODES; i++) {
    x[i] = value(first + i);
    silent[i] = (first + i) % 5 == 0;
  }
  PetscCall(BsbmKMeans(&(BsbmPoints){.comm = PETSC_COMM_WORLD,
                                     .nodes = NODES,
                                     .first = first,
                                     .count = count,
                                     .dimension = 1,
                                     .x = x,
                                     .silent = silent},
                       groups, 3, 1, labels, NULL));
  for (PetscInt i = 0; i < PetscMin(count, NODES); i++) assert_int_equal(labels[i] < 0, silent[i]);
  return BsbmLabelsSort(PETSC_COMM_WORLD, first, count, groups, labels, sizes, NULL);
}

static PetscReal TwoPlaces(PetscInt i)
{
  return i < 10;
}

static void FindsTheObviousGroups(void **state)
{
  PetscInt sizes[2] = {0};

  (void)state;
  assert_ok(Cluster(TwoPlaces, 2, sizes));
  assert_int_equal(sizes[0], 16);
  assert_int_equal(sizes[1], 8);
}

static void NoGroupIsEmpty(void **state)
{
  PetscInt sizes[NODES] = {0};

  (void)state;
  for (PetscInt groups = 3; groups <= 24; groups += 7) {
    assert_ok(Cluster(TwoPlaces, groups, sizes));
    assert_true(sizes[groups - 1] >= 1);
  }
  assert_refused(Cluster(TwoPlaces, 25, sizes));
}

UNIT_MAIN(cmocka_unit_test(FindsTheObviousGroups), cmocka_unit_test(NoGroupIsEmpty))
