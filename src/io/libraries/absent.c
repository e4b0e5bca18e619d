/* The parsers of a build that lacks their library. */
#include "io/formats/formats.h"

PetscErrorCode BsbmParseHdf5(BsbmContent *content)
{
  return BsbmRefuseWithout(content->wish.path, "HDF5", "libhdf5-openmpi-dev");
}
PetscErrorCode BsbmParseHdf5Rest(BsbmContent *content, PetscInt64 first_row, PetscInt64 end_row)
{
  (void)first_row, (void)end_row;
  return BsbmParseHdf5(content);
}
PetscErrorCode BsbmParseMatlab(BsbmContent *content)
{
  return BsbmRefuseWithout(content->wish.path, "matio", "libmatio-dev");
}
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
