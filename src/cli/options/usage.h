/* The command line as a whole: help, and refusing what is misspelt before any work starts. */
#ifndef BSBM_CLI_USAGE_H
#define BSBM_CLI_USAGE_H

#include "cli/cli.h"

/* The command of this name, or NULL. */
const Command *CommandFind(const char name[]);

/* On standard output: the help of a command, or with NULL of the program. */
void PrintHelp(const Command *command);
void PrintVersion(void);

/* Before PETSc starts: the command exists, no word is left over, and option files can be read. */
PetscErrorCode CheckArguments(int argc, char **argv);

/* After it has started: every option in the database is known and has the value it needs. */
PetscErrorCode CheckOptions(const Command *command);

#endif
