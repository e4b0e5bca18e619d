/* A file's format, told from its first bytes, so that pipes and odd names work. Not collective. */
#ifndef BSBM_IO_READ_DETECT_H
#define BSBM_IO_READ_DETECT_H

#include "io/formats/input.h"

typedef enum {
  BSBM_FILE_GZIP,
  BSBM_FILE_XZ,
  BSBM_FILE_BZIP2,
  BSBM_FILE_ZSTD,
  BSBM_FILE_ZIP,
  BSBM_FILE_TAR, /* the last of those that hold other files */
  BSBM_FILE_NPY,
  BSBM_FILE_PETSC,
  BSBM_FILE_MATLAB,
  BSBM_FILE_HDF5,
  BSBM_FILE_NETCDF,
  BSBM_FILE_MARKET,
  BSBM_FILE_METIS,
  BSBM_FILE_GRAPHML,
  BSBM_FILE_GML,
  BSBM_FILE_PAJEK,
  BSBM_FILE_DELIMITED
} BsbmFileFormat;

/* A format that is known and not read is refused by its name, with the line that converts it. */
PetscErrorCode BsbmDetectFormat(const BsbmInput *input, BsbmFileFormat *format);

/* Whether a name ends in one of the extensions, which are lower case and separated by spaces, before any .gz or the
   like. */
bool BsbmHasExtension(const char name[], const char extensions[]);

#endif
