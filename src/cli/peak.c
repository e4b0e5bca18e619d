#include "cli/peak.h"

#include <sys/resource.h>

#include "core/memory.h"

/* Linux's getrusage starts from the peak of the process that launched this one, so its own count is read first. */
double PeakBytes(void)
{
  const double own = BsbmMemoryStatus("VmHWM");
  struct rusage usage;

  if (own > 0) return own;
  if (getrusage(RUSAGE_SELF, &usage) != 0) return NAN;
#ifdef __APPLE__
  return (double)usage.ru_maxrss;
#else
  return 1024.0 * (double)usage.ru_maxrss; /* in kibibytes */
#endif
}
