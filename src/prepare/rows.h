/* The block as the SVD sees it: silent rows zeroed, the others standardised if asked. X itself is never changed; the
   prepared rows exist a cache-sized chunk at a time. Not collective. */
#ifndef BSBM_PREPARE_ROWS_H
#define BSBM_PREPARE_ROWS_H

#include "core/block.h"

typedef struct {
  Mat X; /* referenced, and open for reading */
  BsbmBlock block;
  int threads;
  bool *silent;              /* for each local row: it is constant, so it carries no signal */
  PetscReal *mean, *inverse; /* for each local row, when standardising: its mean and 1 / deviation; else NULL */
  PetscReal offsets;         /* the sum of (mean / deviation)^2, which rounding acted on too */
} BsbmPrepared;

/* Open X for reading and survey its rows. */
PetscErrorCode BsbmPreparedOpen(Mat X, bool standardize, int threads, BsbmPrepared *prepared);
PetscErrorCode BsbmPreparedClose(BsbmPrepared *prepared);

/* How many rows make a chunk. */
PetscInt BsbmPreparedChunk(const BsbmPrepared *prepared);

/* Copy `count` prepared rows into the column-major `chunk`: the local rows from `first` on, or if there is a `list`,
   those that it names from its entry `first` on. */
void BsbmPreparedLoad(const BsbmPrepared *prepared, const PetscInt list[], PetscInt first, PetscInt count,
                      size_t stride, PetscReal chunk[]);

#endif
