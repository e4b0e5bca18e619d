/* Lloyd's iteration, on one rank or many. */
#ifndef BSBM_CLUSTER_LLOYD_H
#define BSBM_CLUSTER_LLOYD_H

#include "cluster/points.h"

/* Lloyd's iteration from the given centres, until they settle or for at most `passes` passes. *inertia is the sum of
   squared distances. Collective. */
PetscErrorCode BsbmLloyd(const BsbmPoints *points, PetscInt groups, PetscInt passes, PetscReal centers[],
                         PetscInt labels[], PetscReal *inertia);

#endif
