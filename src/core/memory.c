#include "core/memory.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/parallel.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

void BsbmAdviseHugePages(void *array, size_t bytes)
{
#ifdef MADV_HUGEPAGE
  /* From the start of its first page: advice on only a part of a mapping splits it, and realloc must then copy. */
  const size_t before = (uintptr_t)array % (size_t)sysconf(_SC_PAGESIZE);

  if (bytes >= HUGE_PAGE) (void)madvise((char *)array - before, before + bytes, MADV_HUGEPAGE);
#else
  (void)array, (void)bytes;
#endif
}

PetscErrorCode BsbmAllocateBytes(size_t bytes, void *array)
{
  void *block = NULL;
  const int failed = posix_memalign(&block, bytes < HUGE_PAGE ? CACHE_LINE : HUGE_PAGE, bytes ? bytes : 1);

  memcpy(array, &block, sizeof block);
  PetscCheck(!failed, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory, asking for %.3g GB: use more machines",
             (double)bytes / 1e9);
  BsbmAdviseHugePages(block, bytes);
  return PETSC_SUCCESS;
}

static double ProcessLimit(void)
{
  const int kinds[] = {RLIMIT_AS, RLIMIT_DATA};
  double least = INFINITY;

  for (size_t i = 0; i < BSBM_LENGTH(kinds); i++) {
    struct rlimit limit;

    if (getrlimit(kinds[i], &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      least = fmin(least, (double)limit.rlim_cur);
  }
  return least;
}

static double MachineLimit(void)
{
  return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
}

double BsbmMemoryLimit(void)
{
  return fmin(MachineLimit(), ProcessLimit());
}

static PetscErrorCode RequireRoom(double needed, double limit, const char what[], const char where[])
{
  BsbmRequire(needed <= limit, "%s needs %.3g GB of memory %s, which has %.3g GB: use more machines, or less data",
              what, needed / 1e9, where, limit / 1e9);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmRequireMemory(MPI_Comm comm, double bytes, const char what[])
{
  double together = bytes;
  MPI_Comm machine;

  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCall(BsbmSum(machine, 1, &together));
  PetscCallMPI(MPI_Comm_free(&machine));
  PetscCall(BsbmAgree(comm, RequireRoom(together, MachineLimit(), what, "on one machine")));
  PetscCall(BsbmAgree(comm, RequireRoom(bytes, ProcessLimit(), what, "in one process")));
  return PETSC_SUCCESS;
}
