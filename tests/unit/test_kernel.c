/* Every instruction set and panel width that this processor has gives what MatMatMult gives. */
#include "dynamics/dynamics.h"
#include "unit.h"

static void CompareKernels(BsbmGraph graph)
{
  const PetscReal alpha[] = {0.2, 0.5, -0.3};
  BsbmDynamics dynamics;
  PetscReal difference;
  Mat expected, X;

  assert_ok(BsbmDynamicsCreate(graph, &dynamics));
  assert_ok(BsbmDynamicsSetFilter(dynamics, 2, alpha));
  assert_ok(BsbmDynamicsSetKernel(dynamics, BSBM_KERNEL_PETSC));
  assert_ok(BsbmDynamicsSimulate(dynamics, 37, 3, &expected));
  assert_ok(BsbmDynamicsSetKernel(dynamics, BSBM_KERNEL_PANEL));
  for (int set = 0; set <= (int)BsbmInstructionsBest(); set++)
    for (dynamics->width = 8; dynamics->width <= 32; dynamics->width *= 2) {
      dynamics->instructions = (BsbmInstructions)set;
      assert_ok(BsbmDynamicsSimulate(dynamics, 37, 1, &X));
      assert_ok(BsbmDynamicsAdvance(dynamics, 2, X));
      assert_ok(MatAXPY(X, -1, expected, SAME_NONZERO_PATTERN));
      assert_ok(MatNorm(X, NORM_FROBENIUS, &difference));
      assert_near(difference, 0, 1e-12);
      assert_ok(MatDestroy(&X));
    }
  assert_ok(MatDestroy(&expected));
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
    for (PetscInt j = i; j < NODES; j += i + 1) from[count] = i, to[count] = j, weights[count++] = 1 + j % 7;
  assert_ok(BsbmGraphCreateFromEdges(PETSC_COMM_WORLD, NODES, count, from, to, weights, &graph));
  assert_int_equal(graph->edges, count);
  assert_int_equal(graph->loops, NODES);
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  nonzeros = graph->own.start[graph->rows] + graph->halo.start[graph->rows];
  assert_near(nonzeros / ((2.0 * count - NODES) / size), 1, 0.1);
  CompareKernels(graph);
}

UNIT_MAIN(cmocka_unit_test(Unweighted), cmocka_unit_test(WeightedAndBalanced))
