/* A stochastic block model. Nothing here is collective. */
#ifndef BSBM_MODEL_MODEL_H
#define BSBM_MODEL_MODEL_H

#include "core/base.h"

enum { BSBM_MAX_GROUPS = 4096 };

struct BsbmModel_ {
  PetscInt groups, nodes;
  PetscInt *start;  /* group g has the places start[g] to start[g + 1] - 1 */
  PetscReal *omega; /* k x k */
  /* A node's place is its number, unless the model is degree-corrected. Then each group is in order of falling theta.
   */
  PetscReal *theta;          /* at each place; or NULL, as are the next two */
  PetscInt *node_at, *place; /* the node at each place, and the place of each node */
};

static inline PetscInt BsbmModelSize(BsbmModel model, PetscInt group)
{
  return model->start[group + 1] - model->start[group];
}

static inline PetscInt BsbmModelPlace(BsbmModel model, PetscInt node)
{
  return model->place ? model->place[node] : node;
}

/* The group at a place. */
PetscInt BsbmModelGroupOf(BsbmModel model, PetscInt place);

/* The expected degree of the average node of this group. */
PetscReal BsbmModelGroupDegree(BsbmModel model, PetscInt group);

/* The expected number of nonzeros in the rows first, ..., first + rows - 1 of the adjacency matrix; at most this,
   where degree-corrected probabilities are cut off at 1. */
PetscReal BsbmModelNonzeros(BsbmModel model, PetscInt first, PetscInt rows);

/* Whether it is a planted partition (groups as equal as n allows, two probabilities), and if so its a and b. */
bool BsbmModelIsPlanted(BsbmModel model, PetscReal *a, PetscReal *b);

#endif
