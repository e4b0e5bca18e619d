/* The first stage of an inference: from the matrix that was given to the rows that are analysed. */
#ifndef BSBM_PREPARE_PREPARE_H
#define BSBM_PREPARE_PREPARE_H

#include "core/notes.h"
#include "model/settings.h"
#include "prepare/rows.h"

typedef struct {
  BsbmPrepared rows;
  PetscInt active; /* the nodes that carry a signal */
} BsbmData;

/* X is not changed. Refuses a block without signal; destroy the data even then. Collective. */
PetscErrorCode BsbmPrepare(Mat X, const BsbmSettings *settings, BsbmRemarks *remarks, BsbmData *data);
PetscErrorCode BsbmDataDestroy(BsbmData *data);

#endif
