/* A sheet of an .xlsx workbook (ECMA-376, part 1, section 18.3), as the comma-separated text that a spreadsheet would
   export, with a line for each row. So one set of rules finds the table in both. Not collective. */
#ifndef BSBM_IO_CONTAINERS_SHEET_H
#define BSBM_IO_CONTAINERS_SHEET_H

#include "io/containers/archive.h"

/* What the sheets of a workbook share. */
typedef struct {
  BsbmStrings strings;
  BsbmBuffer date_styles; /* a bool for each cell style */
  bool from_1904;
} BsbmSheetTables;

typedef struct {
  PetscInt columns; /* up to the last that has a value */
  PetscInt64 numbers;
  double bytes; /* of its XML */
} BsbmSheetExtent;

PetscErrorCode BsbmSheetMeasure(BsbmArchive *archive, const char part[], const BsbmSheetTables *tables,
                                BsbmSheetExtent *extent);
/* Open the text. The source takes the tables over. */
PetscErrorCode BsbmSheetOpen(BsbmArchive *archive, const char part[], BsbmSheetTables *tables, PetscInt columns,
                             BsbmSource *source);
void BsbmSheetTablesFree(BsbmSheetTables *tables);

#endif
