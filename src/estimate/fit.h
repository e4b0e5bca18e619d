/* A general block model, through the normalised affinity Gamma = P diag(mu) P^T. Not collective. */
#ifndef BSBM_ESTIMATE_FIT_H
#define BSBM_ESTIMATE_FIT_H

#include "core/notes.h"
#include "estimate/levels.h"

typedef struct {
  PetscReal *axes;                /* P, k x k. Its first column is the root of each group's share of the degrees. */
  PetscReal *lambda;              /* k eigenvalues of L; lambda[0] = 1 */
  PetscReal *mu, *variance;       /* those of Gamma, and their sampling variances */
  PetscReal *noise;               /* k: the variance q of a row of L, as direction j sees it */
  PetscReal *relative;            /* k x k: omega over the density of the nodes that carry a signal */
  PetscReal degree, degree_error; /* over all nodes, or 0; and its relative standard error */
  bool found;
} BsbmFit;

/* Take Gamma's eigenvalues to be those of L. Where the filter does not allow it, `found` is false, with a warning. */
PetscErrorCode BsbmFitCreate(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                             BsbmNotes *warnings, BsbmFit *fit);
PetscErrorCode BsbmFitDestroy(BsbmFit *fit);

/* Take out what the randomness of a graph with this mean degree adds to the eigenvalues. */
PetscErrorCode BsbmFitSetDegree(const BsbmEvidence *evidence, PetscReal degree, PetscReal error, BsbmFit *fit);

/* The k x k probabilities, symmetric and between 0 and 1, and their standard errors. These need the degree. */
void BsbmFitOmega(const BsbmEvidence *evidence, const BsbmFit *fit, PetscReal omega[]);
PetscErrorCode BsbmFitErrors(const BsbmEvidence *evidence, const BsbmFit *fit, const PetscReal omega[],
                             PetscReal errors[]);

/* A group's expected degree over the mean. */
static inline PetscReal BsbmFitDegreeShare(const BsbmEvidence *evidence, const BsbmFit *fit, PetscInt group)
{
  return PetscSqr(fit->axes[(size_t)group * evidence->groups]) * evidence->active / evidence->sizes[group];
}

#endif
