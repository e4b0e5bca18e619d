/* Apply a classifier to all the nodes. */
#ifndef BSBM_CLUSTER_LABEL_H
#define BSBM_CLUSTER_LABEL_H

#include "cluster/classifier.h"

/* The group of each local node, and unless `confidence` is NULL, the confidence in it; a silent node gets -1 and NaN. A
   group may come out empty. Every rank has the classifier. Collective. */
PetscErrorCode BsbmLabelNodes(const BsbmSpectrum *spectrum, const BsbmSubset *subset, const BsbmClassifier *classifier,
                              PetscInt labels[], PetscReal confidence[]);

#endif
