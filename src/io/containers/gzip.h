/* Gzip, through zlib. Not collective. */
#ifndef BSBM_IO_CONTAINERS_GZIP_H
#define BSBM_IO_CONTAINERS_GZIP_H

#include "io/base/source.h"

/* Replace the source by what it unpacks to. */
PetscErrorCode BsbmGzipUnpack(BsbmSource *source);

#endif
