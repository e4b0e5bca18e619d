/* The values of a chunked or compressed HDF5 dataset, of which each rank reads a share. */
#include "io/libraries/hdf5_objects.h"
#include "io/libraries/jobs.h"

#ifdef BSBM_HAVE_HDF5
enum { SLAB_VALUES = 1 << 20 };

static PetscErrorCode ReadBox(const BsbmInput *input, hid_t dataset, const hsize_t start[2], const hsize_t count[2],
                              BsbmBuffer *box)
{
  const hid_t space = H5Dget_space(dataset), memory = H5Screate_simple(2, count, NULL);

  PetscCall(BsbmBufferZero(box, count[0] * count[1], sizeof(PetscReal)));
  PetscCall(BsbmHdf5Check(input, dataset,
                          H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                              H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, box->data) >= 0));
  (void)H5Sclose(space);
  (void)H5Sclose(memory);
  return PETSC_SUCCESS;
}

/* The lines first, ..., first + lines - 1, which are rows or columns, each with its values together. Every read is
   one chunk wide: HDF5 scatters a narrow chunk into a wider array value by value, which is many times slower. */
static PetscErrorCode ReadSlab(const BsbmInput *input, hid_t dataset, hsize_t first, hsize_t lines, BsbmBuffer *box,
                               PetscReal slab[])
{
  const BsbmShape *shape = &input->shape;
  const bool by_columns = shape->by_columns;
  const hsize_t left = by_columns ? first : 0, right = by_columns ? first + lines : (hsize_t)shape->columns;
  const hsize_t height = by_columns ? (hsize_t)shape->rows : lines;
  const size_t row_stride = by_columns ? 1 : right, column_stride = by_columns ? height : 1;

  for (hsize_t column = left; column < right; column += (hsize_t)shape->chunk[1]) {
    const hsize_t start[2] = {by_columns ? 0 : first, column};
    const hsize_t count[2] = {height, PetscMin((hsize_t)shape->chunk[1], right - column)};
    PetscReal *corner = slab + (column - left) * column_stride;

    PetscCall(ReadBox(input, dataset, start, count, box));
    for (size_t i = 0; i < count[0]; i++)
      for (size_t j = 0; j < count[1]; j++)
        corner[i * row_stride + j * column_stride] = BsbmItems(PetscReal, *box)[i * count[1] + j];
  }
  return PETSC_SUCCESS;
}

/* A slab holds whole chunks, so that none is unpacked twice. */
PetscErrorCode BsbmHdf5ReadValues(BsbmInput *input, const BsbmJob *job)
{
  const BsbmShape *shape = &input->shape;
  const PetscInt64 length = shape->by_columns ? shape->rows : shape->columns, chunk = shape->chunk[shape->by_columns];
  const PetscInt64 step = (SLAB_VALUES / length / chunk + 1) * chunk;
  BsbmBuffer slab = {0}, box = {0};
  hid_t file, dataset;

  PetscCall(BsbmHdf5Open(input, job->file, &file));
  dataset = H5Dopen2(file, shape->dataset, H5P_DEFAULT);
  input->cursor = input->queue.next = job->first * length;
  for (PetscInt64 line = job->first; line < job->end; line += step) {
    const size_t lines = (size_t)PetscMin(step, job->end - line);

    PetscCall(BsbmBufferZero(&slab, lines * (size_t)length, sizeof(PetscReal)));
    PetscCall(ReadSlab(input, dataset, (hsize_t)line, lines, &box, BsbmItems(PetscReal, slab)));
    PetscCall(BsbmInputAddValues(input, lines * (size_t)length, BsbmItems(PetscReal, slab)));
  }
  return PETSC_SUCCESS;
}
#endif
