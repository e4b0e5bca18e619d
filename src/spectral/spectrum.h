/* The singular value decomposition X / sqrt(s) = U diag(values) V' of the snapshots, centred or not. Only V is kept:
   any rows of U follow from one pass over X, which is still open for reading. */
#ifndef BSBM_SPECTRAL_SPECTRUM_H
#define BSBM_SPECTRAL_SPECTRUM_H

#include "prepare/prepare.h"
#include "spectral/gap.h"

typedef struct {
  BsbmCentering centering;
  PetscReal precision; /* relative rounding error of the input; 0 for a double's */
  PetscInt wanted;     /* how many values to find at least, where the block is too large to find them all */
  bool whole;          /* all of them are worth waiting for */
} BsbmSpectrumSettings;

typedef struct {
  BsbmPrepared rows; /* rows.block gives the communicator, n, s and the layout; rows.silent the rows without signal */
  PetscInt active;   /* nodes that are not silent */
  bool centered;
  PetscInt count;     /* min(active, s - centered) unless the block is large both ways */
  PetscReal *values;  /* falling */
  PetscReal *right;   /* V: vector j is right[j * s], ..., right[j * s + s - 1] */
  PetscInt rank;      /* how many values stand above the rounding of double-precision arithmetic */
  PetscReal rounding; /* values below this are rounding error, of the arithmetic or of the input */
  PetscInt outside;   /* how many directions stand outside the bulk; 0 if none does */
  /* If the vectors did not come from snapshots: the operator's eigenvalue for each, with its sign. Else NULL. */
  PetscReal *eigenvalues;
} BsbmSpectrum;

/* How many vectors the later stages can use for this many groups. */
static inline PetscInt BsbmSpectrumVectors(PetscInt groups)
{
  return PetscMax(64, 3 * groups);
}

/* The data must outlive the spectrum. Refuses values that are not finite; destroy the spectrum even then.
   Collective. */
PetscErrorCode BsbmSpectrumCreate(const BsbmData *data, const BsbmSpectrumSettings *settings, BsbmSpectrum *spectrum);

/* The spectrum of a method that has found its vectors itself. They are the columns of U, of about unit length and in
   the row layout of the data; U is referenced. `values` are positive and falling, and say how much each counts. The
   first `outside` stand outside the bulk. In this spectrum `rows` are those of U. Not collective. */
PetscErrorCode BsbmSpectrumFromVectors(const BsbmData *data, Mat U, const PetscReal values[],
                                       const PetscReal eigenvalues[], PetscInt outside, BsbmSpectrum *spectrum);
PetscErrorCode BsbmSpectrumDestroy(BsbmSpectrum *spectrum);

BsbmScree BsbmSpectrumScree(const BsbmSpectrum *spectrum);

/* Rows of the first m vectors of U, times the m x q matrix C (or NULL for the identity, with q = m), row by row into
   `out`. They are the `count` local rows from `first` on, or if there is a `list`, those that it names from its entry
   `first` on. Silent rows are zero. Not collective. */
PetscErrorCode BsbmSpectrumProject(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[],
                                   const PetscInt list[], PetscInt first, PetscInt count, PetscReal out[]);

/* Whether the block is compressed by a QR before SLEPc sees it. */
bool BsbmSpectrumIsTall(PetscInt nodes, PetscInt samples);
/* Whether a block that is not tall gets a direct solver. Not collective. */
bool BsbmSpectrumIsDirect(PetscInt nodes, PetscInt samples, PetscInt wanted, bool whole);

#endif
