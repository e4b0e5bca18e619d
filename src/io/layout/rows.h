/* Which lines are rows of a table, and where it ends. That is the one part of a layout that a sample cannot show, so
   it is judged as the rows are read, unless -rows gives it. Not collective. */
#ifndef BSBM_IO_LAYOUT_ROWS_H
#define BSBM_IO_LAYOUT_ROWS_H

#include "io/layout/layout.h"

/* Go to the next row, and refuse one of the wrong width. After the last, the records' line is 0. */
PetscErrorCode BsbmTableNextRow(BsbmTable *table);

/* Whether the current row has more numbers than words, or numbers after a name. */
bool BsbmRowLooksLikeData(const BsbmRecords *records);
/* Whether it has words in most cells, and no more than a few numbers. */
bool BsbmRowLooksLikeHeadings(const BsbmRecords *records);

#endif
