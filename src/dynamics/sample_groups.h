/* Sample groups. A random graph has no locality, so the halo of a rank does not shrink as ranks are added. Groups of
   ranks that each hold the graph and take a share of the samples keep the halos inside a machine. */
#ifndef BSBM_DYNAMICS_SAMPLE_GROUPS_H
#define BSBM_DYNAMICS_SAMPLE_GROUPS_H

#include "dynamics/dynamics.h"

/* Simulate in as many groups as the dynamics ask for, or as suit the machines. Collective. */
PetscErrorCode BsbmSimulateInGroups(BsbmDynamics dynamics, PetscInt samples, PetscInt time, Mat *X);

#endif
