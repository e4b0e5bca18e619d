/* All that the estimators see: the spectrum, and sums of the singular vectors u_1, u_2, ... over the groups. */
#ifndef BSBM_ESTIMATE_EVIDENCE_H
#define BSBM_ESTIMATE_EVIDENCE_H

#include "estimate/estimates.h"

typedef struct {
  PetscInt nodes, active; /* all nodes, and those that carry a signal */
  PetscInt samples;
  BsbmScree scree;       /* singular values over sqrt(s) */
  PetscInt groups, rank; /* only the first `rank` vectors carry groups; the others belong to the bulk */
  const PetscInt *sizes;
  PetscInt summed;
  PetscReal *sums; /* k x summed: the sum of u_j over group g */

  /* theta = sum of blend[j] u_j over j < k, a unit vector, estimates sqrt(degree / total degree). */
  PetscReal *blend;
  PetscReal *drift;   /* k: the variance left in each blend[j] */
  PetscReal *moments; /* k x k: the sum of theta u_j over group g */

  /* From the subset of the nodes, and so on rank 0 only. */
  PetscInt count, *labels;
  PetscReal *shares;    /* degrees over their mean, from theta */
  PetscReal *explained; /* k: the part of each |u_j|^2 that theta times a constant for each group explains */
  PetscReal certainty;  /* the mean confidence; 0, like `explained`, under the paper's method */
  bool uneven;          /* whether the rows look like those of a graph with very unequal degrees */
} BsbmEvidence;

/* Collective. */
PetscErrorCode BsbmEvidenceCreate(const BsbmSpectrum *spectrum, const BsbmPartition *partition, BsbmEvidence *evidence);
PetscErrorCode BsbmEvidenceDestroy(BsbmEvidence *evidence);

#endif
