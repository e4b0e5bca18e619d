/* A stage of the work: an event in -log_view, a wall time, and progress for whoever listens. */
#ifndef BSBM_CORE_STAGE_H
#define BSBM_CORE_STAGE_H

#include "core/base.h"

typedef struct {
  BsbmMonitorFn function;
  void *context;
} BsbmMonitor;

typedef struct {
  MPI_Comm comm;
  PetscLogEvent event;
  double start;
} BsbmTimer;

static inline void BsbmMonitorTell(const BsbmMonitor *monitor, const char stage[], PetscReal fraction)
{
  if (monitor && monitor->function) monitor->function(stage, fraction, monitor->context);
}

/* Not collective. */
PetscErrorCode BsbmTimerBegin(MPI_Comm comm, const char event[], BsbmTimer *timer);
/* Add the slowest rank's time to *seconds. Collective, unless seconds is NULL. */
PetscErrorCode BsbmTimerEnd(BsbmTimer *timer, PetscReal *seconds);

#endif
