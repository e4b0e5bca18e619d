#include "spectral/lagged.h"

#include "core/dense.h"
#include "core/parallel.h"
#include "core/threads.h"

/* A thread takes this many rows through all times: long enough runs for the prefetcher, and few enough for the cache.
 */
enum { PIECE_ROWS = 512 };
/* The range of the values, beyond which their reciprocals would overflow or lose digits. */
static const double LARGEST = 1e300, SMALLEST = 1e-280;

/* Each row's mean, and in `scale` its largest size. */
BSBM_VECTORIZED static void Survey(BsbmLagged *lagged, PetscInt first, PetscInt count)
{
  const PetscInt s = lagged->block.columns;
  PetscReal *mean = lagged->mean + first, *widest = lagged->scale + first;

  for (PetscInt t = 0; t < s; t++) {
    const PetscReal *x = BsbmBlockColumn(&lagged->block, t) + first;

#pragma omp simd
    for (PetscInt i = 0; i < count; i++) {
      mean[i] += x[i] / s;
      widest[i] = PetscMax(widest[i], fabs(x[i]));
    }
  }
}

BSBM_VECTORIZED static void Correlate(BsbmLagged *lagged, PetscInt first, PetscInt count)
{
  const PetscInt s = lagged->block.columns;
  const PetscReal *mean = lagged->mean + first, *scale = lagged->scale + first;
  PetscReal recent[BSBM_LAGS][PIECE_ROWS] = {{0}};

  for (PetscInt t = 0; t < s; t++) {
    const PetscReal *x = BsbmBlockColumn(&lagged->block, t) + first;
    PetscReal *now = recent[t % BSBM_LAGS];

#pragma omp simd
    for (PetscInt i = 0; i < count; i++) now[i] = (x[i] - mean[i]) * scale[i];
    for (int lag = 0; lag < BSBM_LAGS; lag++) {
      const PetscReal *before = recent[(t + BSBM_LAGS - lag) % BSBM_LAGS];
      PetscReal *own = lagged->own + (size_t)lag * lagged->block.rows + first;

#pragma omp simd
      for (PetscInt i = 0; i < count; i++) own[i] += now[i] * before[i];
    }
  }
}

