/* Random entries of a block: initial states and observation noise. Not collective. */
#ifndef BSBM_DYNAMICS_INITIAL_H
#define BSBM_DYNAMICS_INITIAL_H

#include "core/block.h"

/* One stream serves this many consecutive samples of a node, so that none of its bits are wasted. */
enum { BSBM_BUNDLE = 4 };

/* Fill the columns with the initial states of the samples from `first_sample` on. */
PetscErrorCode BsbmInitialFill(BsbmInitial law, uint64_t seed, PetscInt64 first_sample, int threads,
                               const BsbmBlock *block);

/* BsbmSnapshotsAddNoise, on this many threads. */
PetscErrorCode BsbmNoiseAdd(Mat X, PetscReal deviation, uint64_t seed, int threads);

#endif
