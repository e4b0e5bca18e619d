/* What theory says of a block model. Nothing here is collective. */
#ifndef BSBM_MODEL_THEORY_H
#define BSBM_MODEL_THEORY_H

#include "model/filter.h"
#include "model/model.h"

/* Gamma's norm is 1, so an eigenvalue below this is the solver's rounding. */
#define BSBM_ZERO_EIGENVALUE 1e-12

/* The expected operator is G N^(-1/2) Gamma N^(-1/2) G', so the k x k matrix Gamma holds its whole spectrum. */
typedef struct {
  BsbmModel model;
  PetscReal *mu;      /* Gamma's eigenvalues, by falling magnitude */
  PetscReal *vectors; /* row i is the eigenvector of mu[i] */
  PetscInt rank;
  PetscReal degree;       /* the mean */
  PetscReal least_degree; /* the paper's delta_min */
  PetscReal bulk_edge;    /* how far the other eigenvalues of a drawn L reach, roughly */
} BsbmTheory;

PetscErrorCode BsbmTheoryCreate(BsbmModel model, BsbmTheory *theory);
PetscErrorCode BsbmTheoryDestroy(BsbmTheory *theory);

/* How the model is observed, and the two free constants of the theorems. */
typedef struct {
  const BsbmFilter *filter;
  PetscInt samples;
  PetscReal noise, epsilon, constant;
} BsbmObservation;

typedef enum { BSBM_BOUND_HOLDS, BSBM_BOUND_VACUOUS, BSBM_BOUND_DOES_NOT_APPLY } BsbmBoundStatus;

typedef struct {
  PetscReal value; /* NaN where the formula has no meaning */
  BsbmBoundStatus status;
} BsbmBound;

typedef struct {
  PetscReal needed_degree; /* 27 ln(4n / epsilon), which delta_min must exceed */
  PetscReal M, M_f, B, probability;
  const char *obstacle; /* why the theorems do not apply, or NULL */
  BsbmBound covariance, misclassification, eta;
} BsbmBounds;

void BsbmBoundsEvaluate(const BsbmTheory *theory, const BsbmObservation *observation, PetscInt time,
                        BsbmBounds *bounds);
const char *BsbmBoundStatusName(BsbmBoundStatus status);

/* Where a drawn graph puts eigenvalue i; NaN if it is lost in the bulk. */
PetscReal BsbmTheoryOutlier(const BsbmTheory *theory, PetscInt i);

enum { BSBM_LATEST_TIME = 1000 };

/* What rounds the snapshots: doubles, a file of floats, or the deflated floats of a diffusion in single precision. */
typedef enum { BSBM_ROUNDING_DOUBLE, BSBM_ROUNDING_FLOAT32, BSBM_ROUNDING_DEFLATED } BsbmRounding;

/* The times, up to BSBM_LATEST_TIME, at which the bulk and the noise are damped and the k-th direction still stands
   clear of the rounding error. Returns false if there are none. */
bool BsbmUsefulTimes(const BsbmTheory *theory, const BsbmObservation *observation, BsbmRounding rounding,
                     PetscInt *earliest, PetscInt *latest);

#endif
