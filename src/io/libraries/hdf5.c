/* A matrix in an HDF5 file. Plain contiguous values are read like those of a .npy file; chunked or compressed ones
   through the library, each rank its own rows. Neither needs a parallel build of HDF5. */
#include "io/libraries/jobs.h"

#ifdef BSBM_HAVE_HDF5
#include <hdf5.h>

#include "io/libraries/choice.h"
#include "io/libraries/datasets.h"

enum { SLAB_VALUES = 1 << 20 };

typedef struct {
  BsbmInput *input;
  BsbmChoice choice;
} Search;

static herr_t KeepInnermost(unsigned depth, const H5E_error2_t *error, void *phrase)
{
  if (depth == 0 && error->desc)
    (void)snprintf(phrase, sizeof(BsbmPhrase), "%.*s", (int)strcspn(error->desc, "\n"), error->desc);
  return 0;
}

static PetscErrorCode Check(const BsbmInput *input, bool fine)
{
  BsbmPhrase reason = {""};

  if (fine) return PETSC_SUCCESS;
  (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, KeepInnermost, reason.text);
  BsbmRefuse("HDF5 cannot read %s (%.200s): if it is cut off or damaged, copy or write it again", input->request.path,
             reason.text);
}

static int Dimensions(hid_t dataset, PetscInt64 sizes[H5S_MAX_RANK])
{
  hsize_t extent[H5S_MAX_RANK];
  const int count = H5Sget_simple_extent_dims(H5Dget_space(dataset), extent, NULL);

  for (int i = 0; i < count; i++) sizes[i] = (PetscInt64)PetscMin(extent[i], INT64_MAX);
  return PetscMax(count, 0);
}

/* h5py stores bool as an enumeration. */
static bool IsReal(hid_t type)
{
  const H5T_class_t class = H5Tget_class(type);

  return class == H5T_FLOAT || class == H5T_INTEGER || (class == H5T_ENUM && H5Tget_nmembers(type) == 2);
}

/* Links to other files are not followed. */
static herr_t Visit(hid_t file, const char *name, const H5L_info_t *link, void *context)
{
  const hid_t object = link->type == H5L_TYPE_EXTERNAL ? -1 : H5Oopen(file, name, H5P_DEFAULT);
  Search *search = context;

  if (object < 0) return 0;
  if (H5Iget_type(object) == H5I_DATASET) {
    PetscInt64 sizes[H5S_MAX_RANK];
    const int count = Dimensions(object, sizes);
    const bool real = IsReal(H5Dget_type(object));

    BsbmChoiceOffer(&search->choice, search->input, name, real ? BsbmChoiceScore(search->input, count, sizes) : 0,
                    BsbmChoiceSize(real ? "" : "not real numbers, ", count, sizes).text);
  }
  (void)H5Oclose(object);
  return 0;
}

/* A vector of strings, of fixed or of variable length. */
static PetscErrorCode ReadStrings(const BsbmInput *input, hid_t dataset, size_t count, BsbmStrings *names)
{
  const hid_t type = H5Dget_type(dataset), native = H5Tget_native_type(type, H5T_DIR_DEFAULT);
  const bool variable = H5Tis_variable_str(type) > 0;
  const size_t bytes = H5Tget_size(native);
  BsbmBuffer items = {0};

  PetscCall(BsbmBufferZero(&items, count, bytes));
  PetscCall(Check(input, H5Dread(dataset, native, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data) >= 0));
  for (size_t i = 0; i < count; i++) {
    const char *text = variable ? BsbmItems(char *, items)[i] : items.data + i * bytes;

    PetscCall(BsbmAddForeignText(names, text ? text : "", text ? strnlen(text, variable ? SIZE_MAX / 2 : bytes) : 0));
  }
  return PETSC_SUCCESS;
}

/* The names are the vector of strings `nodes` beside the matrix, if its length is right. */
static PetscErrorCode ReadNames(BsbmInput *input, hid_t file)
{
  const BsbmShape *shape = &input->shape;
  const bool columns = input->request.nodes_in_columns;
  const char *slash = strrchr(shape->dataset, '/');
  char name[sizeof shape->dataset + sizeof BSBM_HDF5_NAMES];
  PetscInt64 sizes[H5S_MAX_RANK];
  hid_t dataset;

  (void)snprintf(name, sizeof name, "%.*s" BSBM_HDF5_NAMES, slash ? (int)(slash + 1 - shape->dataset) : 0,
                 shape->dataset);
  dataset = H5Dopen2(file, name, H5P_DEFAULT);
  if (dataset < 0 || Dimensions(dataset, sizes) != 1 || H5Tget_class(H5Dget_type(dataset)) != H5T_STRING ||
      sizes[0] != (columns ? shape->columns : shape->rows))
    return PETSC_SUCCESS;
  BsbmPhraseAdd(&input->shape.how, "names in %s", BsbmShow(name).text);
  return ReadStrings(input, dataset, (size_t)sizes[0], columns ? &input->column_names : &input->row_names);
}

