/* -dry_run: print what a job will need. Nothing is written. Collective. */
#ifndef BSBM_CLI_DRY_RUN_H
#define BSBM_CLI_DRY_RUN_H

#include "cli/simulation.h"

/* For generate (no simulation), simulate and run. A given network is read, to count its edges. */
PetscErrorCode DryRunNetwork(Session *session, const Simulation *simulation);

/* For one trial of a sweep. */
PetscErrorCode DryRunTrial(Session *session, const Shape *shape, const Simulation *simulation, PetscInt ranks);

PetscErrorCode DryRunInference(Session *session, double base_bytes, PetscInt nodes, PetscInt samples, PetscInt groups);

#endif
