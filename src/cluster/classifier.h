/* A rule that gives each node its group and a confidence. Rank 0 learns it, and every rank applies it. */
#ifndef BSBM_CLUSTER_CLASSIFIER_H
#define BSBM_CLUSTER_CLASSIFIER_H

#include "cluster/mixture.h"
#include "cluster/subset.h"

typedef enum {
  BSBM_RULE_GAUSSIAN, /* a node's point is its k log-odds, but for the mixture's constants */
  BSBM_RULE_STUDENT,  /* its point is scaled by its first k coordinates, and goes to the mixture */
  BSBM_RULE_NOISY,    /* see noisy.h */
  BSBM_RULE_TABLE     /* the subset has every node, and `table` their groups and then their confidences */
} BsbmRule;

/* A node's point is `map` times its first `inputs` singular vectors. */
typedef struct {
  BsbmRule rule;
  PetscInt groups, inputs, dims;
  PetscInt entries; /* of the table */
} BsbmClassifierShape;

typedef struct {
  BsbmClassifierShape shape;
  PetscReal *map; /* with room for inputs x inputs, of which dims x inputs are used */
  BsbmMixture mixture;
  PetscReal sharpness; /* the factor on the log-odds */
  PetscReal *trust;    /* k: the share of a probability's excess over 1/k that counts as confidence */
  PetscReal *table;
} BsbmClassifier;

/* The degrees of freedom of Student's law: the usual choice for a fit that is robust but not wasteful. */
enum { BSBM_STUDENT_TAIL = 4 };

/* Not collective. Destroy takes a zeroed classifier too. */
PetscErrorCode BsbmClassifierCreate(BsbmClassifierShape shape, BsbmClassifier *classifier);
PetscErrorCode BsbmClassifierDestroy(BsbmClassifier *classifier);

/* Give every rank a copy of rank 0's. Collective. */
PetscErrorCode BsbmClassifierShare(MPI_Comm comm, BsbmClassifier *classifier);

#endif
