/* The dynamics as the options describe them. */
#ifndef BSBM_CLI_SIMULATION_H
#define BSBM_CLI_SIMULATION_H

#include "cli/source.h"
#include "dynamics/layout.h"
#include "model/filter.h"

typedef struct {
  PetscInt samples, time; /* the trajectories, or a series' length; the time of the first snapshot */
  PetscInt trajectory;    /* the times at which each trajectory is seen */
  bool series;
  PetscReal damping, noise;
  BsbmFilter filter;
  int operator_kind, initial, kernel, precision; /* values of their enums in blindsbm.h */
  int threads;
  PetscInt sample_groups; /* or BSBM_SAMPLE_GROUPS_AUTO */
  uint64_t seed;
} Simulation;

/* Warns of a filter that can amplify. */
PetscErrorCode FilterFromOptions(Session *session, BsbmFilter *filter);

/* Only what kind of data the snapshots are, which `infer` asks too: the operator, the trajectory and the series. */
PetscErrorCode SamplingFromOptions(Simulation *simulation);

/* All but the samples and -time, which a sweep varies; and all. Without -time, trajectories are seen from time 0 and a
   series from when it has settled. */
PetscErrorCode DynamicsFromOptions(Session *session, Simulation *simulation);
PetscErrorCode SimulationFromOptions(Session *session, Simulation *simulation);

/* The work of the simulation on a graph of this size. */
BsbmWorkload SimulationWorkload(const Simulation *simulation, double nodes, double nonzeros, bool weighted);

/* Collective. */
PetscErrorCode SimulationCreateDynamics(const Simulation *simulation, BsbmGraph graph, BsbmDynamics *dynamics);

/* The snapshots, noise included; with a line of the summary and a record of the traffic. Sets the session's
   `rounding`. Unless -save_graph or -oracle needs them, the graph may be left without its entries. Collective. */
PetscErrorCode SimulationRun(Session *session, const Simulation *simulation, BsbmGraph graph, Mat *X);

#endif
