/* -transform: from levels, prices or counts to what diffuses. */
#ifndef BSBM_IO_READ_TRANSFORM_H
#define BSBM_IO_READ_TRANSFORM_H

#include "io/read/clean.h"

const char *BsbmTransformName(BsbmTransform transform);
/* How many samples it costs. */
PetscInt BsbmTransformLoss(BsbmTransform transform);
/* Along each node's samples. A difference keeps the name of its later sample, and is a gap if either is. Collective. */
PetscErrorCode BsbmBlockTransform(Mat *X, BsbmTransform transform, const BsbmNamedBlock *named);

#endif
