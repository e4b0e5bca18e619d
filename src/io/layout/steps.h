/* The steps of BsbmLayoutGuess, a file each. Not collective. */
#ifndef BSBM_IO_LAYOUT_STEPS_H
#define BSBM_IO_LAYOUT_STEPS_H

#include "io/layout/layout.h"

/* The separator, the lines above the table and its margins; and the sample. */
PetscErrorCode BsbmGuessFrame(BsbmTable *table);

/* The rows of headings of a wide or a long table. */
PetscErrorCode BsbmGuessHeader(BsbmTable *table);
/* The columns of snapshots, of a graph and of labels. The last two settle their own header. */
PetscErrorCode BsbmGuessSnapshotColumns(BsbmTable *table);
PetscErrorCode BsbmGuessGraphColumns(BsbmTable *table);
PetscErrorCode BsbmGuessLabelColumns(BsbmTable *table);

#endif
