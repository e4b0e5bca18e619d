#include "dynamics/dynamics.h"

#include "core/parallel.h"

PetscErrorCode BsbmDynamicsCreate(BsbmGraph graph, BsbmDynamics *dynamics)
{
  BsbmRequire(graph, "the dynamics need a graph, not NULL");
  PetscCall(PetscNew(dynamics));
  **dynamics = (struct BsbmDynamics_){.graph = graph,
                                      .filter = BSBM_FILTER_PLAIN,
                                      .seed = 1,
                                      .sample_groups = 1,
                                      .instructions = BsbmInstructionsBest()};
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDynamicsSetFilter(BsbmDynamics dynamics, PetscInt order, const PetscReal alpha[])
{
  return BsbmFilterSet(&dynamics->filter, order, alpha);
}

PetscErrorCode BsbmDynamicsSetInitial(BsbmDynamics dynamics, BsbmInitial initial, uint64_t seed)
{
  BsbmRequire((unsigned)initial <= BSBM_INITIAL_UNIFORM, "%d is not a law of initial states", (int)initial);
  dynamics->initial = initial;
  dynamics->seed = seed;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDynamicsSetKernel(BsbmDynamics dynamics, BsbmKernel kernel)
{
  BsbmRequire((unsigned)kernel <= BSBM_KERNEL_PETSC, "%d is not a kernel", (int)kernel);
  dynamics->kernel = kernel;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDynamicsSetSampleGroups(BsbmDynamics dynamics, PetscInt groups)
{
  const int size = BsbmSize(dynamics->graph->comm);

  BsbmRequire(groups >= 1 && groups <= size, "%d ranks can form 1 to %d sample groups, not %" PetscInt_FMT, size, size,
              groups);
  dynamics->sample_groups = groups;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDynamicsSetMonitor(BsbmDynamics dynamics, BsbmMonitorFn monitor, void *context)
{
  dynamics->monitor = (BsbmMonitor){monitor, context};
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckLayout(BsbmGraph graph, Mat X)
{
  BsbmBlock block;

  PetscCall(BsbmBlockOpenRead(X, &block));
  PetscCall(BsbmBlockCloseRead(X, &block));
  BsbmRequire(block.nodes == graph->nodes && block.rows == graph->rows,
              "a rank holds %" PetscInt_FMT " of the %" PetscInt_FMT " rows of the states but %" PetscInt_FMT
              " of the %" PetscInt_FMT " rows of L: give the states the row layout of L",
              block.rows, block.nodes, graph->rows, graph->nodes);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckFinite(const BsbmFilter *filter, Mat X)
{
  PetscReal poison = 0;
  BsbmBlock block;

  PetscCall(BsbmBlockOpenRead(X, &block));
  for (PetscInt j = 0; j < block.columns; j++) {
    const PetscReal *column = BsbmBlockColumn(&block, j);

#pragma omp simd reduction(+ : poison)
    for (PetscInt i = 0; i < block.rows; i++) poison += 0 * column[i];
  }
  PetscCall(BsbmBlockCloseRead(X, &block));
  BsbmRequire(poison == 0,
              "the states overflowed, since |f| reaches %g on [-1, 1]: scale the filter down or observe earlier",
              BsbmFilterMaximum(filter, -1, 1));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmDynamicsAdvance(BsbmDynamics dynamics, PetscInt steps, Mat X)
{
  const MPI_Comm comm = dynamics->graph->comm;
  BsbmTimer timer;

  BsbmRequire(steps >= 0, "the dynamics cannot take %" PetscInt_FMT " steps", steps);
  PetscCall(BsbmAgree(comm, CheckLayout(dynamics->graph, X)));
  if (!steps) return PETSC_SUCCESS;
  PetscCall(BsbmTimerBegin(comm, "BsbmDiffuse", &timer));
  PetscCall((dynamics->kernel == BSBM_KERNEL_PANEL ? BsbmAdvancePanels : BsbmAdvanceMatMatMult)(dynamics, steps, X));
  PetscCall(BsbmTimerEnd(&timer, &dynamics->seconds));
  /* A stable filter cannot lengthen a vector. */
  if (!BsbmFilterIsStable(&dynamics->filter)) PetscCall(BsbmAgree(comm, CheckFinite(&dynamics->filter, X)));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSimulateShare(BsbmDynamics dynamics, PetscInt first_sample, PetscInt samples, PetscInt time, Mat *X)
{
  const BsbmGraph graph = dynamics->graph;
  PetscErrorCode outcome;

  PetscCall(BsbmBlockCreate(graph->comm, graph->rows, graph->nodes, samples, X));
  PetscCall(BsbmInitialFill(dynamics->initial, dynamics->seed, first_sample, *X));
  outcome = BsbmDynamicsAdvance(dynamics, time, *X);
  if (outcome == PETSC_ERR_USER_INPUT) PetscCall(MatDestroy(X));
  return outcome;
}

PetscErrorCode BsbmDynamicsSimulate(BsbmDynamics dynamics, PetscInt samples, PetscInt time, Mat *X)
{
  BsbmRequire(samples >= dynamics->sample_groups,
              "%" PetscInt_FMT " samples are too few: each of the %" PetscInt_FMT " sample group(s) needs one", samples,
              dynamics->sample_groups);
  if (dynamics->sample_groups > 1) return BsbmSimulateInGroups(dynamics, samples, time, X);
  return BsbmSimulateShare(dynamics, 0, samples, time, X);
}

PetscErrorCode BsbmDynamicsDestroy(BsbmDynamics *dynamics)
{
  PetscCall(PetscFree(*dynamics));
  return PETSC_SUCCESS;
}
