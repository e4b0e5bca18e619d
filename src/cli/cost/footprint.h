/* The memory of one rank. Not collective. */
#ifndef BSBM_CLI_COST_FOOTPRINT_H
#define BSBM_CLI_COST_FOOTPRINT_H

#include "cli/cost/part.h"

/* Its resident peak, in bytes. Rank 0 is the root. */
double Footprint(const Job *job, const Share *share, bool root);

/* The bytes of a nonzero of the graph, whose value the panel kernel needs only if there are weights. */
double NonzeroBytes(const Job *job);

/* The bytes of the leading vectors of the nodes that rank 0 fits. */
double SubsetBytes(const Job *job);

#endif
