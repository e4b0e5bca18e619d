/* Left singular vectors from the right ones: U = X V diag(1 / values) / sqrt(s). The error in vector j is the rounding
   of X over value j, which is all that X can tell of it. Not collective. */
#ifndef BSBM_SPECTRAL_PROJECT_H
#define BSBM_SPECTRAL_PROJECT_H

#include "spectral/decomposition.h"

/* Rows of the first m vectors of U, times the m x q matrix C (or NULL for the identity, with q = m), row by row into
   `out`. They are the `count` local rows from `first` on, or if there is a `list`, those that it names from its entry
   `first` on. Silent rows are zero. */
PetscErrorCode BsbmSpectrumProject(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[],
                                   const PetscInt list[], PetscInt first, PetscInt count, PetscReal out[]);

/* Told the q x count values of U C at the local rows from `first` on, which it may change. It is called by threads,
   with `room` numbers of work space for each row. */
typedef void (*BsbmVisitFn)(PetscInt first, PetscInt count, PetscReal points[], PetscReal work[], void *context);

/* Visit all the local rows of U C, a chunk at a time. */
PetscErrorCode BsbmSpectrumVisit(const BsbmSpectrum *spectrum, PetscInt m, PetscInt q, const PetscReal C[], size_t room,
                                 BsbmVisitFn visit, void *context);

#endif