/* A first unit in which no square overflows. */
static PetscErrorCode ChooseScales(const BsbmPrepared *rows, BsbmLagged *lagged)
{
  PetscReal largest = 0;

  for (PetscInt i = 0; i < rows->block.rows; i++)
    if (!rows->silent[i]) largest = isfinite(lagged->mean[i]) ? fmax(largest, lagged->scale[i]) : INFINITY;
  PetscCall(BsbmMax(rows->block.comm, 1, &largest));
  BsbmRequire(largest <= LARGEST && largest >= SMALLEST,
              "the series holds a value that is infinite, not a number or beyond 1e300, or none above 1e-280: remove "
              "it, or change the unit");
  for (PetscInt i = 0; i < rows->block.rows; i++) {
    lagged->scale[i] = rows->inverse ? rows->inverse[i] : 1 / largest;
    if (rows->silent[i]) lagged->scale[i] = 0;
    if (!lagged->centered) lagged->mean[i] = 0;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLaggedCreate(const BsbmData *data, const BsbmSettings *settings, BsbmLagged *lagged)
{
  const PetscInt rows = data->rows.block.rows, s = data->rows.block.columns;

  *lagged = (BsbmLagged){.block = data->rows.block,
                         .threads = BsbmThreadsFor(data->rows.threads, (double)rows * s),
                         .centered = settings->centering != BSBM_CENTERING_OFF};
  PetscCall(PetscMalloc3(s, &lagged->series, s, &lagged->shifted, rows + 1, &lagged->weights));
  PetscCall(
      PetscCalloc3(rows + 1, &lagged->mean, rows + 1, &lagged->scale, (size_t)BSBM_LAGS * rows + 1, &lagged->own));
  BSBM_PARALLEL_FOR(lagged->threads)
  for (PetscInt first = 0; first < rows; first += PIECE_ROWS) Survey(lagged, first, PetscMin(PIECE_ROWS, rows - first));
  PetscCall(ChooseScales(&data->rows, lagged));
  BSBM_PARALLEL_FOR(lagged->threads)
  for (PetscInt first = 0; first < rows; first += PIECE_ROWS)
    Correlate(lagged, first, PetscMin(PIECE_ROWS, rows - first));
  for (int lag = 0; lag < BSBM_LAGS; lag++) lagged->mean_own[lag] = BsbmTotal(rows, lagged->own + (size_t)lag * rows);
  PetscCall(BsbmSum(lagged->block.comm, BSBM_LAGS, lagged->mean_own));

  const PetscReal squares = lagged->mean_own[0] / data->active;
  for (PetscInt i = 0; i < rows; i++) lagged->scale[i] *= sqrt(s / squares);
  for (size_t e = 0; e < (size_t)BSBM_LAGS * rows; e++) lagged->own[e] /= squares;
  for (int lag = 0; lag < BSBM_LAGS; lag++) lagged->mean_own[lag] /= squares * data->active;
  lagged->memory = settings->filter.alpha[0] != 0 ? lagged->mean_own[1] : 0;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLaggedDestroy(BsbmLagged *lagged)
{
  PetscCall(PetscFree3(lagged->series, lagged->shifted, lagged->weights));
  return PetscFree3(lagged->mean, lagged->scale, lagged->own);
}

BSBM_VECTORIZED static PetscReal Weigh(PetscInt count, const PetscReal x[], const PetscReal weights[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt i = 0; i < count; i++) sum += x[i] * weights[i];
  return sum;
}

/* Removing each row's mean multiplies X from the right by I - 11'/s, so it can as well be done to the series. */
static void Center(const BsbmLagged *lagged, PetscReal z[])
{
  const PetscInt s = lagged->block.columns;
  const PetscReal mean = lagged->centered ? BsbmTotal(s, z) / s : 0;

  for (PetscInt t = 0; t < s; t++) z[t] -= mean;
}

PetscErrorCode BsbmLaggedProject(const BsbmLagged *lagged, const PetscReal v[])
{
  const BsbmBlock *X = &lagged->block;
  PetscReal *work = lagged->weights, *z = lagged->series;

  for (PetscInt i = 0; i < X->rows; i++) work[i] = v[i] * lagged->scale[i];
  BSBM_PARALLEL_FOR(lagged->threads)
  for (PetscInt t = 0; t < X->columns; t++) z[t] = Weigh(X->rows, BsbmBlockColumn(X, t), work);
  PetscCall(BsbmSum(X->comm, X->columns, z));
  Center(lagged, z);
  return PETSC_SUCCESS;
}

/* Four columns at a time keep the memory busier than one. */
BSBM_VECTORIZED static void ExpandRows(const BsbmLagged *lagged, const PetscReal z[], PetscInt first, PetscInt count,
                                       PetscReal y[])
{
  const size_t stride = lagged->block.stride;
  PetscInt t = 0;

  memset(y, 0, count * sizeof *y);
  for (; t + 4 <= lagged->block.columns; t += 4) {
    const PetscReal *x = BsbmBlockColumn(&lagged->block, t) + first;

#pragma omp simd
    for (PetscInt i = 0; i < count; i++)
      y[i] += z[t] * x[i] + z[t + 1] * x[stride + i] + z[t + 2] * x[2 * stride + i] + z[t + 3] * x[3 * stride + i];
  }
  for (; t < lagged->block.columns; t++)
    for (PetscInt i = 0; i < count; i++) y[i] += z[t] * BsbmBlockColumn(&lagged->block, t)[first + i];
  for (PetscInt i = 0; i < count; i++) y[i] *= lagged->scale[first + i];
}

PetscErrorCode BsbmLaggedMultiply(const BsbmLagged *lagged, const PetscReal v[], PetscReal y[])
{
  const PetscInt rows = lagged->block.rows, s = lagged->block.columns;
  const PetscReal *z = lagged->series;

  PetscCall(BsbmLaggedProject(lagged, v));
  for (PetscInt t = 0; t < s; t++)
    lagged->shifted[t] = (((t ? z[t - 1] : 0) + (t + 1 < s ? z[t + 1] : 0)) / 2 - lagged->memory * z[t]) / s;
  Center(lagged, lagged->shifted);
  BSBM_PARALLEL_FOR(lagged->threads)
  for (PetscInt first = 0; first < rows; first += PIECE_ROWS)
    ExpandRows(lagged, lagged->shifted, first, PetscMin(PIECE_ROWS, rows - first), y + first);
  for (PetscInt i = 0; i < rows; i++) y[i] -= (lagged->own[rows + i] - lagged->memory * lagged->own[i]) * v[i];
  return PETSC_SUCCESS;
}
