/* Where the programs that write HDF5 put the names of a matrix's rows and columns. Not collective. */
#ifndef BSBM_IO_LIBRARIES_HDF5_NAMES_H
#define BSBM_IO_LIBRARIES_HDF5_NAMES_H

#include "io/libraries/hdf5_objects.h"

#ifdef BSBM_HAVE_HDF5
/* The names of the input's chosen matrix, which is open as `matrix`, as far as the file has any. */
PetscErrorCode BsbmHdf5ReadNames(BsbmInput *input, hid_t file, hid_t matrix);
/* A column of AnnData's table `obs` as labels, with their nodes' names. */
PetscErrorCode BsbmHdf5ReadAnnotation(BsbmInput *input, hid_t file, const char column[]);
bool BsbmHdf5IsAnnData(hid_t file);
#endif

#endif
