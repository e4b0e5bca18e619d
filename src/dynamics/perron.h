/* The largest eigenvalue of a graph's adjacency matrix. */
#ifndef BSBM_DYNAMICS_PERRON_H
#define BSBM_DYNAMICS_PERRON_H

#include "dynamics/form.h"

/* The vector is to be freed with free(). A graph without edges gets the value 1. Collective. */
PetscErrorCode BsbmPerronFind(BsbmGraph graph, int threads, BsbmPerron *perron);

#endif
