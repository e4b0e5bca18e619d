/* Which character separates the fields of a delimited file. Not collective. */
#ifndef BSBM_IO_TEXT_SEPARATOR_H
#define BSBM_IO_TEXT_SEPARATOR_H

#include "io/text/fields.h"

/* A file's layout is judged from its beginning: this many rows, or fewer once they have passed this many bytes. */
enum { BSBM_SAMPLE_ROWS = 1000, BSBM_SAMPLE_BYTES = 1 << 20, BSBM_SAMPLE_LEAST_ROWS = 8 };

static inline bool BsbmSampleIsFull(const BsbmLines *lines, PetscInt rows)
{
  return rows >= BSBM_SAMPLE_ROWS || (rows >= BSBM_SAMPLE_LEAST_ROWS && lines->next > BSBM_SAMPLE_BYTES);
}

typedef enum {
  BSBM_LINE_PLAIN,
  BSBM_LINE_COMMENT,
  BSBM_LINE_MARKED /* # or % and then text at once: a comment, or a name such as a hashtag */
} BsbmLineKind;

BsbmLineKind BsbmLineClassify(const BsbmLines *lines);

/* The separator, and the number of fields that most lines have with it. The lines must be holding. */
PetscErrorCode BsbmSeparatorFind(BsbmLines *lines, BsbmFields *scratch, char *separator, PetscInt *fields);
const char *BsbmSeparatorName(char separator);

#endif
