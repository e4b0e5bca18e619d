/* Sparse rows in compressed form. */
#ifndef BSBM_GRAPH_ROWS_H
#define BSBM_GRAPH_ROWS_H

#include "core/base.h"

/* Column arrays end in this many zeros, so that a kernel may look ahead without a test. */
enum { BSBM_ROW_PADDING = 128 };

/* Row i has the entries start[i] to start[i + 1] - 1, by rising column. */
typedef struct {
  PetscInt *start, *column;
  PetscReal *value;
} BsbmRows;

typedef struct {
  PetscInt row, column;
} BsbmNonzero;

/* Room for the columns, with their padding, and if asked the values. Not collective. */
PetscErrorCode BsbmRowsAllocate(PetscInt nonzeros, bool values, BsbmRows *rows);
void BsbmRowsFree(BsbmRows *rows);

/* Turn the lengths, of row i in start[i + 1], into the starts. */
void BsbmRowsAccumulate(PetscInt rows, PetscInt start[]);

/* Refuse a count of nonzeros on any rank that PetscInt cannot hold. Collective. */
PetscErrorCode BsbmRequireIndexWidth(MPI_Comm comm, PetscReal nonzeros);

#endif
