/* Random entries of the block: initial states and observation noise. */
#include "core/random.h"
#include "dynamics/dynamics.h"

/* One stream serves this many consecutive samples of a node, so that none of its bits are wasted. */
enum { BUNDLE = 4 };

static inline double Draw(BsbmInitial law, BsbmStream *stream, const BsbmZiggurat *ziggurat)
{
  if (law == BSBM_INITIAL_GAUSSIAN) return BsbmStreamNormal(stream, ziggurat);
  if (law == BSBM_INITIAL_RADEMACHER) return BsbmStreamBits(stream) >> 63 ? 1 : -1;
  return sqrt(12) * (BsbmStreamUniform(stream) - 0.5);
}

/* Set X to random entries if `noise` is 0, else add that multiple of them. */
static PetscErrorCode Fill(BsbmInitial law, uint64_t seed, PetscInt first_sample, PetscReal noise, Mat X)
{
  const BsbmPurpose purpose = noise ? BSBM_PURPOSE_NOISE : BSBM_PURPOSE_INITIAL;
  BsbmZiggurat ziggurat;
  BsbmBlock block;

  BsbmZigguratBuild(&ziggurat);
  PetscCall(BsbmBlockOpen(X, &block));
  for (PetscInt from = -(first_sample % BUNDLE); from < block.columns; from += BUNDLE) {
    const PetscInt to = PetscMin(from + BUNDLE, block.columns), bundle = (first_sample + from) / BUNDLE;

    for (PetscInt i = 0; i < block.rows; i++) {
      BsbmStream stream = BsbmStreamOpen(seed, purpose, (uint64_t)block.first + i, (uint64_t)bundle);

      for (PetscInt j = from; j < to; j++) {
        const double value = Draw(law, &stream, &ziggurat);

        if (j >= 0) BsbmBlockColumn(&block, j)[i] = noise ? BsbmBlockColumn(&block, j)[i] + noise * value : value;
      }
    }
  }
  PetscCall(BsbmBlockClose(X, &block));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmInitialFill(BsbmInitial initial, uint64_t seed, PetscInt first_sample, Mat X)
{
  BsbmTimer timer;

  PetscCall(BsbmTimerBegin(PETSC_COMM_SELF, "BsbmInitial", &timer));
  PetscCall(Fill(initial, seed, first_sample, 0, X));
  PetscCall(BsbmTimerEnd(&timer, NULL));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSnapshotsAddNoise(Mat X, PetscReal deviation, uint64_t seed)
{
  BsbmRequire(deviation >= 0 && deviation <= 1e150, "the noise's standard deviation must be 0 to 1e150, not %g",
              deviation);
  if (deviation > 0) PetscCall(Fill(BSBM_INITIAL_GAUSSIAN, seed, 0, deviation, X));
  return PETSC_SUCCESS;
}
