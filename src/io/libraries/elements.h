/* What matio does not check in a version 5 file: it fills a variable that is cut off with zeros, and stops unpacking
   before the checksum. Not collective. */
#ifndef BSBM_IO_LIBRARIES_ELEMENTS_H
#define BSBM_IO_LIBRARIES_ELEMENTS_H

#include "io/base/source.h"

PetscErrorCode BsbmCheckMatlabElements(const BsbmSource *source);

#endif
