/* The parsers of a build that lacks their library. */
#include "io/formats/formats.h"

#ifndef BSBM_HAVE_HDF5
PetscErrorCode BsbmParseHdf5(BsbmContent *content)
{
  return BsbmRefuseWithout(content->wish.path, "HDF5", "libhdf5-openmpi-dev");
}

PetscErrorCode BsbmParseHdf5Rest(BsbmContent *content, PetscInt64 first_row, PetscInt64 end_row)
{
  (void)first_row, (void)end_row;
  return BsbmParseHdf5(content);
}
#endif

#ifndef BSBM_HAVE_MATIO
PetscErrorCode BsbmParseMatlab(BsbmContent *content)
{
  return BsbmRefuseWithout(content->wish.path, "matio", "libmatio-dev");
}
#endif

#ifndef BSBM_HAVE_IGRAPH
PetscErrorCode BsbmParseGml(BsbmContent *content)
{
  return BsbmRefuseWithout(content->wish.path, "igraph", "libigraph-dev");
}

PetscErrorCode BsbmParseGraphml(BsbmContent *content)
{
  return BsbmParseGml(content);
}

PetscErrorCode BsbmParsePajek(BsbmContent *content)
{
  return BsbmParseGml(content);
}
#endif
