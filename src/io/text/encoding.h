/* Everything becomes UTF-8. Not collective. */
#ifndef BSBM_IO_TEXT_ENCODING_H
#define BSBM_IO_TEXT_ENCODING_H

#include "io/base/names.h"

/* The iconv name of the wide encoding that a file's first bytes show, or NULL; and the length of its byte-order mark.
 */
const char *BsbmDetectEncoding(const BsbmBuffer *head, size_t *mark);
bool BsbmIsAscii(const char text[], size_t length);
bool BsbmIsUtf8(const char text[], size_t length);
/* Append the text, with any byte that is not part of a UTF-8 character read as Windows-1252. */
PetscErrorCode BsbmAddAsUtf8(BsbmBuffer *to, const char text[], size_t length);
/* Append UTF-8 in Unicode's composed form (NFC), so that an accent is the same however it was typed. A build without
   utf8proc appends it as it is. */
PetscErrorCode BsbmAddComposed(BsbmBuffer *to, const char text[], size_t length);
/* Add a library's string to a list, as the text layer would have read it: trimmed, as UTF-8 and composed. */
PetscErrorCode BsbmAddForeignText(BsbmStrings *strings, const char text[], size_t length);
PetscErrorCode BsbmAddCodePoint(BsbmBuffer *to, uint32_t point);
/* Narrow the range to leave out white space at both ends, no-break spaces included. */
void BsbmTrim(const char **start, const char **end);

#endif
