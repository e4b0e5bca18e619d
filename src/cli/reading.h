/* The input files, read as the options say. Collective. */
#ifndef BSBM_CLI_READING_H
#define BSBM_CLI_READING_H

#include "cli/cli.h"

/* -snapshots and its -truth, with a line of the summary on how they were understood. */
PetscErrorCode ReadSnapshots(Session *session, BsbmSnapshotsFile *file);

/* -graph and its truth. `nodes` is the value of -nodes, or 0. */
PetscErrorCode ReadNetwork(Session *session, MPI_Comm comm, PetscInt nodes, BsbmNetwork *network);

#endif
