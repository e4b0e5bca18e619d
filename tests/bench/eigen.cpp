// The diffusion's strongest peer: Eigen's threaded product of a row-major sparse matrix and a row-major block, on the
// same graph and initial states. Prints JSON with the seconds in doubles and in floats.
// Usage: eigen NODES GROUPS DEGREE SNR SAMPLES TIME
#include <Eigen/Dense>
#include <Eigen/Sparse>
#include <blindsbm.h>
#include <slepcsys.h>

namespace
{
using Operator = Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor, PetscInt>>;
using States = Eigen::Map<const Eigen::MatrixXd>;

// Only the products are timed: the memory has been touched, and nothing is transposed.
template <typename Value>
double Diffuse(const Operator &given, const States &start, int steps, Eigen::VectorXd &first_sample)
{
  using Block = Eigen::Matrix<Value, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const Eigen::SparseMatrix<Value, Eigen::RowMajor, PetscInt> L = given.cast<Value>();
  Block X = start.cast<Value>(), Y = X;
  const double begin = MPI_Wtime();

  for (int t = 0; t < steps; t++) {
    Y.noalias() = L * X;
    X.swap(Y);
  }
  const double seconds = MPI_Wtime() - begin;
  first_sample = X.col(0).template cast<double>();
  return seconds;
}

PetscErrorCode Compare(BsbmGraph graph, PetscInt samples, int steps)
{
  const PetscInt *start, *column;
  const PetscReal *value, *states;
  Eigen::VectorXd in_doubles, in_floats;
  BsbmDynamics dynamics;
  PetscBool done;
  Mat L, own, X, ours;
  PetscInt n;

  PetscCall(BsbmGraphGetOperator(graph, &L));
  PetscCall(MatMPIAIJGetSeqAIJ(L, &own, nullptr, nullptr));
  PetscCall(MatGetRowIJ(own, 0, PETSC_FALSE, PETSC_FALSE, &n, &start, &column, &done));
  PetscCall(MatSeqAIJGetArrayRead(own, &value));
  PetscCall(BsbmDynamicsCreate(graph, &dynamics));
  PetscCall(BsbmDynamicsSimulate(dynamics, samples, 0, &X));
  PetscCall(MatDenseGetArrayRead(X, &states));
  const Operator given(n, n, start[n], start, column, value);
  const double doubles = Diffuse<double>(given, States(states, n, samples), steps, in_doubles);
  const double floats = Diffuse<float>(given, States(states, n, samples), steps, in_floats);
  PetscCall(MatDenseRestoreArrayRead(X, &states));
  PetscCall(BsbmDynamicsSimulate(dynamics, 1, steps, &ours));
  PetscCall(MatDenseGetArrayRead(ours, &states));
  const States expected(states, n, 1);
  PetscCheck(in_doubles.isApprox(expected, 1e-12) && in_floats.isApprox(expected, 1e-4), PETSC_COMM_SELF,
             PETSC_ERR_PLIB, "Eigen and the panel kernel disagree");
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "{\"double\": %f, \"single\": %f}\n", doubles, floats));
  PetscCall(MatDenseRestoreArrayRead(ours, &states));
  PetscCall(MatSeqAIJRestoreArrayRead(own, &value));
  PetscCall(MatRestoreRowIJ(own, 0, PETSC_FALSE, PETSC_FALSE, &n, &start, &column, &done));
  PetscCall(MatDestroy(&ours));
  PetscCall(MatDestroy(&X));
  return BsbmDynamicsDestroy(&dynamics);
}
} // namespace

int main(int argc, char **argv)
{
  enum { NODES, GROUPS, DEGREE, SNR, SAMPLES, TIME, ARGUMENTS };
  PetscReal value[ARGUMENTS], a, b;
  BsbmModel model;
  BsbmGraph graph;

  PetscCall(SlepcInitialize(&argc, &argv, nullptr, nullptr));
  PetscCheck(argc > ARGUMENTS, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "usage: eigen NODES GROUPS DEGREE SNR SAMPLES TIME");
  for (int i = 0; i < ARGUMENTS; i++) value[i] = strtod(argv[i + 1], nullptr);
  PetscCall(BsbmPlantedFromSNR((PetscInt)value[GROUPS], value[DEGREE], value[SNR], &a, &b));
  PetscCall(BsbmModelCreatePlanted((PetscInt)value[NODES], (PetscInt)value[GROUPS], a, b, &model));
  PetscCall(BsbmGraphDrawThreaded(PETSC_COMM_SELF, model, 1, Eigen::nbThreads(), &graph));
  PetscCall(Compare(graph, (PetscInt)value[SAMPLES], (int)value[TIME]));
  PetscCall(BsbmGraphDestroy(&graph));
  PetscCall(BsbmModelDestroy(&model));
  return SlepcFinalize();
}
