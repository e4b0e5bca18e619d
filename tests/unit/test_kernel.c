/* Every instruction set, panel width and precision that this processor has gives what MatMatMult gives. */
#include "dynamics/dynamics.h"
#include "unit.h"

static PetscReal RelativeDifference(Mat X, Mat expected)
{
  PetscReal difference, norm;

  assert_ok(MatAXPY(X, -1, expected, SAME_NONZERO_PATTERN));
  assert_ok(MatNorm(X, NORM_FROBENIUS, &difference));
  assert_ok(MatNorm(expected, NORM_FROBENIUS, &norm));
  return difference / norm;
}

static void ComparePanels(BsbmDynamics dynamics, PetscInt samples, Mat expected)
{
  PetscReal rounding;
  Mat X;

  assert_ok(BsbmDynamicsSetKernel(dynamics, BSBM_KERNEL_PANEL));
  for (int set = 0; set <= (int)BsbmInstructionsBest(); set++)
    for (int precision = BSBM_PRECISION_DOUBLE; precision <= BSBM_PRECISION_SINGLE; precision++) {
      dynamics->instructions = (BsbmInstructions)set;
      assert_ok(BsbmDynamicsSetPrecision(dynamics, (BsbmPrecision)precision));
      assert_ok(BsbmDynamicsSimulate(dynamics, samples, 1, &X));
      assert_ok(BsbmDynamicsAdvance(dynamics, 2, X));
      assert_ok(BsbmDynamicsGetRounding(dynamics, &rounding));
      assert_true(precision == BSBM_PRECISION_SINGLE ? rounding > 0 && rounding < 1e-6 : rounding == 0);
      assert_near(RelativeDifference(X, expected), 0, precision == BSBM_PRECISION_SINGLE ? 5e-7 : 1e-14);
      assert_ok(MatDestroy(&X));
    }
}

static void CompareKernels(BsbmGraph graph)
{
  const PetscReal alpha[] = {0.2, 0.5, -0.3};
  const PetscInt samples[] = {1, 2, 3, 7, 13, 37, 70, 71};
  BsbmDynamics dynamics;
  Mat expected;

  assert_ok(BsbmDynamicsCreate(graph, &dynamics));
  dynamics->cache_bytes = 0; /* so that one rank takes wide panels, under a filter of order 1 */
  for (size_t i = 0; i < BSBM_LENGTH(samples); i++) {
    assert_ok(BsbmDynamicsSetFilter(dynamics, 1 + (PetscInt)i % 2, alpha));
    assert_ok(BsbmDynamicsSetKernel(dynamics, BSBM_KERNEL_PETSC));
    assert_ok(BsbmDynamicsSimulate(dynamics, samples[i], 3, &expected));
    ComparePanels(dynamics, samples[i], expected);
    assert_ok(MatDestroy(&expected));
  }
  assert_ok(BsbmDynamicsDestroy(&dynamics));
  assert_ok(BsbmGraphDestroy(&graph));
}

static void Unweighted(void **state)
{
  BsbmModel model;
  BsbmGraph graph;

  (void)state;
  assert_ok(BsbmModelCreatePlanted(700, 3, 12, 3, &model));
  assert_ok(BsbmGraphDraw(PETSC_COMM_WORLD, model, 1, &graph));
  assert_ok(BsbmModelDestroy(&model));
  CompareKernels(graph);
}

/* Node i has about 400 / (i + 1) neighbours of its own, so equal numbers of rows would be far from equal work. */
static void WeightedAndBalanced(void **state)
{
  enum { NODES = 400, ROOM = 8 * NODES };
  PetscInt from[ROOM], to[ROOM], count = 0, nonzeros;
  PetscReal weights[ROOM];
  BsbmGraph graph;
  int size;

  (void)state;
  for (PetscInt i = 0; i < NODES; i++)
    for (PetscInt j = i; j < NODES; j += i + 1) {
      from[count] = i;
      to[count] = j;
      weights[count++] = 1 + j % 7;
    }
  assert_ok(BsbmGraphCreateFromEdges(PETSC_COMM_WORLD, NODES, count, from, to, weights, &graph));
  assert_int_equal(graph->edges, count);
  assert_int_equal(graph->loops, NODES);
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  nonzeros = BsbmGraphLocalNonzeros(graph);
  assert_near(nonzeros / ((2.0 * count - NODES) / size), 1, 0.1);
  CompareKernels(graph);
}

