/* Which row of a table is its header, and which columns are not values. Not collective. */
#ifndef BSBM_IO_FORMATS_LAYOUT_H
#define BSBM_IO_FORMATS_LAYOUT_H

#include "io/text/number.h"
#include "io/text/records.h"

typedef struct {
  bool header;
  PetscInt names;     /* the column that names the rows, or -1 */
  BsbmBuffer skipped; /* a bool for each column: it holds no values */
} BsbmLayout;

/* Judge from the sample. A judgement that could be wrong adds a warning. */
PetscErrorCode BsbmLayoutFind(const BsbmRecords *records, BsbmLayout *layout, BsbmNotes *warnings);

/* A cell of a table, where TRUE and FALSE are 1 and 0. */
static inline BsbmCell BsbmParseTableCell(const char text[])
{
  const BsbmCell cell = BsbmParseCell(text);

  if (cell.kind != BSBM_CELL_WORD || !BsbmIsOneOf(text, "true false")) return cell;
  return (BsbmCell){.kind = BSBM_CELL_NUMBER, .value = BsbmLower(*text) == 't'};
}

/* Digits with the marks of a date or a time: 2016-01-05, 5/1/16, 05.01.2016, 2016-01, 09:30. */
bool BsbmLooksLikeDate(const char text[]);

#endif
