/* HDF5 lays out a file with one contiguous matrix, whose values all ranks then write as they do for .npy. */
#include "io/write/writers.h"

#ifdef BSBM_HAVE_HDF5
#include <errno.h>
#include <hdf5.h>

#include "core/parallel.h"
#include "io/libraries/datasets.h"
#include "io/libraries/isolate.h"

typedef struct {
  const BsbmTarget *target;
  const BsbmBlock *block;
  BsbmNames names;
} Frame;

/* Without times in it, one seed gives one file. */
static hid_t CreateDataset(hid_t file, const char name[], hid_t type, int count, const hsize_t sizes[])
{
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);

  (void)H5Pset_obj_track_times(creation, false);
  (void)H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
  return H5Dcreate2(file, name, type, H5Screate_simple(count, sizes, NULL), H5P_DEFAULT, creation, H5P_DEFAULT);
}

static PetscErrorCode WriteNames(const Frame *frame, hid_t file)
{
  const hsize_t count = (hsize_t)frame->names->count;
  const hid_t type = H5Tcopy(H5T_C_S1);
  BsbmBuffer pointers = {0};
  hid_t dataset;

  PetscCall(BsbmBufferZero(&pointers, count, sizeof(char *)));
  for (PetscInt i = 0; i < frame->names->count; i++)
    BsbmItems(const char *, pointers)[i] = BsbmStringAt(frame->names, i);
  (void)H5Tset_size(type, H5T_VARIABLE);
  (void)H5Tset_cset(type, H5T_CSET_UTF8);
  dataset = CreateDataset(file, BSBM_HDF5_NAMES, type, 1, &count);
  if (dataset < 0 || H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, pointers.data) < 0 || H5Dclose(dataset) < 0)
    return BsbmTargetFail(frame->target);
  return PETSC_SUCCESS;
}

/* In a child, because HDF5 crashes at exit after a write that failed. */
static PetscErrorCode WriteFrame(BsbmContent *content, const void *context)
{
  const Frame *frame = context;
  const hsize_t sizes[2] = {(hsize_t)frame->block->nodes, (hsize_t)frame->block->columns};
  hid_t file, dataset;

  errno = EIO;
  file = H5Fcreate(frame->target->path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  if (file < 0) return BsbmTargetFail(frame->target);
  if (frame->names) PetscCall(WriteNames(frame, file));
  dataset = CreateDataset(file, BSBM_HDF5_VALUES, H5T_IEEE_F64LE, 2, sizes);
  content->shape.array.offset = (PetscInt64)H5Dget_offset(dataset);
  if (dataset < 0 || H5Dclose(dataset) < 0 || H5Fclose(file) < 0) return BsbmTargetFail(frame->target);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmWriteHdf5Frame(const BsbmTarget *target, const BsbmBlock *block, BsbmNames names, PetscInt64 *offset)
{
  const Frame frame = {target, block, names};
  BsbmContent content = {.wish.path = target->shown};
  const PetscErrorCode outcome = BsbmOnRoot(target->comm, BsbmIsolate(&content, "HDF5", WriteFrame, &frame));

  *offset = content.shape.array.offset;
  BsbmContentFree(&content);
  PetscCallMPI(MPI_Bcast(offset, 1, MPIU_INT64, 0, target->comm));
  return outcome;
}
#endif
