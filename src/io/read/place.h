/* From a file's values to the rows of the block that each rank owns. */
#ifndef BSBM_IO_READ_PLACE_H
#define BSBM_IO_READ_PLACE_H

#include "io/formats/input.h"

/* Make the block of snapshots, nodes x samples, of a loaded input. Collective. */
PetscErrorCode BsbmPlaceBlock(MPI_Comm comm, BsbmInput *input, Mat *X);

#endif
