/* The start of the child process in which the libraries run. */
#include <stdlib.h>

#include "io/libraries/jobs.h"

static PetscErrorCode Work(BsbmInput *input, const BsbmJob *job)
{
  switch (job->kind) {
#ifdef BSBM_HAVE_HDF5
  case BSBM_JOB_HDF5:
    return BsbmHdf5Describe(input, job);
  case BSBM_JOB_HDF5_VALUES:
    return BsbmHdf5ReadValues(input, job);
#endif
#ifdef BSBM_HAVE_MATIO
  case BSBM_JOB_MATLAB:
    return BsbmMatlabRead(input, job);
#endif
#ifdef BSBM_HAVE_NETCDF
  case BSBM_JOB_NETCDF:
    return BsbmNetcdfRead(input, job);
#endif
#ifdef BSBM_HAVE_IGRAPH
  case BSBM_JOB_GML:
  case BSBM_JOB_PAJEK:
    return BsbmIgraphRead(input, job);
#endif
  default:
    break;
  }
  if (job->kind == BSBM_JOB_MATLAB) return BsbmRefuseWithout(input->request.path, "matio", "libmatio-dev");
  if (job->kind == BSBM_JOB_NETCDF) return BsbmRefuseWithout(input->request.path, "NetCDF", "libnetcdf-dev");
  if (job->kind >= BSBM_JOB_GML) return BsbmRefuseWithout(input->request.path, "igraph 0.10 or later", "libigraph-dev");
  return BsbmRefuseWithout(input->request.path, "HDF5", "libhdf5-openmpi-dev");
}

void BsbmServeAsChild(int argc, char **argv)
{
  if (argc != 3 || strcmp(argv[1], BSBM_CHILD_ARGUMENT) != 0) return;
  /* HDF5 fails where flock is not supported, as on many Lustre and NFS mounts, and a file that is only read needs no
   * lock. The variable also reaches the HDF5 inside matio. */
  (void)setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  BsbmIsolateServe((int)strtol(argv[2], NULL, 10), Work);
}
