/* Moving snapshots from their sample groups to the rows of the whole job. */
#ifndef BSBM_DYNAMICS_REGROUP_H
#define BSBM_DYNAMICS_REGROUP_H

#include "core/block.h"

/* Fill X from the groups' shares, of which this rank's holds the columns from `first_column` on. Collective on X. */
PetscErrorCode BsbmRegroup(Mat share, PetscInt first_column, Mat X);

#endif
