/* The mean degree of an unweighted graph, from the fact that degrees are whole numbers. Not collective. */
#ifndef BSBM_ESTIMATE_LATTICE_H
#define BSBM_ESTIMATE_LATTICE_H

#include "core/base.h"

/* Some nodes: their groups, and their degrees over the mean degree. */
typedef struct {
  PetscInt count, groups;
  const PetscInt *labels;
  const PetscReal *shares;
} BsbmDegreeShares;

/* The least D, up to `limit`, that brings D * shares close to whole numbers, with a coherence (0 to 1) of at least
   `least`; or NaN. */
PetscErrorCode BsbmLatticeDegree(const BsbmDegreeShares *nodes, PetscReal limit, PetscReal least, PetscReal *degree);

/* The variance of the shares within the groups. */
PetscErrorCode BsbmSharesVariance(const BsbmDegreeShares *nodes, PetscReal *variance);

#endif
