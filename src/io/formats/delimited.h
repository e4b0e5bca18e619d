/* The parsers of delimited text, one for each kind of layout. Each starts below the headings. Not collective. */
#ifndef BSBM_IO_FORMATS_DELIMITED_H
#define BSBM_IO_FORMATS_DELIMITED_H

#include "io/layout/layout.h"

PetscErrorCode BsbmParseWideTable(BsbmTable *table);
PetscErrorCode BsbmParseLongTable(BsbmTable *table);
PetscErrorCode BsbmParseEdges(BsbmTable *table);
/* This fills the row names and the groups, and queues nothing. */
PetscErrorCode BsbmParseLabels(BsbmTable *table);

#endif
