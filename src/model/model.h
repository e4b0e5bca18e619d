/* A stochastic block model. Nothing here is collective. */
#ifndef BSBM_MODEL_MODEL_H
#define BSBM_MODEL_MODEL_H

#include "core/base.h"

enum { BSBM_MAX_GROUPS = 4096 };

struct BsbmModel_ {
  PetscInt groups, nodes;
  PetscInt *start;  /* group g has the nodes start[g] to start[g + 1] - 1 */
  PetscReal *omega; /* k x k */
};

static inline PetscInt BsbmModelSize(BsbmModel model, PetscInt group)
{
  return model->start[group + 1] - model->start[group];
}

PetscInt BsbmModelGroupOf(BsbmModel model, PetscInt node);

/* The expected degree of a node of this group. */
PetscReal BsbmModelGroupDegree(BsbmModel model, PetscInt group);

/* The expected number of nonzeros in the rows first, ..., first + rows - 1 of the adjacency matrix. */
PetscReal BsbmModelNonzeros(BsbmModel model, PetscInt first, PetscInt rows);

/* Whether it is a planted partition (groups as equal as n allows, two probabilities), and if so its a and b. */
bool BsbmModelIsPlanted(BsbmModel model, PetscReal *a, PetscReal *b);

#endif
