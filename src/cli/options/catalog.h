/* Every option: its name, its default, its help, and the commands that take it. */
#ifndef BSBM_CLI_CATALOG_H
#define BSBM_CLI_CATALOG_H

#include "cli/cli.h"

typedef enum {
  OPTION_FLAG,
  OPTION_NUMBER, /* one or, where the command allows, a comma list */
  OPTION_WORD,   /* one of the words in `value`, which are in the order of their C enum */
  OPTION_TEXT,
  OPTION_INPUT /* a file that is read */
} OptionKind;

typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): in the order in which the table reads best
  const char *topic, *name;
  OptionKind kind;
  const char *value, *fallback; /* as the help shows them; no fallback is NULL */
  int commands;
  const char *help;
} Option;

/* Options of this topic change how a result is computed or stored, but not the result. */
#define TOPIC_MACHINE "machine"

extern const Option OPTIONS[];
extern const size_t OPTION_COUNT;

/* The option of this name (with its dash) that one of the commands takes, or NULL. */
const Option *CatalogFind(const char name[], int commands);

#endif
