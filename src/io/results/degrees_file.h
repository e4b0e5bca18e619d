/* The expected degrees of a degree-corrected model, from a file. */
#ifndef BSBM_IO_RESULTS_DEGREES_FILE_H
#define BSBM_IO_RESULTS_DEGREES_FILE_H

#include "core/base.h"

typedef struct {
  PetscInt count;
  PetscReal *degree; /* NaN where the file has none */
  PetscInt *group;   /* -1 for a node without one; NULL if there is no file of labels */
} BsbmDegrees;

/* Read a column of degrees, alone or beside the nodes' names. If `labels_path` is not NULL it is an inference's
   labels.csv, which then gives the nodes' order and groups. Every rank gets all of it. Collective. */
PetscErrorCode BsbmDegreesRead(MPI_Comm comm, const char path[], const char labels_path[], BsbmDegrees *degrees);
PetscErrorCode BsbmDegreesFree(BsbmDegrees *degrees);

#endif
