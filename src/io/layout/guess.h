/* The one place where a layout is guessed. Not collective. */
#ifndef BSBM_IO_LAYOUT_GUESS_H
#define BSBM_IO_LAYOUT_GUESS_H

#include "io/layout/layout.h"

/* Settle the layout from the options and a sample of the text, and go to the end of the headings. A guess that could
   be wrong adds a warning with the option that decides it. */
PetscErrorCode BsbmLayoutGuess(BsbmTable *table);
/* Once the table is read: say how, and which options would read it so without a guess. */
PetscErrorCode BsbmLayoutReport(BsbmTable *table);
void BsbmTableClose(BsbmTable *table);

#endif
