/* What is done to a block of snapshots once it is read. Collective. */
#ifndef BSBM_IO_READ_CLEAN_H
#define BSBM_IO_READ_CLEAN_H

#include "io/base/names.h"

/* Replace X by a block without the nodes and samples whose new place is -1. Every rank passes all the places. */
PetscErrorCode BsbmBlockKeep(Mat *X, const PetscInt node_place[], const PetscInt sample_place[]);

/* Refuse infinite values, and either refuse missing ones or give them their node's mean. Rank 0 passes the names of
   the nodes, which may be empty. */
PetscErrorCode BsbmBlockFillMissing(Mat X, const BsbmSnapshotsRequest *request, const BsbmStrings *names,
                                    BsbmNotes *warnings);

#endif
