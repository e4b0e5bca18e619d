/* A job, as the cost model sees it. Counts are reals, since they may exceed this build's indices. */
#ifndef BSBM_CLI_COST_JOB_H
#define BSBM_CLI_COST_JOB_H

#include "dynamics/layout.h"
#include "model/model.h"

typedef struct {
  BsbmModel model;   /* gives the groups' shares and degrees, and may have fewer nodes; NULL if there is no graph */
  BsbmWorkload work; /* it has no samples if the graph is all, and no products if the snapshots are given */
  bool keeps_graph;  /* whether L is needed after the diffusion */
  PetscInt groups;   /* of the inference; 0 if there is none */
  bool paper;        /* whether it follows the paper's method */
  bool series;       /* whether the columns are one series */
  bool rescaled;     /* whether the inference makes a rescaled copy of the block */

  BsbmCluster cluster;             /* each machine has a run of the ranks */
  PetscInt threads, sample_groups; /* the latter may be BSBM_SAMPLE_GROUPS_AUTO */
  double base_bytes;               /* of a rank that has only started */
  double index_bytes;
} Job;

static inline double JobColumns(const Job *job)
{
  return job->work.samples * job->work.times;
}

/* A count as the functions of the library take it. */
static inline PetscInt Capped(double count)
{
  return (PetscInt)fmin(count, INT32_MAX);
}

#endif
