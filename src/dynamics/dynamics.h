/* The dynamics x <- f(L) x, and the two kernels that run them. */
#ifndef BSBM_DYNAMICS_DYNAMICS_H
#define BSBM_DYNAMICS_DYNAMICS_H

#include "core/block.h"
#include "core/stage.h"
#include "dynamics/product.h"
#include "model/filter.h"

/* What a rank has received. */
typedef struct {
  PetscInt64 bytes, messages;
} BsbmTraffic;

struct BsbmDynamics_ {
  BsbmGraph graph;
  BsbmFilter filter;
  BsbmInitial initial;
  uint64_t seed;
  BsbmKernel kernel;
  PetscInt sample_groups;
  BsbmMonitor monitor;
  BsbmInstructions instructions; /* of the panel kernel: the best at hand, unless a test asks for others */
  PetscInt width;                /* of a panel; 0 leaves it to BsbmPanelWidth */
  PetscReal seconds;             /* spent in the kernel so far, by the slowest rank of the sample group */
  BsbmTraffic halo;              /* received by the panel kernel so far */
};

/* Fill the columns of X with the initial states of the samples from `first_sample` on. Not collective. */
PetscErrorCode BsbmInitialFill(BsbmInitial initial, uint64_t seed, PetscInt first_sample, Mat X);

/* Collective. */
PetscErrorCode BsbmAdvancePanels(BsbmDynamics dynamics, PetscInt steps, Mat X);
PetscErrorCode BsbmAdvanceMatMatMult(BsbmDynamics dynamics, PetscInt steps, Mat X);

/* Simulate the samples from `first_sample` on with all the graph's ranks; or all of them, in sample groups.
   Collective. */
PetscErrorCode BsbmSimulateShare(BsbmDynamics dynamics, PetscInt first_sample, PetscInt samples, PetscInt time, Mat *X);
PetscErrorCode BsbmSimulateInGroups(BsbmDynamics dynamics, PetscInt samples, PetscInt time, Mat *X);

/* How many samples the panel kernel takes through the dynamics at once. */
PetscInt BsbmPanelWidth(PetscInt samples);

#endif
