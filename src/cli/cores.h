/* How many threads a rank runs. */
#ifndef BSBM_CLI_CORES_H
#define BSBM_CLI_CORES_H

#include "cli/cli.h"

/* Set the session's threads from -threads; for `auto`, from OMP_NUM_THREADS or else the rank's fair share of the
   cores. Every rank gets the same number. Collective. */
PetscErrorCode ThreadsFromOptions(Session *session);

#endif
