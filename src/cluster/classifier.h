/* The refined method's rule for giving a node its group, learnt from a subset of the nodes. Not collective. */
#ifndef BSBM_CLUSTER_CLASSIFIER_H
#define BSBM_CLUSTER_CLASSIFIER_H

#include "cluster/mixture.h"
#include "cluster/subset.h"

/* A node's point is `map` times its first `inputs` singular vectors, scaled by its first k coordinates if the mixture
   is Student's. */
typedef struct {
  PetscInt inputs;
  PetscReal *map; /* mixture.dims x inputs */
  BsbmMixture mixture;
  PetscReal temper;  /* takes the fit's overconfidence out of the log-odds */
  PetscReal blunder; /* the chance that the fit is wrong as a whole */
} BsbmClassifier;

PetscErrorCode BsbmClassifierCreate(PetscInt groups, PetscInt inputs, PetscInt dims, PetscReal tail,
                                    BsbmClassifier *classifier);
PetscErrorCode BsbmClassifierDestroy(BsbmClassifier *classifier);

/* Create the classifier for k > 1 groups. `posterior` gets the k x count probabilities of the subset's nodes. */
PetscErrorCode BsbmClassifierLearn(const BsbmSubset *subset, PetscInt groups, bool uneven, BsbmStarts starts,
                                   BsbmClassifier *classifier, PetscReal posterior[]);

/* The k x count probabilities of nodes whose singular vectors have been multiplied by the map. Changes `points`. */
PetscErrorCode BsbmClassifierApply(const BsbmClassifier *classifier, PetscInt count, PetscReal points[],
                                   PetscReal posterior[]);

#endif
