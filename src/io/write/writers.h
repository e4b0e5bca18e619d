/* The formats of a dense block. Collective. */
#ifndef BSBM_IO_WRITE_WRITERS_H
#define BSBM_IO_WRITE_WRITERS_H

#include "core/block.h"
#include "io/write/output.h"

PetscErrorCode BsbmWriteCsv(const BsbmTarget *target, const BsbmBlock *block, BsbmNames names);
/* Write all of an HDF5 file but the values, and tell where they go. */
PetscErrorCode BsbmWriteHdf5Frame(const BsbmTarget *target, const BsbmBlock *block, BsbmNames names,
                                  PetscInt64 *offset);

#endif
