/* Comparisons that only a simulation can make, since they need the graph or the model. No inference calls them. */
#ifndef BSBM_SPECTRAL_REFERENCE_H
#define BSBM_SPECTRAL_REFERENCE_H

#include "graph/graph.h"
#include "model/theory.h"

/* This rank's rows of the k eigenvectors of L with the largest |eigenvalue|, row by row. Collective. */
PetscErrorCode BsbmLeadingEigenvectors(BsbmGraph graph, PetscInt k, PetscReal rows[]);

/* The spectral norm of the sample covariance of X minus the model's S(T), without an n x n matrix. Collective. */
PetscErrorCode BsbmCovarianceError(Mat X, const BsbmTheory *theory, const BsbmFilter *filter, PetscInt time,
                                   PetscReal *error);

#endif
