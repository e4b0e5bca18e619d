/* The layout that suits a job on machines of a given size. Not collective. */
#ifndef BSBM_CLI_COST_RECOMMEND_H
#define BSBM_CLI_COST_RECOMMEND_H

#include "cli/cost/cost.h"

enum { MOST_MACHINES = 1 << 16 };

/* Whether the busiest machine's peak leaves room for the system and for the model's error. */
bool JobFits(const Job *job, const Cost *cost);

/* The job on this many machines of this many cores, with the ranks and threads that suit it. */
Job JobOnMachines(const Job *job, PetscInt machines, PetscInt cores);

/* The fewest machines on which the job fits when so laid out, or 0 if MOST_MACHINES are too few. */
PetscInt FewestMachines(const Job *job, PetscInt cores);

#endif
