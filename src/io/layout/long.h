/* Whether a table is long, with a row for each pair of a node and a sample. Not collective. */
#ifndef BSBM_IO_LAYOUT_LONG_H
#define BSBM_IO_LAYOUT_LONG_H

#include "io/layout/layout.h"

/* A wider table with two such columns is more likely a wide one, whose rows are named by both. */
enum { BSBM_WIDEST_LONG = 12 };

/* Its likely columns of nodes, samples and values, or none. */
PetscErrorCode BsbmFindLongColumns(const BsbmSample *sample, PetscInt header, BsbmColumns *columns);

#endif
