/* A matrix in an HDF5 file. Plain contiguous values are read like those of a .npy file; chunked or compressed ones
   through the library, each rank its own rows. Neither needs a parallel build of HDF5. */
#include "io/formats/formats.h"

#ifdef BSBM_HAVE_HDF5
#include <hdf5.h>

#include "io/libraries/choice.h"
#include "io/libraries/datasets.h"
#include "io/libraries/isolate.h"

enum { SLAB_VALUES = 1 << 20 };

typedef struct {
  BsbmContent *content;
  BsbmChoice choice;
} Search;

static herr_t KeepInnermost(unsigned depth, const H5E_error2_t *error, void *phrase)
{
  if (depth == 0 && error->desc)
    (void)snprintf(phrase, sizeof(BsbmPhrase), "%.*s", (int)strcspn(error->desc, "\n"), error->desc);
  return 0;
}

static PetscErrorCode Check(const BsbmContent *content, bool fine)
{
  BsbmPhrase reason = {""};

  if (fine) return PETSC_SUCCESS;
  (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, KeepInnermost, reason.text);
  BsbmRefuse("HDF5 cannot read %s (%.200s): if it is cut off or damaged, copy or write it again", content->wish.path,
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

    BsbmChoiceOffer(&search->choice, search->content, name, real ? BsbmChoiceMerit(search->content, count, sizes) : 0,
                    BsbmChoiceSize(real ? "" : "not real numbers, ", count, sizes).text);
  }
  (void)H5Oclose(object);
  return 0;
}

/* A vector of strings, of fixed or of variable length. */
static PetscErrorCode ReadStrings(const BsbmContent *content, hid_t dataset, size_t count, BsbmStrings *names)
{
  const hid_t type = H5Dget_type(dataset), native = H5Tget_native_type(type, H5T_DIR_DEFAULT);
  const bool variable = H5Tis_variable_str(type) > 0;
  const size_t bytes = H5Tget_size(native);
  BsbmBuffer items = {0};

  PetscCall(BsbmBufferZero(&items, count, bytes));
  PetscCall(Check(content, H5Dread(dataset, native, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data) >= 0));
  for (size_t i = 0; i < count; i++) {
    const char *text = variable ? BsbmItems(char *, items)[i] : items.data + i * bytes;

    PetscCall(BsbmAddForeignText(names, text ? text : "", text ? strnlen(text, variable ? SIZE_MAX / 2 : bytes) : 0));
  }
  return PETSC_SUCCESS;
}

/* The names are the vector of strings `nodes` beside the matrix, if its length is right. */
static PetscErrorCode ReadNames(BsbmContent *content, hid_t file)
{
  const BsbmShape *shape = &content->shape;
  const bool columns = content->wish.nodes_in_columns;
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
  BsbmPhraseAdd(&content->shape.how, "names in %s", BsbmShow(name).text);
  return ReadStrings(content, dataset, (size_t)sizes[0], columns ? &content->column_names : &content->row_names);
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

static PetscErrorCode Locate(BsbmContent *content, hid_t dataset)
{
  const hid_t type = H5Dget_type(dataset), creation = H5Dget_create_plist(dataset);
  const haddr_t offset = H5Dget_offset(dataset);
  const double values = (double)content->shape.rows * (double)content->shape.columns;
  BsbmShape *shape = &content->shape;
  hsize_t chunk[H5S_MAX_RANK] = {1};

  BsbmRequire(H5Pget_layout(creation) == H5D_VIRTUAL || H5Dget_storage_size(dataset),
              "%s: %s has a size, but no values were ever written to it: check the step that wrote it",
              content->wish.path, BsbmShow(shape->dataset).text);
  shape->dense = true;
  shape->precision = H5Tget_class(type) == H5T_FLOAT ? BsbmFloatPrecision(H5Tget_size(type)) : 0;
  if (offset != HADDR_UNDEF && IsPlain(type, &shape->array)) {
    shape->rest = BSBM_REST_ARRAY;
    shape->array.offset = (PetscInt64)offset;
    return BsbmRequireLength(&content->source, (double)offset + values * (double)shape->array.bytes, "its matrix");
  }
  BsbmRequire(values < 0x1p53, "%s claims %.3g values, more than any memory holds: check its header",
              content->wish.path, values);
  if (H5Pget_layout(creation) == H5D_CHUNKED) (void)H5Pget_chunk(creation, H5S_MAX_RANK, chunk);
  shape->rest = BSBM_REST_HDF5;
  shape->row_step = (PetscInt64)PetscMax(chunk[0], 1);
  return PETSC_SUCCESS;
}

static PetscErrorCode Open(const BsbmContent *content, hid_t *file)
{
  *file = H5Fopen(BsbmSourceFile(&content->source), H5F_ACC_RDONLY, H5P_DEFAULT);
  return Check(content, *file >= 0);
}

static PetscErrorCode Describe(BsbmContent *content, const void *unused)
{
  Search search = {.content = content};
  PetscInt64 sizes[H5S_MAX_RANK];
  hid_t file, dataset;

  (void)unused;
  PetscCall(Open(content, &file));
  PetscCall(Check(content, H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, Visit, &search) >= 0));
  PetscCall(BsbmChoiceMake(&search.choice, content));
  dataset = H5Dopen2(file, content->shape.dataset, H5P_DEFAULT);
  PetscCall(Check(content, dataset >= 0));
  BsbmRequire(IsReal(H5Dget_type(dataset)), "%s: %s holds complex numbers, text or records: choose real numbers",
              content->wish.path, BsbmShow(content->shape.dataset).text);
  PetscCall(BsbmContentSetDimensions(content, Dimensions(dataset, sizes), sizes));
  PetscCall(Locate(content, dataset));
  return content->wish.purpose == BSBM_AS_SNAPSHOTS ? ReadNames(content, file) : PETSC_SUCCESS;
}

/* A slab is whole chunks high, so that none is unpacked twice. */
static PetscErrorCode ReadRows(BsbmContent *content, const void *context)
{
  const BsbmShape *shape = &content->shape;
  const PetscInt64 *range = context, step = (SLAB_VALUES / shape->columns / shape->row_step + 1) * shape->row_step;
  BsbmBuffer slab = {0};
  hid_t file, dataset, space;

  PetscCall(Open(content, &file));
  dataset = H5Dopen2(file, shape->dataset, H5P_DEFAULT);
  space = H5Dget_space(dataset);
  content->cursor = content->pile.next = range[0] * shape->columns;
  for (PetscInt64 row = range[0]; row < range[1]; row += step) {
    const hsize_t start[2] = {(hsize_t)row, 0};
    const hsize_t count[2] = {(hsize_t)PetscMin(step, range[1] - row), (hsize_t)shape->columns};

    PetscCall(BsbmBufferZero(&slab, count[0] * count[1], sizeof(PetscReal)));
    PetscCall(Check(content, H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0 &&
                                 H5Dread(dataset, H5T_NATIVE_DOUBLE, H5Screate_simple(2, count, NULL), space,
                                         H5P_DEFAULT, slab.data) >= 0));
    PetscCall(BsbmContentAddValues(content, count[0] * count[1], BsbmItems(PetscReal, slab)));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmParseHdf5(BsbmContent *content)
{
  return BsbmIsolate(content, "HDF5", Describe, NULL);
}

PetscErrorCode BsbmParseHdf5Rest(BsbmContent *content, PetscInt64 first_row, PetscInt64 end_row)
{
  const PetscInt64 range[2] = {first_row, end_row};

  return BsbmIsolate(content, "HDF5", ReadRows, range);
}
#endif
