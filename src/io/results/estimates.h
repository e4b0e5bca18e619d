/* The keys of result.json on the dynamics and the block model. Not collective. */
#ifndef BSBM_IO_RESULTS_ESTIMATES_H
#define BSBM_IO_RESULTS_ESTIMATES_H

#include "io/results/json.h"

PetscErrorCode BsbmJsonAddEstimates(json_t *result, BsbmInference inference);

#endif
