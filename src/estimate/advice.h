/* What the spectrum says of the snapshots, as warnings that a user can act on. Not collective. */
#ifndef BSBM_ESTIMATE_ADVICE_H
#define BSBM_ESTIMATE_ADVICE_H

#include "cluster/gap.h"
#include "estimate/inference.h"

/* `groups` is the k that is used, and `gap` the place of the last gap in the spectrum, or 0. */
PetscErrorCode BsbmAdvise(const BsbmScree *scree, const BsbmSettings *settings, PetscInt samples, PetscInt groups,
                          PetscInt gap, BsbmNotes *warnings);

#endif
