/* NumPy's .npy, versions 1 to 3. Not collective. */
#ifndef BSBM_IO_FORMATS_NPY_H
#define BSBM_IO_FORMATS_NPY_H

#include "io/formats/input.h"

#define BSBM_NPY_MAGIC "\x93NUMPY"
enum { BSBM_NPY_DIMENSIONS = 64 }; /* NumPy's limit */

typedef struct {
  BsbmArray array;
  char type[8]; /* as NumPy writes it, such as <f8 */
  bool by_columns;
  int dimensions;
  PetscInt64 sizes[BSBM_NPY_DIMENSIONS];
} BsbmNpyHeader;

/* From the source's head alone. */
PetscErrorCode BsbmNpyReadHeader(const BsbmSource *source, BsbmNpyHeader *header);
PetscErrorCode BsbmNpyRequireReal(const char path[], const BsbmNpyHeader *header);
/* Read the header of a spooled source, and leave the values. */
PetscErrorCode BsbmParseNpy(BsbmInput *input);

#endif
