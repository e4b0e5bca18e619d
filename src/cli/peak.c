#include "cli/peak.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* Linux's getrusage starts from the peak of the process that launched this one, so its own count is read first. */
static double PeakOfThisProgram(void)
{
  FILE *status = fopen("/proc/self/status", "r");
  double bytes = 0;
  char line[256];

  if (!status) return 0;
  while (fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0) bytes = 1024 * strtod(line + 6, NULL);
  (void)fclose(status);
  return bytes;
}

double PeakBytes(void)
{
  const double own = PeakOfThisProgram();
  struct rusage usage;

  if (own > 0) return own;
  if (getrusage(RUSAGE_SELF, &usage) != 0) return NAN;
#ifdef __APPLE__
  return (double)usage.ru_maxrss;
#else
  return 1024.0 * (double)usage.ru_maxrss;
#endif
}
