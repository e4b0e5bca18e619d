/* Lists of numbers, as the summary shows them. */
#ifndef BSBM_CLI_NUMBERS_H
#define BSBM_CLI_NUMBERS_H

#include <jansson.h>

enum { NUMBERS_SHOWN = 8, NUMBER_BYTES = 32 };

typedef struct {
  char text[NUMBER_BYTES * (2 * NUMBERS_SHOWN + 1)];
} NumberList;

/* The first `most` numbers of a JSON array, at most twice NUMBERS_SHOWN, with spaces between them. */
NumberList NumbersJoin(const json_t *numbers, size_t most);

#endif
