/* What a person sees: the summary on standard output; progress, warnings and errors on standard error. Only rank 0
   prints, but for errors. Not collective. */
#ifndef BSBM_CLI_CONSOLE_H
#define BSBM_CLI_CONSOLE_H

#include "core/base.h"

void ConsoleStart(bool quiet);

/* A line of the summary, under a short heading. */
void ConsoleSay(const char heading[], const char format[], ...) BSBM_PRINTF(2);
void ConsoleWarning(const char text[]);
void ConsoleError(const char text[]);

/* A BsbmMonitorFn. A terminal gets one line that is rewritten, and a batch log a new line now and then. */
void ConsoleProgress(const char stage[], PetscReal fraction, void *context);

#endif
