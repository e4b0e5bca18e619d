/* The eigenvectors P of the model's k x k affinity, from the leading vectors. Not collective. */
#ifndef BSBM_ESTIMATE_AXES_H
#define BSBM_ESTIMATE_AXES_H

#include "core/base.h"

/* Replace the k x k matrix P with the nearest orthogonal one; a zero column becomes any that completes the others.
   Then, unless `first` is NULL, turn the columns as little as makes the first one that unit vector. */
PetscErrorCode BsbmAxesOrthogonalize(PetscInt groups, const PetscReal first[], PetscReal P[]);

#endif
