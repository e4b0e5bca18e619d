/* Wild cells: isolated values far from what their node and their sample lead one to expect. */
#ifndef BSBM_PREPARE_WILD_H
#define BSBM_PREPARE_WILD_H

#include "prepare/rows.h"

typedef struct {
  PetscInt row, column; /* the row is local */
} BsbmCellPlace;

/* This rank's wild cells, to be freed with PetscFree. The rows are not standardised and may have gaps; `standardize`
   says that they will be, so that each has a unit of its own. Collective. */
PetscErrorCode BsbmFindWildCells(const BsbmPrepared *rows, bool standardize, PetscInt *count, BsbmCellPlace *cells[]);

#endif
