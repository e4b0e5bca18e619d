/* The dynamics and the block model of an inference: what the options say of them, and how their estimates are shown. */
#ifndef BSBM_CLI_ESTIMATES_H
#define BSBM_CLI_ESTIMATES_H

#include "cli/cli.h"
#include "model/filter.h"

/* The files that EstimatesWrite may write, each after a comma. */
#define ESTIMATE_FILES , "degrees.csv"

/* Not collective. */
PetscErrorCode EstimatesConfigure(BsbmInference inference, const BsbmFilter *filter);

/* The lines of the summary, from the document that becomes result.json. */
void EstimatesSummarize(const json_t *result);

/* Collective. */
PetscErrorCode EstimatesWrite(Session *session, BsbmInference inference, BsbmNames names);

#endif
