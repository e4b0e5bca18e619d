/* What the environment says about how this process was started. Not collective. */
#ifndef BSBM_CLI_LAUNCHER_H
#define BSBM_CLI_LAUNCHER_H

#include "core/base.h"

/* Before MPI starts: let a process that was typed into the shell of `srun --pty` be a job of one rank. */
void LauncherPrepare(void);

/* Refuse to be one of several separate copies, which a launcher starts if it does not match the MPI library, and which
   would overwrite each other's files. */
PetscErrorCode LauncherRequireOneJob(void);

#endif
