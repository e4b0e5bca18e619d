/* HDF5, matio and igraph can crash, loop or print on a damaged file, so they run in a child process. Not collective. */
#ifndef BSBM_IO_LIBRARIES_ISOLATE_H
#define BSBM_IO_LIBRARIES_ISOLATE_H

#include "io/formats/content.h"

typedef PetscErrorCode (*BsbmJob)(BsbmContent *content, const void *context);

/* Do the job in a child, and bring back its outcome and what it added to the content. The child ends with the job,
   which therefore need not free anything. `library` is for messages. */
PetscErrorCode BsbmIsolate(BsbmContent *content, const char library[], BsbmJob job, const void *context);

#endif
