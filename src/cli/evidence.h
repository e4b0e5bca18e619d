/* The files that let a report show the data behind a partition: its other scales, and some of the data themselves. */
#ifndef BSBM_CLI_EVIDENCE_H
#define BSBM_CLI_EVIDENCE_H

#include "cli/cli.h"

#define EVIDENCE_FILES "scales.csv", "evidence.npy", "group_means.npy"

/* Write them, and record the key `evidence`. X is what the inference was given. Collective. */
PetscErrorCode EvidenceWrite(Session *session, BsbmInference inference, Mat X, BsbmNames names);

#endif