static void GivenDegreesAreExpected(void **state)
{
  const PetscReal degrees[] = {1, 0.5, 2, 0, 1.5, 1}, negative[] = {1, 1, 1, 1, 1, -1};
  const PetscInt labels[] = {1, 0, 1, 0, 0, 1}, one_group[] = {0, 0, 0, 0, 0, 0};
  PetscReal expected[BSBM_LENGTH(degrees)];
  PetscInt found[BSBM_LENGTH(degrees)];
  const PetscInt count = BSBM_LENGTH(degrees);
  BsbmModel model;

  (void)state;
  assert_ok(BsbmModelCreatePlanted(4, 2, 2, 1, &model));
  assert_refused(BsbmModelSetDegrees(model, count, degrees, NULL));
  assert_refused(BsbmModelSetDegrees(model, count, negative, labels));
  assert_refused(BsbmModelSetDegrees(model, count, degrees, one_group));
  assert_refused(BsbmModelSetDegreeExponent(model, 1));
  assert_ok(BsbmModelSetDegrees(model, count, degrees, labels));
  assert_ok(BsbmModelGetNodeDegrees(model, 0, count, expected));
  for (PetscInt i = 0; i < count; i++) assert_near(expected[i], degrees[i], 1e-10);
  assert_ok(BsbmModelSetDegreeExponent(model, 2));
  assert_ok(BsbmModelGetLabels(model, 0, count, found));
  assert_memory_equal(found, labels, sizeof labels);
  assert_ok(BsbmModelDestroy(&model));
}

static void NoPanelIsMostlyPadding(void **state)
{
  (void)state;
  for (int precision = BSBM_PRECISION_DOUBLE; precision <= BSBM_PRECISION_SINGLE; precision++)
    for (int samples = 1; samples <= 100; samples++) {
      const BsbmPanels panels = BsbmPanelsFor(samples, (BsbmPrecision)precision);
      const double before_last = (panels.count - 1) * panels.width;

      assert_true(panels.columns >= samples);
      assert_true(2 * (samples - before_last) > panels.columns - before_last);
    }
}

/* The benchmark's job at 50 times the nodes, whose pattern takes 6 GB. */
static void SampleGroupsSuitTheMachines(void **state)
{
  const BsbmWorkload job = {
      .nodes = 5e7, .nonzeros = 1.5e9, .samples = 64, .times = 1, .products = 10, .filter_order = 1};
  BsbmWorkload few = job, unmoved = job, huge = job;

  (void)state;
  few.samples = 4;
  unmoved.products = 0;
  huge.nonzeros = 6e9;
  assert_int_equal(BsbmChooseSampleGroups(&job, &(BsbmCluster){.machines = 1, .ranks = 16, .memory = 1e12}), 1);
  assert_int_equal(BsbmChooseSampleGroups(&job, &(BsbmCluster){.machines = 16, .ranks = 16, .memory = 64e9}), 16);
  assert_int_equal(BsbmChooseSampleGroups(&few, &(BsbmCluster){.machines = 16, .ranks = 16, .memory = 64e9}), 4);
  assert_int_equal(BsbmChooseSampleGroups(&unmoved, &(BsbmCluster){.machines = 16, .ranks = 16, .memory = 64e9}), 1);
  const PetscInt cramped = BsbmChooseSampleGroups(&job, &(BsbmCluster){.machines = 64, .ranks = 64, .memory = 10e9});
  assert_in_range(cramped, 2, 32);
  if (sizeof(PetscInt) > sizeof(int32_t)) return;
  assert_int_equal(BsbmChooseSampleGroups(&huge, &(BsbmCluster){.machines = 16, .ranks = 16, .memory = 1e12}), 5);
}

UNIT_MAIN(cmocka_unit_test(GivenDegreesAreExpected), cmocka_unit_test(NoPanelIsMostlyPadding),
          cmocka_unit_test(SampleGroupsSuitTheMachines), cmocka_unit_test(Unweighted),
          cmocka_unit_test(WeightedAndBalanced))
