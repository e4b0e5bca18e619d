/* The folder in which a sweep keeps each finished trial, beside a manifest that says which sweep they belong to. */
#ifndef BSBM_IO_RESULTS_JOURNAL_H
#define BSBM_IO_RESULTS_JOURNAL_H

#include "io/results/json.h"
#include "io/results/sweep_table.h"

typedef struct {
  char folder[PETSC_MAX_PATH_LEN];
  size_t points, trials, rows; /* of the grid; at each point; of each trial */
} BsbmJournal;

/* What stands for an input file in a manifest: its size and checksum, so that it may move but not change.
   Not collective. */
PetscErrorCode BsbmFileFingerprint(const char path[], json_t **fingerprint);

/* Begin the journal in `output`, or take it up again if rank 0's `options` are those of its manifest. Any other
   sweep is refused. Collective. */
PetscErrorCode BsbmJournalOpen(MPI_Comm comm, const char output[], json_t *options, BsbmJournal *journal);

/* Store the rows of job number point * trials + trial. Not collective. */
PetscErrorCode BsbmJournalSave(const BsbmJournal *journal, size_t job, const BsbmRow rows[]);

/* Load the jobs that are stored whole into `table`, in the order of sweep.csv, and count them. Not collective. */
size_t BsbmJournalLoad(const BsbmJournal *journal, BsbmRow table[], bool stored[]);

#endif
