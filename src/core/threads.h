/* Threads within a rank, through OpenMP. Without OpenMP the same loops run on one thread.

   The number of threads is a setting of each object, and is passed to every loop. Only the thread that entered the
   library calls MPI or PETSc (PetscMalloc and PetscCall included), so work space is allocated before a loop. A result
   must not depend on the threads: sum over pieces of a fixed size, and add the pieces' sums in order. */
#ifndef BSBM_CORE_THREADS_H
#define BSBM_CORE_THREADS_H

#include "core/base.h"

enum { BSBM_MAX_THREADS = 1024 };

/* Put one of these on the line before a `for`, inside braces. The first gives each thread one run of the iterations;
   the second hands them out one at a time, for large pieces of unequal cost. */
#ifdef _OPENMP
#define BSBM_PRAGMA(text) _Pragma(#text)
#define BSBM_PARALLEL_FOR(threads) BSBM_PRAGMA(omp parallel for num_threads(threads) schedule(static))
#define BSBM_PARALLEL_FOR_UNEVEN(threads) BSBM_PRAGMA(omp parallel for num_threads(threads) schedule(dynamic))
#else
#define BSBM_PARALLEL_FOR(threads) (void)(threads);
#define BSBM_PARALLEL_FOR_UNEVEN(threads) (void)(threads);
#endif

/* Inside such a loop, the calling thread's number, from 0 and below `threads`: the index of its work space. */
int BsbmThreadNumber(void);

/* How many of `threads` are worth waking for about this many simple operations. */
int BsbmThreadsFor(int threads, double operations);

/* Where part number `part` of `parts` about equal ones starts, among `total` items. */
static inline PetscInt64 BsbmPartStart(PetscInt64 total, int parts, int part)
{
  return total / parts * part + PetscMin(part, total % parts);
}

/* Check a number of threads that a caller asks for, and store it; a build without OpenMP stores 1. Not collective. */
PetscErrorCode BsbmThreadsSet(PetscInt asked, int *threads);

/* This rank's fair share of the cores that it may run on: a core that r ranks may use counts as 1 / r. Collective on
   `machine`, the ranks that share this rank's memory. */
PetscErrorCode BsbmShareOfCores(MPI_Comm machine, PetscReal *cores);

#endif
