/* From the spectrum to the number of groups, the labels and the embedding. */
#ifndef BSBM_ESTIMATE_PARTITION_H
#define BSBM_ESTIMATE_PARTITION_H

#include "cluster/points.h"
#include "cluster/refine.h"
#include "estimate/inference.h"

/* What the stages of a solve hand on. */
typedef struct {
  BsbmSpectrum spectrum;
  BsbmPoints leading; /* this rank's rows of the first k singular vectors; freed with free() */
  BsbmSubset subset;
  BsbmRefinement refinement;
} BsbmWorkspace;

/* Fill in the rest of a workspace that has its spectrum. Collective. */
PetscErrorCode BsbmFindPartition(BsbmWorkspace *work, const BsbmSettings *settings, BsbmFindings *found);

#endif
