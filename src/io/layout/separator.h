/* Which character separates the fields of a delimited file. Not collective. */
#ifndef BSBM_IO_LAYOUT_SEPARATOR_H
#define BSBM_IO_LAYOUT_SEPARATOR_H

#include "io/text/records.h"

/* Set the frame's separator, unless it has one, and its number of fields. The lines must be holding. */
PetscErrorCode BsbmSeparatorFind(BsbmLines *lines, BsbmFields *scratch, BsbmFrame *frame);

/* "separated by commas". */
const char *BsbmSeparatorName(char separator);
/* The value of -separator that stands for it, and the other way round; 0 if the word stands for none. */
const char *BsbmSeparatorWord(char separator);
char BsbmSeparatorOfWord(const char word[]);

#endif
