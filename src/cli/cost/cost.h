/* The cost model: what the busiest rank and machine will hold and send. docs/clusters.md gives the formulas.
   Not collective. */
#ifndef BSBM_CLI_COST_H
#define BSBM_CLI_COST_H

#include "cli/cost/job.h"

typedef struct {
  PetscInt sample_groups;
  double rank_bytes, machine_bytes, total_bytes; /* the peaks of the busiest rank and machine; summed over the ranks */
  double halo_bytes, halo_messages;              /* received by the busiest rank in the whole diffusion */
  double network_bytes;                          /* sent by the busiest machine to the others, in the whole job */
  double largest_count;                          /* that an index must reach */
} Cost;

/* With 64-bit indices if the job needs them, and else with this build's. */
Cost CostOf(const Job *job);
Cost CostWithWideIndices(const Job *job);

bool CostNeedsWideIndices(const Cost *cost);

#endif
