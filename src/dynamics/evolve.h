/* Running the dynamics on all the ranks of their graph. Collective. */
#ifndef BSBM_DYNAMICS_EVOLVE_H
#define BSBM_DYNAMICS_EVOLVE_H

#include "dynamics/dynamics.h"

/* Take the columns of X that many steps further. */
PetscErrorCode BsbmEvolve(BsbmDynamics dynamics, PetscInt steps, Mat X);

/* A new block: the trajectories from number `first_sample` on, or the series. */
PetscErrorCode BsbmEvolveFromStart(BsbmDynamics dynamics, PetscInt first_sample, PetscInt samples, PetscInt time,
                                   Mat *X);

#endif
