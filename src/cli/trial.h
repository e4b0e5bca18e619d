/* One trial of a sweep: one graph and one trajectory, which serves every time, sample count and method. */
#ifndef BSBM_CLI_TRIAL_H
#define BSBM_CLI_TRIAL_H

#include "cli/comparison.h"
#include "cli/options/options.h"
#include "io/results/sweep_table.h"

typedef struct {
  List samples, times, methods; /* each rising */
  Simulation simulation;        /* with the sweep's seed */
  Comparison comparison;
} TrialPlan;

static inline size_t TrialRows(const TrialPlan *plan)
{
  return (size_t)plan->samples.count * plan->times.count * plan->methods.count;
}

/* The seed with which `run` repeats this trial. It is the same at every point of the grid. */
uint64_t TrialSeed(const TrialPlan *plan, size_t trial);

/* Fill the rows, by samples, then time, then method. Collective on the source's graph. */
PetscErrorCode TrialRun(const TrialPlan *plan, const Shape *shape, const Source *source, size_t trial, BsbmRow rows[]);

#endif
