/* Finds the groups in snapshots that a PETSc program already holds in a dense Mat.

     mpicc infer.c $(pkg-config --cflags --libs blindsbm) -o infer && mpirun -n 2 ./infer */
#include <blindsbm.h>
#include <slepcsys.h>

enum { NODES = 3000, GROUPS = 3, SAMPLES = 40, TIME = 6 };

/* Your own code would fill X, nodes x samples, in any row layout. Here it is a diffusion on a drawn graph. */
static PetscErrorCode MakeSnapshots(MPI_Comm comm, Mat *X)
{
  BsbmDynamics dynamics;
  BsbmModel model;
  BsbmGraph graph;

  PetscCall(BsbmModelCreatePlanted(NODES, GROUPS, 80, 5, &model));
  PetscCall(BsbmGraphDraw(comm, model, 1, &graph));
  PetscCall(BsbmDynamicsCreate(graph, &dynamics));
  PetscCall(BsbmDynamicsSimulate(dynamics, SAMPLES, TIME, X));
  PetscCall(BsbmDynamicsDestroy(&dynamics));
  PetscCall(BsbmGraphDestroy(&graph));
  return BsbmModelDestroy(&model);
}

static PetscErrorCode Report(MPI_Comm comm, BsbmInference inference)
{
  const PetscInt *sizes;
  PetscInt groups;
  PetscReal a, b;

  PetscCall(BsbmInferenceGetGroups(inference, &groups, &sizes));
  for (PetscInt g = 0; g < groups; g++)
    PetscCall(PetscPrintf(comm, "group %" PetscInt_FMT " has %" PetscInt_FMT " nodes\n", g, sizes[g]));
  PetscCall(BsbmInferenceGetPlanted(inference, BSBM_ESTIMATOR_CORRECTED, &a, &b));
  return PetscPrintf(comm, "a = %.1f, b = %.1f\n", a, b);
}

int main(int argc, char **argv)
{
  BsbmInference inference;
  Mat X;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MakeSnapshots(PETSC_COMM_WORLD, &X));
  PetscCall(BsbmInferenceCreate(PETSC_COMM_WORLD, &inference));
  /* The groups need neither of these; the model's a and b do. */
  PetscCall(BsbmInferenceSetTime(inference, TIME));
  PetscCall(BsbmInferenceSetDegree(inference, 30));
  PetscCall(BsbmInferenceSolve(inference, X));
  PetscCall(Report(PETSC_COMM_WORLD, inference));
  PetscCall(BsbmInferenceDestroy(&inference));
  PetscCall(MatDestroy(&X));
  return SlepcFinalize();
}
