#include "spectral/spectrum.h"

#include <slepcsvd.h>

#include "core/parallel.h"
#include "spectral/compress.h"
#include "spectral/triplets.h"

/* A block that is not tall gets a direct solver, and so its whole spectrum, while its shorter side is at most this;
   but if the leading values will do, only while it is quick: the work is the shorter side squared times the longer.
   Every rank keeps the right singular vectors: beyond those that are wanted, only up to this many entries. */
enum { DIRECT_SIDE = 1024, QUICK_WORK = 100000000, KEPT_VALUES = 1 << 23 };
/* From this many samples on, the one rank that centring costs does not matter, and `auto` always centres. */
enum { AMPLE_SAMPLES = 200 };
static const double MEAN_TEST_LEVEL = 0.01;

bool BsbmSpectrumIsTall(PetscInt nodes, PetscInt samples)
{
  return samples <= AMPLE_SAMPLES || (samples <= 512 && samples <= nodes) || (samples <= 4096 && samples <= nodes / 4);
}

bool BsbmSpectrumIsDirect(PetscInt nodes, PetscInt samples, PetscInt wanted, bool whole)
{
  const double side = PetscMin(nodes, samples), work = side * nodes * samples;

  return PetscDefined(HAVE_SCALAPACK) && side <= DIRECT_SIDE && (whole || side <= 2 * wanted || work <= QUICK_WORK);
}

/* The Frobenius norm of the ranks' column-major arrays together, which must be finite. They are divided by it. */
static PetscErrorCode Normalize(MPI_Comm comm, size_t count, PetscReal A[], PetscReal *norm)
{
  PetscReal largest = 0, squares = 0;

  for (size_t i = 0; i < count; i++) largest = isnan(A[i]) ? INFINITY : fmax(largest, fabs(A[i]));
  PetscCall(BsbmMax(comm, 1, &largest));
  BsbmRequire(largest <= 1e300, "the snapshots hold a value that is infinite, not a number, or near 1e300 and beyond: "
                                "remove it, or change the unit");
  BsbmRequire(largest >= 1e-280, "the snapshots are all below 1e-280, too small to analyse: observe earlier, or change "
                                 "the unit");
  for (size_t i = 0; i < count; i++) squares += PetscSqr(A[i] / largest);
  PetscCall(BsbmSum(comm, 1, &squares));
  *norm = largest * sqrt(squares);
  for (size_t i = 0; i < count; i++) A[i] /= *norm;
  return PETSC_SUCCESS;
}

/* Centring multiplies the block from the right by I - 11'/s, so it can as well be done to the factor. */
static void Center(PetscInt rows, PetscInt s, PetscReal A[])
{
  for (PetscInt i = 0; i < rows; i++) {
    PetscReal mean = 0;

    for (PetscInt j = 0; j < s; j++) mean += A[(size_t)j * rows + i] / s;
    for (PetscInt j = 0; j < s; j++) A[(size_t)j * rows + i] -= mean;
  }
}

/* With zero-mean samples, 1/sqrt(s) is a random direction among the right singular vectors, and its squared length in
   the first m of them is Beta(m/2, (s - m)/2). A mean that matters draws it towards the leading ones, however small
   it is beside the first. The tail probability is Chernoff's bound. */
static bool HasMean(const BsbmSpectrum *spectrum)
{
  const PetscInt s = spectrum->rows.block.columns;
  PetscReal length = 0;

  for (PetscInt m = 1; m <= PetscMin(spectrum->count, s / 2); m++) {
    const PetscReal share = (PetscReal)m / s;
    PetscReal sum = 0;

    for (PetscInt j = 0; j < s; j++) sum += spectrum->right[(m - 1) * s + j];
    length = fmin(1, length + sum * sum / s);
    if (length > share &&
        s / 2.0 * (share * log(share / length) + (1 - share) * log((1 - share) / (1 - length))) > -log(MEAN_TEST_LEVEL))
      return true;
  }
  return false;
}

