/* One heading for each column, and the columns that an option names. Not collective. */
#ifndef BSBM_IO_LAYOUT_HEADINGS_H
#define BSBM_IO_LAYOUT_HEADINGS_H

#include "io/layout/layout.h"

/* Set the rows of headings, to `guess` unless -header gives them, and make the layout's headings of them. */
PetscErrorCode BsbmSetHeader(BsbmTable *table, PetscInt guess);

/* Whether a list of columns, which may be NULL, names one by a word, so that the table must have a header. */
bool BsbmNamesAHeading(const char list[]);
/* The `least` to `most` columns in the value of an option: numbers from 1 if all are, and otherwise headings. */
PetscErrorCode BsbmFindColumns(const BsbmTable *table, const char option[], const char list[], PetscInt least,
                               PetscInt most, BsbmColumns *columns);
/* The columns of -names, which may be `none`. */
PetscErrorCode BsbmFindNameColumns(BsbmTable *table);

/* Columns as an option takes them: by their numbers, or `none`; and by their headings where those are plain. */
BsbmPhrase BsbmColumnNumbers(const BsbmTable *table, const BsbmColumns *columns);
BsbmPhrase BsbmColumnList(const BsbmTable *table, const BsbmColumns *columns);
/* A column in a message: its heading in quotes, or its place. */
BsbmPhrase BsbmColumnName(const BsbmTable *table, PetscInt column);

#endif
