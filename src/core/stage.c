#include "core/stage.h"

#include "core/parallel.h"

PetscErrorCode BsbmTimerBegin(MPI_Comm comm, const char event[], BsbmTimer *timer)
{
  /* PETSc finds an event by its name when it is registered again, so the library need not remember it. */
  PetscCall(MatInitializePackage());
  PetscCall(PetscLogEventRegister(event, MAT_CLASSID, &timer->event));
  PetscCall(PetscLogEventBegin(timer->event, 0, 0, 0, 0));
  timer->comm = comm;
  timer->start = MPI_Wtime();
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmTimerEnd(BsbmTimer *timer, PetscReal *seconds)
{
  PetscReal elapsed = MPI_Wtime() - timer->start;

  PetscCall(PetscLogEventEnd(timer->event, 0, 0, 0, 0));
  if (!seconds) return PETSC_SUCCESS;
  PetscCall(BsbmMax(timer->comm, 1, &elapsed));
  *seconds += elapsed;
  return PETSC_SUCCESS;
}
