/* The cost model: what the busiest rank will hold and receive. docs/clusters.md gives the formulas. Not collective. */
#ifndef BSBM_CLI_COST_H
#define BSBM_CLI_COST_H

#include "model/model.h"

/* A job. Counts are reals, since they may exceed this build's indices. */
typedef struct {
  BsbmModel model; /* gives the groups' shares and degrees, and may have fewer nodes; NULL if there is no graph */
  double nodes, samples, steps; /* steps are products with L; no samples if the graph is all */
  PetscInt groups;              /* of the inference; 0 if there is none */
  bool paper;                   /* whether it follows the paper's method */
  bool timed;                   /* whether it is told the time, and so estimates the parameters */
  PetscInt ranks, sample_groups, filter_order;
  BsbmKernel kernel;
  double base_bytes; /* of a rank that has only started */
} Job;

typedef struct {
  double bytes, total_bytes;        /* the peak of the busiest rank; summed over the ranks */
  double halo_bytes, halo_messages; /* received by the busiest rank in the whole diffusion */
  double largest_count;             /* that an index must reach */
} Cost;

Cost CostOf(const Job *job);

#endif
