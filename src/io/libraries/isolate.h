/* HDF5, NetCDF, matio and igraph can crash, loop or print on a damaged file, so they run in a child process. It is a
   fresh start of this program, since MPI does not support a fork that goes on running. Not collective. */
#ifndef BSBM_IO_LIBRARIES_ISOLATE_H
#define BSBM_IO_LIBRARIES_ISOLATE_H

#include "io/formats/input.h"

/* The first argument of a child. Its socket's descriptor is the second. */
#define BSBM_CHILD_ARGUMENT "--file-library-child"

typedef enum {
  BSBM_JOB_HDF5,
  BSBM_JOB_HDF5_VALUES,
  BSBM_JOB_MATLAB,
  BSBM_JOB_NETCDF,
  BSBM_JOB_GML,
  BSBM_JOB_PAJEK
} BsbmJobKind;

typedef struct {
  BsbmJobKind kind;
  PetscInt64 first, end; /* the share of a file that several ranks read */
  const char *file;      /* that the library opens */
} BsbmJob;

/* Do the job in a child, and bring back its outcome and what it added to the input. `library` is for messages. */
PetscErrorCode BsbmIsolate(BsbmInput *input, const char library[], const BsbmJob *job);

/* The child's side: receive a job, call `work`, send the results and exit. So `work` need not free anything. */
_Noreturn void BsbmIsolateServe(int socket, PetscErrorCode (*work)(BsbmInput *, const BsbmJob *));

#endif
