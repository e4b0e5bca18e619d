/* All that the estimators see: the spectrum, and sums of the leading vectors u_1, u_2, ... over the groups. */
#ifndef BSBM_ESTIMATE_EVIDENCE_H
#define BSBM_ESTIMATE_EVIDENCE_H

#include "estimate/estimates.h"

typedef struct {
  PetscInt nodes, active; /* all nodes, and those that carry a signal */
  PetscInt samples;
  BsbmScree scree;       /* singular values over sqrt(s) */
  PetscInt groups, rank; /* only the first `rank` vectors carry groups; the others belong to the bulk */
  const PetscInt *sizes;
  BsbmOperator operator_kind;
  bool balanced;    /* the rows were rescaled, so that the vectors are those of a symmetric operator */
  PetscReal filled; /* the share of the cells that were gaps */
  PetscInt summed;
  PetscReal *sums; /* k x summed: the sum of u_j over group g */

  /* theta = sum of blend[j] u_j over j < k, a unit vector, estimates the operator's first eigenvector. */
  PetscReal *blend;
  PetscReal *drift;   /* k: the variance left in each blend[j] */
  PetscReal *moments; /* k x k: the sum of theta u_j over group g */
  PetscReal blur;     /* the relative variance that the bulk, mixed into theta, adds to each theta_i^2 */

  /* From the subset of the nodes, and so on rank 0 only. */
  PetscInt count, *labels;
  const BsbmSubset *subset;
  PetscReal *shares;    /* n theta^2: under the normalised operator, degrees over their mean */
  PetscReal *explained; /* k: the part of each |u_j|^2 that theta times a constant for each group explains */
  PetscReal unevenness; /* how much larger the blur is relative to each group's own theta, than to the mean */
  PetscReal certainty;  /* the mean confidence; 0, like `explained`, under the paper's method */
  bool uneven;          /* whether the rows look like those of a graph with very unequal degrees */
  PetscReal *axes;      /* P, k x k and orthogonal: the leading vectors in the basis of the groups */
} BsbmEvidence;

typedef struct {
  BsbmOperator operator_kind;
  bool balanced;
  bool mirrored; /* the directions after the first have changed their sign by the time of the snapshots */
  PetscReal filled;
  /* For vectors that are not singular vectors: the number of snapshots that would mix them as much. */
  PetscInt freedom;
} BsbmEvidenceSettings;

/* Collective. */
PetscErrorCode BsbmEvidenceCreate(const BsbmSpectrum *spectrum, const BsbmPartition *partition,
                                  const BsbmEvidenceSettings *settings, BsbmEvidence *evidence);
PetscErrorCode BsbmEvidenceDestroy(BsbmEvidence *evidence);

/* Whether theta^2 is proportional to the degrees. */
static inline bool BsbmEvidenceShowsDegrees(const BsbmEvidence *evidence)
{
  return evidence->operator_kind == BSBM_OPERATOR_NORMALIZED ||
         (evidence->operator_kind == BSBM_OPERATOR_WALK && evidence->balanced);
}

/* The share of the bulk that is left when the gaps are filled from the low-rank fit. */
static inline PetscReal BsbmEvidenceThinning(const BsbmEvidence *evidence)
{
  const PetscReal freedom = evidence->scree.freedom;

  return fmax(freedom * (1 - evidence->filled) - evidence->rank, 1) / fmax(freedom - evidence->rank, 1);
}

#endif
