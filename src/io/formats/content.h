/* What a parser makes of a file: every format holds a matrix, of snapshots, edges or labels. Not collective. */
#ifndef BSBM_IO_FORMATS_CONTENT_H
#define BSBM_IO_FORMATS_CONTENT_H

#include "io/base/message.h"
#include "io/base/names.h"
#include "io/base/pile.h"
#include "io/formats/array.h"

typedef enum { BSBM_AS_SNAPSHOTS, BSBM_AS_GRAPH, BSBM_AS_LABELS } BsbmPurposeOfFile;

/* What the user asked for. */
typedef struct {
  BsbmPurposeOfFile purpose;
  const char *path, *dataset, *exclude, *truth_attribute;
  bool weighted, nodes_in_columns, missing_is_error;
} BsbmWish;

/* What a parser leaves for all ranks to read together. */
typedef enum { BSBM_REST_NONE, BSBM_REST_ARRAY, BSBM_REST_PETSC_SPARSE, BSBM_REST_HDF5 } BsbmRest;

/* It holds no pointers, so that it can be sent to other processes. */
typedef struct {
  PetscInt64 rows, columns;
  PetscInt64 stored; /* entries of a sparse matrix, where a header tells */
  bool dense;        /* the file has every value, in order; as snapshots they are piled without their places */
  bool by_columns;   /* that order is Fortran's */
  bool undirected;   /* the file itself says that an entry stands for its mirror image too */
  bool edge_list;    /* its nodes are only those that its edges name */
  bool has_weights;  /* other than 1 */
  bool loose_header; /* labels: the first row may be a header; only the nodes can tell */
  bool spooled;      /* only rank 0 can reach the bytes */
  PetscReal precision;
  BsbmRest rest;
  BsbmArray array;
  PetscInt64 row_step; /* HDF5: the rows of a stored chunk */
  char dataset[256];
  BsbmPhrase how;
} BsbmShape;

typedef struct {
  PetscInt row, column;
  PetscReal value;
} BsbmEntry;

typedef struct {
  BsbmWish wish;
  BsbmSource source;
  BsbmShape shape;
  BsbmStrings row_names, column_names; /* either may be empty */
  BsbmStrings groups;                  /* of the rows, from -truth_attribute */
  BsbmStrings dropped;                 /* names of columns that the parser left out */
  BsbmNotes warnings;
  BsbmPile pile;
  PetscInt64 cursor; /* the number of the next value of a dense file */
} BsbmContent;

/* Record the size, and refuse one that is empty, beyond the indices, or not square for a graph. */
PetscErrorCode BsbmContentSetSize(BsbmContent *content, PetscInt64 rows, PetscInt64 columns);
/* Refuse an array that is not a matrix. */
PetscErrorCode BsbmContentSetDimensions(BsbmContent *content, int count, const PetscInt64 sizes[]);
/* The next values of a dense file. */
PetscErrorCode BsbmContentAddValues(BsbmContent *content, size_t count, const PetscReal values[]);
/* An entry of a matrix. In a graph, a zero is no edge. `line` is for messages, or 0. */
PetscErrorCode BsbmContentAddEntry(BsbmContent *content, PetscInt64 row, PetscInt64 column, PetscReal value,
                                   PetscInt64 line);
/* An edge, whose weight counts only under -weighted. */
PetscErrorCode BsbmContentAddEdge(BsbmContent *content, PetscInt64 from, PetscInt64 to, PetscReal weight,
                                  PetscInt64 line);
/* Add a library's string to a list, trimmed and as UTF-8. */
PetscErrorCode BsbmAddForeignText(BsbmStrings *strings, const char text[], size_t length);
/* Add a number as a name or a group; NaN is the empty string. */
PetscErrorCode BsbmAddForeignNumber(BsbmStrings *strings, PetscReal value);
void BsbmContentFree(BsbmContent *content);

#endif
