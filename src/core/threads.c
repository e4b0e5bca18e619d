#include "core/threads.h"

#include <sched.h>
#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "core/parallel.h"

/* Waking a sleeping thread takes some tens of microseconds, in which a core does about this many operations. */
static const double OPERATIONS_PER_THREAD = 1e5;

enum { MAX_CORES = 8192 }; /* the most that Linux can be configured for */

int BsbmThreadNumber(void)
{
#ifdef _OPENMP
  return omp_get_thread_num();
#else
  return 0;
#endif
}

int BsbmThreadsFor(int threads, double operations)
{
  return (int)fmax(1, fmin(threads, operations / OPERATIONS_PER_THREAD));
}

PetscErrorCode BsbmThreadsSet(PetscInt asked, int *threads)
{
  BsbmRequire(asked >= 1 && asked <= BSBM_MAX_THREADS, "a rank can have 1 to %d threads, not %" PetscInt_FMT,
              BSBM_MAX_THREADS, asked);
#ifdef _OPENMP
  *threads = (int)asked;
#else
  *threads = 1;
#endif
  return PETSC_SUCCESS;
}

/* Under OMP_PLACES or OMP_PROC_BIND the first thread is already bound to one place, and only OpenMP knows the rest. */
static bool MarkPlaces(PetscReal allowed[])
{
  bool marked = false;

#ifdef _OPENMP
  for (int place = 0; place < omp_get_num_places(); place++) {
    const int count = omp_get_place_num_procs(place);
    int cores[MAX_CORES];

    if (count > MAX_CORES) continue;
    omp_get_place_proc_ids(place, cores);
    for (int c = 0; c < count; c++) allowed[cores[c] % MAX_CORES] = 1;
    marked = true;
  }
#else
  (void)allowed;
#endif
  return marked;
}

static void MarkAllowedCores(PetscReal allowed[])
{
  if (MarkPlaces(allowed)) return;
#ifdef __linux__
  cpu_set_t mask[MAX_CORES / CPU_SETSIZE];

  if (sched_getaffinity(0, sizeof mask, mask) == 0) {
    for (int core = 0; core < MAX_CORES; core++) allowed[core] = CPU_ISSET_S(core, sizeof mask, mask);
    return;
  }
#endif
  const long online = sysconf(_SC_NPROCESSORS_ONLN);
  for (long core = 0; core < PetscMin(online, MAX_CORES); core++) allowed[core] = 1;
}

PetscErrorCode BsbmShareOfCores(MPI_Comm machine, PetscReal *cores)
{
  PetscReal *allowed, *users;

  PetscCall(PetscCalloc2(MAX_CORES, &allowed, MAX_CORES, &users));
  MarkAllowedCores(allowed);
  PetscCall(PetscArraycpy(users, allowed, MAX_CORES));
  PetscCall(BsbmSum(machine, MAX_CORES, users));
  *cores = 0;
  for (int core = 0; core < MAX_CORES; core++) *cores += allowed[core] ? 1 / users[core] : 0;
  PetscCall(PetscFree2(allowed, users));
  return PETSC_SUCCESS;
}