/* Whether the type is one that BsbmArrayRead knows. */
static bool IsPlain(hid_t type, BsbmArray *array)
{
  const bool floating = H5Tget_class(type) == H5T_FLOAT;

  array->kind = floating ? 'f' : H5Tget_sign(type) == H5T_SGN_2 ? 'i' : 'u';
  array->bytes = H5Tget_size(type);
  array->big_endian = H5Tget_order(type) == H5T_ORDER_BE;
  if (!floating) return BsbmArrayIsReadable(array) && H5Tget_precision(type) == 8 * array->bytes;
  return H5Tequal(type, H5T_IEEE_F64LE) > 0 || H5Tequal(type, H5T_IEEE_F64BE) > 0 ||
         H5Tequal(type, H5T_IEEE_F32LE) > 0 || H5Tequal(type, H5T_IEEE_F32BE) > 0;
}

static PetscErrorCode Locate(BsbmInput *input, hid_t dataset)
{
  const hid_t type = H5Dget_type(dataset), creation = H5Dget_create_plist(dataset);
  const haddr_t offset = H5Dget_offset(dataset);
  const double values = (double)input->shape.rows * (double)input->shape.columns;
  BsbmShape *shape = &input->shape;
  hsize_t chunk[H5S_MAX_RANK] = {1, (hsize_t)shape->columns};

  BsbmRequire(H5Pget_layout(creation) == H5D_VIRTUAL || H5Dget_storage_size(dataset),
              "%s: %s has a size, but no values were ever written to it: check the step that wrote it",
              input->request.path, BsbmShow(shape->dataset).text);
  shape->dense = true;
  shape->precision = H5Tget_class(type) == H5T_FLOAT ? BsbmFloatPrecision(H5Tget_size(type)) : 0;
  if (offset != HADDR_UNDEF && IsPlain(type, &shape->array)) {
    shape->rest = BSBM_REST_ARRAY;
    shape->array.offset = (PetscInt64)offset;
    return BsbmRequireLength(&input->source, (double)offset + values * (double)shape->array.bytes, "its matrix");
  }
  BsbmRequire(values < 0x1p53, "%s claims %.3g values, more than any memory holds: check its header",
              input->request.path, values);
  if (H5Pget_layout(creation) == H5D_CHUNKED) (void)H5Pget_chunk(creation, H5S_MAX_RANK, chunk);
  shape->rest = BSBM_REST_HDF5;
  for (int i = 0; i < 2; i++) shape->chunk[i] = (PetscInt64)PetscMax(chunk[i], 1);
  /* The ranks share out the axis that has more chunks. */
  shape->by_columns = (shape->columns - 1) / shape->chunk[1] > (shape->rows - 1) / shape->chunk[0];
  return PETSC_SUCCESS;
}

static PetscErrorCode Open(const BsbmInput *input, const BsbmJob *job, hid_t *file)
{
  *file = H5Fopen(job->file, H5F_ACC_RDONLY, H5P_DEFAULT);
  return Check(input, *file >= 0);
}

PetscErrorCode BsbmHdf5Describe(BsbmInput *input, const BsbmJob *job)
{
  Search search = {.input = input};
  PetscInt64 sizes[H5S_MAX_RANK];
  hid_t file, dataset;

  PetscCall(Open(input, job, &file));
  PetscCall(Check(input, H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, Visit, &search) >= 0));
  PetscCall(BsbmChoiceMake(&search.choice, input));
  dataset = H5Dopen2(file, input->shape.dataset, H5P_DEFAULT);
  PetscCall(Check(input, dataset >= 0));
  BsbmRequire(IsReal(H5Dget_type(dataset)), "%s: %s holds complex numbers, text or records: choose real numbers",
              input->request.path, BsbmShow(input->shape.dataset).text);
  PetscCall(BsbmInputSetDimensions(input, Dimensions(dataset, sizes), sizes));
  PetscCall(Locate(input, dataset));
  return input->request.role == BSBM_AS_SNAPSHOTS ? ReadNames(input, file) : PETSC_SUCCESS;
}

static PetscErrorCode ReadBox(const BsbmInput *input, hid_t dataset, const hsize_t start[2], const hsize_t count[2],
                              BsbmBuffer *box)
{
  const hid_t space = H5Dget_space(dataset), memory = H5Screate_simple(2, count, NULL);

  PetscCall(BsbmBufferZero(box, count[0] * count[1], sizeof(PetscReal)));
  PetscCall(Check(input, H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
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

  PetscCall(Open(input, job, &file));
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
