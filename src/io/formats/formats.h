/* The parsers, one a format. Each runs on one rank, on a content whose source is open. Not collective. */
#ifndef BSBM_IO_FORMATS_FORMATS_H
#define BSBM_IO_FORMATS_FORMATS_H

#include "io/formats/content.h"
#include "io/text/records.h"

/* Open the wished file, tell its format from its first bytes, and parse it. */
PetscErrorCode BsbmParse(BsbmContent *content);
/* Read share `part` of `parts` of what the parser left, into the pile. */
PetscErrorCode BsbmParseRest(BsbmContent *content, int part, int parts);

/* Binary files. These read the header and leave the rest. */
PetscErrorCode BsbmParseNpy(BsbmContent *content);
PetscErrorCode BsbmParsePetsc(BsbmContent *content);
PetscErrorCode BsbmParsePetscRest(BsbmContent *content, PetscInt64 first, PetscInt64 end);
PetscErrorCode BsbmParseHdf5(BsbmContent *content);
PetscErrorCode BsbmParseHdf5Rest(BsbmContent *content, PetscInt64 first_row, PetscInt64 end_row);

/* Files that a library reads whole. */
PetscErrorCode BsbmParseMatlab(BsbmContent *content);
PetscErrorCode BsbmParseGml(BsbmContent *content);
PetscErrorCode BsbmParseGraphml(BsbmContent *content);
PetscErrorCode BsbmParsePajek(BsbmContent *content);

/* Text, given as lines and a place for their fields. */
PetscErrorCode BsbmParseMarket(BsbmContent *content, BsbmLines *lines, BsbmFields *fields);
PetscErrorCode BsbmParseMetis(BsbmContent *content, BsbmLines *lines, BsbmFields *fields);

/* Delimited text. A label file fills the row names and the groups, and piles nothing. */
PetscErrorCode BsbmParseTable(BsbmContent *content, BsbmRecords *records);
PetscErrorCode BsbmParseEdges(BsbmContent *content, BsbmRecords *records);
PetscErrorCode BsbmParseLabels(BsbmContent *content, BsbmRecords *records);

#endif
