/* The whole text of a graph file, in the form that igraph accepts. Not collective. */
#ifndef BSBM_IO_LIBRARIES_PREPARE_H
#define BSBM_IO_LIBRARIES_PREPARE_H

#include "io/formats/input.h"

typedef enum { BSBM_GML, BSBM_PAJEK } BsbmLanguage;

/* Lines keep their numbers, which igraph's messages give. */
PetscErrorCode BsbmPrepareGraphText(BsbmInput *input, BsbmLanguage language, BsbmBuffer *text);

#endif
