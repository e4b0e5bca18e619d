#include "io/libraries/hdf5_objects.h"

#ifdef BSBM_HAVE_HDF5
#include "io/text/encoding.h"

enum { MOST_NUMBERS = 64, FILTER_NAME_BYTES = 64 };

static herr_t KeepInnermost(unsigned depth, const H5E_error2_t *error, void *phrase)
{
  if (depth == 0 && error->desc)
    (void)snprintf(phrase, sizeof(BsbmPhrase), "%.*s", (int)strcspn(error->desc, "\n"), error->desc);
  return 0;
}

static PetscErrorCode RequireFilters(const BsbmInput *input, hid_t dataset)
{
  const hid_t creation = H5Dget_create_plist(dataset);

  for (int i = 0; i < H5Pget_nfilters(creation); i++) {
    char name[FILTER_NAME_BYTES] = "";
    size_t parameters = 0;
    unsigned flags;
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, (unsigned)i, &flags, &parameters, NULL, sizeof name, name, NULL);

    name[strcspn(name, ";")] = '\0';
    BsbmRequire(
        filter < 0 || H5Zfilter_avail(filter) > 0,
        "%s is compressed with the HDF5 filter %s (number %d), which is not installed: set HDF5_PLUGIN_PATH, or "
        "convert it with numpy.save(\"x.npy\", h5py.File(FILE)[%s]) after import hdf5plugin, or with "
        "pandas.read_hdf(FILE).to_csv(\"table.csv\") if pandas wrote it",
        input->request.path, BsbmShow(name).text, (int)filter, BsbmShow(input->shape.dataset).text);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmHdf5Check(const BsbmInput *input, hid_t dataset, bool fine)
{
  BsbmPhrase reason = {""};

  if (fine) return PETSC_SUCCESS;
  (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, KeepInnermost, reason.text);
  if (dataset >= 0) PetscCall(RequireFilters(input, dataset));
  BsbmRefuse("HDF5 cannot read %s (%.200s): if it is cut off or damaged, copy or write it again", input->request.path,
             *reason.text ? reason.text : "its parts do not fit");
}

PetscErrorCode BsbmHdf5Open(const BsbmInput *input, const char path[], hid_t *file)
{
  *file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  return BsbmHdf5Check(input, -1, *file >= 0);
}

bool BsbmHdf5IsDataset(hid_t object)
{
  return object >= 0 && H5Iget_type(object) == H5I_DATASET;
}

/* h5py stores bool as an enumeration. */
bool BsbmHdf5IsReal(hid_t dataset)
{
  const hid_t type = H5Dget_type(dataset);
  const H5T_class_t class = H5Tget_class(type);

  return class == H5T_FLOAT || class == H5T_INTEGER || (class == H5T_ENUM && H5Tget_nmembers(type) == 2);
}

int BsbmHdf5Dimensions(hid_t dataset, PetscInt64 sizes[H5S_MAX_RANK])
{
  hsize_t extent[H5S_MAX_RANK];
  const int count = BsbmHdf5IsDataset(dataset) ? H5Sget_simple_extent_dims(H5Dget_space(dataset), extent, NULL) : 0;

  for (int i = 0; i < count; i++) sizes[i] = (PetscInt64)PetscMin(extent[i], INT64_MAX);
  return PetscMax(count, 0);
}

PetscInt64 BsbmHdf5Length(hid_t dataset)
{
  PetscInt64 sizes[H5S_MAX_RANK];

  return BsbmHdf5Dimensions(dataset, sizes) == 1 ? sizes[0] : -1;
}

/* The attribute, or a negative handle, and its number of items. */
static hid_t OpenAttribute(hid_t object, const char name[], hssize_t *count)
{
  const hid_t attribute = object >= 0 && H5Aexists(object, name) > 0 ? H5Aopen(object, name, H5P_DEFAULT) : -1;

  *count = attribute < 0 ? 0 : H5Sget_simple_extent_npoints(H5Aget_space(attribute));
  return attribute;
}

BsbmPhrase BsbmHdf5Text(hid_t object, const char attribute[])
{
  hssize_t count;
  const hid_t handle = OpenAttribute(object, attribute, &count), type = count == 1 ? H5Aget_type(handle) : -1;
  BsbmPhrase text = {""};
  char *variable = NULL;

  if (type < 0 || H5Tget_class(type) != H5T_STRING) return text;
  if (H5Tis_variable_str(type) > 0) {
    if (H5Aread(handle, type, (void *)&variable) >= 0 && variable)
      (void)snprintf(text.text, sizeof text.text, "%s", variable);
  } else if (H5Tget_size(type) < sizeof text.text) (void)H5Aread(handle, type, text.text);
  return text;
}

int BsbmHdf5Numbers(hid_t object, const char attribute[], int most, PetscReal numbers[])
{
  PetscReal all[MOST_NUMBERS];
  hssize_t count;
  const hid_t handle = OpenAttribute(object, attribute, &count);

  if (count < 1 || count > MOST_NUMBERS || H5Aread(handle, H5T_NATIVE_DOUBLE, all) < 0) return 0;
  count = PetscMin(count, most);
  memcpy(numbers, all, (size_t)count * sizeof *all);
  return (int)count;
}

/* A matrix of single characters, as NetCDF has them, is a vector of its rows. */
PetscErrorCode BsbmHdf5ReadStrings(const BsbmInput *input, hid_t dataset, BsbmStrings *strings)
{
  PetscInt64 sizes[H5S_MAX_RANK] = {0};
  const int dimensions = BsbmHdf5Dimensions(dataset, sizes);
  const hid_t type = H5Dget_type(dataset);
  const H5T_class_t class = H5Tget_class(type);
  const hid_t memory = class == H5T_STRING    ? H5Tget_native_type(type, H5T_DIR_DEFAULT)
                       : class == H5T_INTEGER ? H5T_NATIVE_INT64
                                              : H5T_NATIVE_DOUBLE;
  const bool variable = H5Tis_variable_str(type) > 0;
  const size_t bytes = H5Tget_size(memory) * (dimensions == 2 ? (size_t)sizes[1] : 1);
  BsbmBuffer items = {0};

  PetscCall(BsbmHdf5Check(
      input, -1, (dimensions == 1 || (dimensions == 2 && !variable)) && (double)sizes[0] * (double)bytes < 0x1p53));
  PetscCall(BsbmBufferZero(&items, (size_t)sizes[0], bytes));
  PetscCall(BsbmHdf5Check(input, dataset, H5Dread(dataset, memory, H5S_ALL, H5S_ALL, H5P_DEFAULT, items.data) >= 0));
  for (size_t i = 0; i < (size_t)sizes[0]; i++) {
    const char *text = variable ? BsbmItems(char *, items)[i] : items.data + i * bytes;

    if (class == H5T_INTEGER) PetscCall(BsbmStringsAddInteger(strings, BsbmItems(int64_t, items)[i]));
    else if (class != H5T_STRING) PetscCall(BsbmAddForeignNumber(strings, BsbmItems(PetscReal, items)[i]));
    else
      PetscCall(
          BsbmAddForeignText(strings, text ? text : "", text ? strnlen(text, variable ? SIZE_MAX / 2 : bytes) : 0));
  }
  BsbmBufferFree(&items);
  return PETSC_SUCCESS;
}
#endif
