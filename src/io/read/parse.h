/* From a path to a parsed input, whatever its format. Not collective. */
#ifndef BSBM_IO_READ_PARSE_H
#define BSBM_IO_READ_PARSE_H

#include "io/formats/input.h"

/* Open the requested file, unpack it as far as it is packed, and parse it. */
PetscErrorCode BsbmParse(BsbmInput *input);
/* Read share `part` of `parts` of what the parser left, into the queue. */
PetscErrorCode BsbmParseRest(BsbmInput *input, int part, int parts);

#endif
