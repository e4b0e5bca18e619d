/* The dynamics as the options describe them. */
#ifndef BSBM_CLI_SIMULATION_H
#define BSBM_CLI_SIMULATION_H

#include "cli/source.h"
#include "model/filter.h"

typedef struct {
  PetscInt samples, time, sample_groups;
  BsbmFilter filter;
  int initial, kernel;
  PetscReal noise;
  uint64_t seed;
} Simulation;

/* Warns of a filter that can amplify. */
PetscErrorCode FilterFromOptions(Session *session, BsbmFilter *filter);

/* All but the samples and the time, which a sweep varies; and all. */
PetscErrorCode DynamicsFromOptions(Session *session, Simulation *simulation);
PetscErrorCode SimulationFromOptions(Session *session, Simulation *simulation);

/* Collective. */
PetscErrorCode SimulationCreateDynamics(const Simulation *simulation, BsbmGraph graph, BsbmDynamics *dynamics);

/* The snapshots, noise included; with a line of the summary and a record of the traffic. Collective. */
PetscErrorCode SimulationRun(Session *session, const Simulation *simulation, BsbmGraph graph, Mat *X);

#endif
