/* The parsers, one a format. Each runs on one rank, on an input whose source is open. Not collective. */
#ifndef BSBM_IO_FORMATS_FORMATS_H
#define BSBM_IO_FORMATS_FORMATS_H

#include "io/formats/input.h"
#include "io/text/records.h"

/* Open the requested file, tell its format from its first bytes, and parse it. */
PetscErrorCode BsbmParse(BsbmInput *input);
/* Read share `part` of `parts` of what the parser left, into the queue. */
PetscErrorCode BsbmParseRest(BsbmInput *input, int part, int parts);

/* Binary files. These read the header and leave the rest. */
PetscErrorCode BsbmParseNpy(BsbmInput *input);
PetscErrorCode BsbmParsePetsc(BsbmInput *input);
PetscErrorCode BsbmParsePetscRest(BsbmInput *input, PetscInt64 first, PetscInt64 end);

/* Text, given as lines and a place for their fields. */
PetscErrorCode BsbmParseMarket(BsbmInput *input, BsbmLines *lines, BsbmFields *fields);
PetscErrorCode BsbmParseMetis(BsbmInput *input, BsbmLines *lines, BsbmFields *fields);

/* Delimited text. A label file fills the row names and the groups, and queues nothing. */
PetscErrorCode BsbmParseTable(BsbmInput *input, BsbmRecords *records);
PetscErrorCode BsbmParseEdges(BsbmInput *input, BsbmRecords *records);
PetscErrorCode BsbmParseLabels(BsbmInput *input, BsbmRecords *records);

#endif