static PetscErrorCode SolveSquare(BsbmSpectrum *spectrum, PetscReal R[])
{
  const PetscInt s = spectrum->rows.block.columns;
  Mat A;

  if (spectrum->centered) Center(s, s, R);
  spectrum->count = PetscMin(spectrum->active, s - spectrum->centered);
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, s, s, R, &A));
  PetscCall(BsbmTriplets(A, SVDLAPACK, s, &spectrum->count, spectrum->values, spectrum->right));
  PetscCall(MatDestroy(&A));
  return PETSC_SUCCESS;
}

static PetscErrorCode SolveFactor(BsbmSpectrum *spectrum, bool test_mean, PetscReal R[], PetscReal *norm)
{
  const PetscInt s = spectrum->rows.block.columns;

  PetscCall(Normalize(PETSC_COMM_SELF, (size_t)s * s, R, norm));
  PetscCall(SolveSquare(spectrum, R));
  if (!test_mean || !HasMean(spectrum)) return PETSC_SUCCESS;
  spectrum->centered = true;
  return SolveSquare(spectrum, R);
}

static PetscErrorCode SolveTall(BsbmSpectrum *spectrum, bool test_mean, PetscReal *norm)
{
  const MPI_Comm comm = spectrum->rows.block.comm;
  const PetscInt s = spectrum->rows.block.columns;
  PetscErrorCode outcome;
  PetscReal *R;

  PetscCall(PetscMalloc2(s, &spectrum->values, s * s, &spectrum->right));
  PetscCall(PetscMalloc1(s * s, &R));
  PetscCall(BsbmCompress(&spectrum->rows, R));
  outcome = BsbmOnRoot(comm, SolveFactor(spectrum, test_mean, R, norm));
  PetscCall(PetscFree(R));
  PetscCall(outcome);
  PetscCallMPI(MPI_Bcast(norm, 1, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&spectrum->centered, 1, MPI_C_BOOL, 0, comm));
  PetscCallMPI(MPI_Bcast(&spectrum->count, 1, MPIU_INT, 0, comm));
  PetscCallMPI(MPI_Bcast(spectrum->values, (int)spectrum->count, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(spectrum->right, (int)(spectrum->count * s), MPIU_REAL, 0, comm));
  return PETSC_SUCCESS;
}

/* A prepared copy of the block. PETSc hands ScaLAPACK only matrices that split evenly, so it is padded with zeros. */
static PetscErrorCode CopyPadded(const BsbmSpectrum *spectrum, Mat *A, PetscReal *norm)
{
  const BsbmBlock *X = &spectrum->rows.block;
  const int size = BsbmSize(X->comm);
  PetscReal rows = X->rows;
  PetscErrorCode outcome;
  BsbmBlock copy;

  PetscCall(BsbmMax(X->comm, 1, &rows));
  PetscCall(BsbmBlockCreate(X->comm, (PetscInt)rows, (PetscInt)rows * size, (X->columns + size - 1) / size * size, A));
  PetscCall(BsbmBlockOpen(*A, &copy));
  PetscCall(PetscArrayzero(copy.values, copy.stride * copy.columns));
  if (X->rows) BsbmPreparedLoad(&spectrum->rows, NULL, 0, X->rows, copy.stride, copy.values);
  outcome = Normalize(X->comm, copy.stride * X->columns, copy.values, norm);
  if (spectrum->centered) Center(copy.rows, X->columns, copy.values);
  PetscCall(BsbmBlockClose(*A, &copy));
  return outcome;
}

static PetscErrorCode SolveWide(BsbmSpectrum *spectrum, const BsbmSpectrumSettings *settings, PetscReal *norm)
{
  const PetscInt n = spectrum->rows.block.nodes, s = spectrum->rows.block.columns, wanted = settings->wanted;
  const bool direct = BsbmSpectrumIsDirect(n, s, wanted, settings->whole);
  PetscErrorCode outcome;
  Mat A = NULL;

  spectrum->count =
      PetscMin(PetscMin(spectrum->active, s - spectrum->centered), PetscMax(wanted, direct ? KEPT_VALUES / s : 0));
  PetscCall(PetscMalloc2(spectrum->count, &spectrum->values, (size_t)spectrum->count * s, &spectrum->right));
  outcome = CopyPadded(spectrum, &A, norm);
  if (!outcome)
    PetscCall(
        BsbmTriplets(A, direct ? SVDSCALAPACK : SVDTRLANCZOS, s, &spectrum->count, spectrum->values, spectrum->right));
  PetscCall(MatDestroy(&A));
  return outcome;
}

/* Entries with independent relative errors e perturb a block of norm 1 by about e (1/sqrt n + 1/sqrt s), and the
   arithmetic perturbs it by a few machine epsilons. */
static PetscErrorCode Finish(BsbmSpectrum *spectrum, PetscReal precision, PetscReal norm)
{
  const PetscReal s = spectrum->rows.block.columns, unit = norm / sqrt(s);
  PetscReal offsets = spectrum->rows.offsets, stored, arithmetic;

  PetscCall(BsbmSum(spectrum->rows.block.comm, 1, &offsets));
  stored = hypot(unit, sqrt(offsets));
  arithmetic = 8 * PETSC_MACHINE_EPSILON * stored;
  spectrum->rounding = arithmetic + 2 * precision * stored * (1 / sqrt(s) + 1 / sqrt(spectrum->active));
  for (PetscInt j = 0; j < spectrum->count; j++) {
    spectrum->values[j] *= unit;
    spectrum->rank += spectrum->values[j] > arithmetic;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSpectrumCreate(const BsbmData *data, const BsbmSpectrumSettings *settings, BsbmSpectrum *spectrum)
{
  const BsbmBlock *block = &data->rows.block;
  const bool automatic = settings->centering == BSBM_CENTERING_AUTO;
  PetscReal norm = 0;

  *spectrum = (BsbmSpectrum){.rows = data->rows, .active = data->active};
  spectrum->centered =
      data->rows.mean || settings->centering == BSBM_CENTERING_ON || (automatic && block->columns > AMPLE_SAMPLES);
  if (BsbmSpectrumIsTall(block->nodes, block->columns))
    PetscCall(SolveTall(spectrum, automatic && !spectrum->centered, &norm));
  else PetscCall(SolveWide(spectrum, settings, &norm));
  return Finish(spectrum, settings->precision, norm);
}

/* U is its own prepared block, and V is diagonal: U = U V diag(1 / values) / sqrt(m). */
PetscErrorCode BsbmSpectrumFromVectors(const BsbmData *data, Mat U, const PetscReal values[],
                                       const PetscReal eigenvalues[], PetscInt outside, BsbmSpectrum *spectrum)
{
  *spectrum = (BsbmSpectrum){.active = data->active, .outside = outside};
  PetscCall(BsbmPreparedOpen(U, false, data->rows.threads, &spectrum->rows));
  const PetscInt m = spectrum->rows.block.columns;
  PetscCall(PetscArraycpy(spectrum->rows.silent, data->rows.silent, data->rows.block.rows));
  PetscCall(PetscMalloc1(m, &spectrum->eigenvalues));
  PetscCall(PetscArraycpy(spectrum->eigenvalues, eigenvalues, m));
  PetscCall(PetscCalloc2(m, &spectrum->values, (size_t)m * m, &spectrum->right));
  PetscCall(PetscArraycpy(spectrum->values, values, m));
  for (PetscInt j = 0; j < m; j++) spectrum->right[(size_t)j * (m + 1)] = values[j] * sqrt(m);
  spectrum->count = spectrum->rank = m;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSpectrumDestroy(BsbmSpectrum *spectrum)
{
  if (spectrum->eigenvalues) PetscCall(BsbmPreparedClose(&spectrum->rows));
  if (spectrum->values) PetscCall(PetscFree2(spectrum->values, spectrum->right));
  PetscCall(PetscFree(spectrum->eigenvalues));
  *spectrum = (BsbmSpectrum){.values = NULL};
  return PETSC_SUCCESS;
}

BsbmScree BsbmSpectrumScree(const BsbmSpectrum *spectrum)
{
  BsbmScree scree = {spectrum->count, 1, spectrum->values, spectrum->rows.block.columns - spectrum->centered};

  while (scree.sound < scree.count && scree.values[scree.sound] > spectrum->rounding) scree.sound++;
  return scree;
}
