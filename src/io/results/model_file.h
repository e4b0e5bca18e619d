/* A block model in JSON. */
#ifndef BSBM_IO_RESULTS_MODEL_FILE_H
#define BSBM_IO_RESULTS_MODEL_FILE_H

#include "io/results/json.h"

/* Read `group_sizes` and `omega` from a JSON object, such as a result.json. Collective. */
PetscErrorCode BsbmModelRead(MPI_Comm comm, const char path[], BsbmModel *model);

/* Add those two keys to an object. Not collective. */
void BsbmJsonAddModel(json_t *object, BsbmModel model);

#endif
