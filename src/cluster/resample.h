/* Partitions of the same nodes from samples that are drawn anew. Not collective. */
#ifndef BSBM_CLUSTER_RESAMPLE_H
#define BSBM_CLUSTER_RESAMPLE_H

#include "cluster/proposals.h"

/* The right singular vectors of a subset, or NULL if its samples cannot be resampled. */
typedef struct {
  PetscInt samples;
  const PetscReal *right;
} BsbmSamples;

/* Fill the repeats x count `labels`. The repeats take turns among the `rivals`, since other samples might have favoured
   any of them. */
PetscErrorCode BsbmRepeatProposals(const BsbmSubset *subset, BsbmSamples samples, PetscInt count,
                                   const BsbmProposal rivals[], uint64_t seed, PetscInt repeats, PetscInt labels[]);

#endif
