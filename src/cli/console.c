#include "cli/console.h"

#include <ctype.h>
#include <stdarg.h>
#include <unistd.h>

#include "core/parallel.h"

enum { LINE_BYTES = 4096, HEADING_WIDTH = 11 };
/* Progress starts after the first of these times, and is then renewed so often on a terminal, and in a log. */
static const double SILENT_SECONDS = 2, TERMINAL_SECONDS = 0.2, LOG_SECONDS = 5;
static const double LOG_SHARE = 0.05; /* of the time so far, so that the log of a long job stays short */

static struct {
  bool root, quiet, terminal, line_open;
  double start, shown;
  const char *stage;
} console;

void ConsoleStart(bool quiet)
{
  console.root = BsbmRank(PETSC_COMM_WORLD) == 0;
  console.quiet = quiet;
  console.terminal = isatty(STDERR_FILENO);
  console.start = console.shown = MPI_Wtime();
}

/* One write a line, so that ranks do not interleave. Control characters in a file's names must not reach a terminal. */
static void Line(FILE *stream, int width, const char heading[], const char text[])
{
  char line[LINE_BYTES];

  if (console.line_open) (void)fputs("\r\033[K", stderr);
  console.line_open = false;
  (void)snprintf(line, sizeof line, "%-*s %s", width, heading, text);
  for (char *c = line; *c; c++)
    if (iscntrl((unsigned char)*c)) *c = ' ';
  (void)fprintf(stream, "%s\n", line);
  (void)fflush(stream);
}

void ConsoleSay(const char heading[], const char format[], ...)
{
  char text[LINE_BYTES / 2];
  va_list arguments;

  if (!console.root || console.quiet) return;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  Line(stdout, HEADING_WIDTH, heading, text);
}

void ConsoleWarning(const char text[])
{
  if (console.root) Line(stderr, 0, "blindsbm: warning:", text);
}

void ConsoleError(const char text[])
{
  Line(stderr, 0, "blindsbm: error:", text);
}

void ConsoleProgress(const char stage[], PetscReal fraction, PETSC_UNUSED void *context)
{
  const double now = MPI_Wtime(), elapsed = now - console.start;
  const double pause = console.terminal ? TERMINAL_SECONDS : fmax(LOG_SECONDS, LOG_SHARE * elapsed);
  char percent[sizeof " -2147483648%"] = "";

  if (!console.root || console.quiet || elapsed < SILENT_SECONDS) return;
  if (console.stage && strcmp(stage, console.stage) == 0 && now - console.shown < pause) return;
  console.stage = stage;
  console.shown = now;
  if (fraction > 0) (void)snprintf(percent, sizeof percent, " %d%%", (int)(100 * fmin(fraction, 1)));
  (void)fprintf(stderr, console.terminal ? "\r\033[Kblindsbm: [%.0f s] %s%s" : "blindsbm: [%.0f s] %s%s\n", elapsed,
                stage, percent);
  console.line_open = console.terminal;
}
