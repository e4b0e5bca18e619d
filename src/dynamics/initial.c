#include "dynamics/initial.h"

#include "core/dense.h"
#include "core/random.h"
#include "core/stage.h"
#include "core/threads.h"

/* Rows are drawn a tile at a time, in loops without a branch that the processor can overlap. */
enum { TILE = 512, OPERATIONS_PER_VALUE = 4 };

/* The squares of snapshots with more noise would overflow. */
static const PetscReal LARGEST_DEVIATION = 1e150;

typedef struct {
  BsbmInitial law;
  uint64_t seed;
  BsbmPurpose purpose;
  PetscInt64 first_sample;
  PetscReal deviation; /* of noise that is added; 0 to set the entries */
  BsbmZiggurat ziggurat;
} Filling;

typedef struct {
  uint64_t first_node, bundle;
  PetscInt rows;
  uint64_t bits[BSBM_BUNDLE][TILE];
  double values[BSBM_BUNDLE][TILE];
} Tile;

/* Nearly every word gives a normal deviate at once. A node with one that does not draws its bundle from its stream. */
BSBM_VECTORIZED static void MakeNormal(const Filling *f, Tile *tile)
{
  const PetscInt rows = tile->rows;
  uint64_t outside[TILE] = {0};
  PetscInt redrawn[TILE], count = 0;

  for (int c = 0; c < BSBM_BUNDLE; c++) {
#pragma omp simd
    for (PetscInt i = 0; i < rows; i++) {
      const double x = BsbmZigguratPoint(&f->ziggurat, tile->bits[c][i]);

      tile->values[c][i] = x;
      outside[i] |= !BsbmZigguratInCore(&f->ziggurat, tile->bits[c][i], x);
    }
  }
  for (PetscInt i = 0; i < rows; i++) {
    redrawn[count] = i;
    count += (PetscInt)outside[i];
  }
  for (PetscInt r = 0; r < count; r++) {
    const PetscInt i = redrawn[r];
    BsbmStream stream = BsbmStreamOpen(f->seed, f->purpose, tile->first_node + (uint64_t)i, tile->bundle);

    for (int c = 0; c < BSBM_BUNDLE; c++) tile->values[c][i] = BsbmStreamNormal(&stream, &f->ziggurat);
  }
}

static void DrawTile(const Filling *f, Tile *tile)
{
  BsbmStreamsFirstWords(f->seed, f->purpose, tile->first_node, tile->bundle, (int)tile->rows, TILE, tile->bits[0]);
  if (f->law == BSBM_INITIAL_GAUSSIAN) {
    MakeNormal(f, tile);
    return;
  }
  for (int c = 0; c < BSBM_BUNDLE; c++)
    for (PetscInt i = 0; i < tile->rows; i++) {
      const uint64_t bits = tile->bits[c][i];

      if (f->law == BSBM_INITIAL_RADEMACHER) tile->values[c][i] = 2 * (double)(int)(bits >> 63) - 1;
      else tile->values[c][i] = sqrt(12) * (BsbmUniformOf(bits) - 0.5);
    }
}

static void FillTile(const Filling *f, const BsbmBlock *block, PetscInt first_row)
{
  Tile tile;

  tile.first_node = (uint64_t)block->first + (uint64_t)first_row;
  tile.rows = PetscMin(TILE, block->rows - first_row);
  for (PetscInt j = 0; j < block->columns; j++) {
    const PetscInt64 sample = f->first_sample + j;
    const double *values = tile.values[sample % BSBM_BUNDLE];
    PetscReal *column = BsbmBlockColumn(block, j) + first_row;

    tile.bundle = (uint64_t)(sample / BSBM_BUNDLE);
    if (j == 0 || sample % BSBM_BUNDLE == 0) DrawTile(f, &tile);
    if (f->deviation == 0) memcpy(column, values, (size_t)tile.rows * sizeof *column);
    else
      for (PetscInt i = 0; i < tile.rows; i++) column[i] += f->deviation * values[i];
  }
}

static void Fill(Filling *f, int threads, const BsbmBlock *block)
{
  const PetscInt tiles = block->rows / TILE + (block->rows % TILE > 0);

  BsbmZigguratBuild(&f->ziggurat);
  BSBM_PARALLEL_FOR(BsbmThreadsFor(threads, (double)OPERATIONS_PER_VALUE * block->rows * block->columns))
  for (PetscInt t = 0; t < tiles; t++) FillTile(f, block, t * TILE);
}

PetscErrorCode BsbmInitialFill(BsbmInitial law, uint64_t seed, PetscInt64 first_sample, int threads,
                               const BsbmBlock *block)
{
  Filling filling = {.law = law, .seed = seed, .purpose = BSBM_PURPOSE_INITIAL, .first_sample = first_sample};
  BsbmTimer timer;

  PetscCall(BsbmTimerBegin(PETSC_COMM_SELF, "BsbmInitial", &timer));
  Fill(&filling, threads, block);
  return BsbmTimerEnd(&timer, NULL);
}

PetscErrorCode BsbmNoiseAdd(Mat X, PetscReal deviation, uint64_t seed, int threads)
{
  Filling filling = {.law = BSBM_INITIAL_GAUSSIAN, .seed = seed, .purpose = BSBM_PURPOSE_NOISE, .deviation = deviation};
  BsbmBlock block;

  BsbmRequire(deviation >= 0 && deviation <= LARGEST_DEVIATION,
              "the noise's standard deviation must be 0 to 1e150, not %g", deviation);
  if (deviation == 0) return PETSC_SUCCESS;
  PetscCall(BsbmBlockOpen(X, &block));
  Fill(&filling, threads, &block);
  return BsbmBlockClose(X, &block);
}

PetscErrorCode BsbmSnapshotsAddNoise(Mat X, PetscReal deviation, uint64_t seed)
{
  return BsbmNoiseAdd(X, deviation, seed, 1);
}
