/* NetCDF's classic formats. A NetCDF-4 file is HDF5, and is read as that. */
#include "io/libraries/jobs.h"

#ifdef BSBM_HAVE_NETCDF
#include <netcdf.h>
#include <netcdf_mem.h>
#include <sys/mman.h>

#include "io/formats/choice.h"
#include "io/libraries/packing.h"
#include "io/text/encoding.h"

enum { SLAB_VALUES = 1 << 20, MOST_NUMBERS = 64 };

typedef struct {
  int file, id;
  char name[NC_MAX_NAME + 1];
  nc_type type;
  int dimensions, axes[NC_MAX_VAR_DIMS];
  PetscInt64 sizes[NC_MAX_VAR_DIMS];
} Variable;

static PetscErrorCode Check(const BsbmInput *input, int status)
{
  BsbmRequire(status == NC_NOERR, "%s is cut off or damaged (NetCDF: %s): copy or write it again", input->request.path,
              status > 0 ? "the file ends too soon" : nc_strerror(status));
  return PETSC_SUCCESS;
}

/* From a path, the library fills a file that is cut off with zeros. From memory it notices the end, but it reads the
   header in pages, and so fails on a whole file with a long header and few values. That one is opened by its
   descriptor, since the library would take some names for web addresses. */
static PetscErrorCode Open(const BsbmInput *input, int *file)
{
  const size_t size = (size_t)input->source.size;
  void *bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, input->source.descriptor, 0);
  BsbmPhrase path = {""};

  if (bytes != MAP_FAILED && nc_open_mem("input", NC_NOWRITE, size, bytes, file) == NC_NOERR) return PETSC_SUCCESS;
  BsbmPhraseAdd(&path, "/proc/self/fd/%d", input->source.descriptor);
  return Check(input, nc_open(path.text, NC_NOWRITE, file));
}

static PetscErrorCode Inquire(const BsbmInput *input, int file, int id, Variable *variable)
{
  variable->file = file;
  variable->id = id;
  PetscCall(Check(input, nc_inq_varndims(file, id, &variable->dimensions)));
  PetscCall(Check(input, variable->dimensions <= NC_MAX_VAR_DIMS ? NC_NOERR : NC_EMAXDIMS));
  PetscCall(Check(input, nc_inq_var(file, id, variable->name, &variable->type, NULL, variable->axes, NULL)));
  for (int i = 0; i < variable->dimensions; i++) {
    size_t length;

    PetscCall(Check(input, nc_inq_dimlen(file, variable->axes[i], &length)));
    variable->sizes[i] = (PetscInt64)PetscMin(length, INT64_MAX);
  }
  return PETSC_SUCCESS;
}

static int ReadAttribute(const void *context, const char name[], int most, PetscReal numbers[])
{
  const Variable *variable = context;
  PetscReal all[MOST_NUMBERS];
  size_t count;

  if (nc_inq_attlen(variable->file, variable->id, name, &count) || count > MOST_NUMBERS ||
      nc_get_att_double(variable->file, variable->id, name, all))
    return 0;
  count = PetscMin(count, (size_t)most);
  memcpy(numbers, all, count * sizeof *all);
  return (int)count;
}

static BsbmPhrase Text(const Variable *variable, const char attribute[])
{
  BsbmPhrase text = {""};
  size_t length;

  if (!nc_inq_attlen(variable->file, variable->id, attribute, &length) && length < sizeof text.text)
    (void)nc_get_att_text(variable->file, variable->id, attribute, text.text);
  return text;
}

/* A variable that has the name of an axis names its places, if it holds characters, or integers that are no times. */
static PetscErrorCode ReadNames(BsbmInput *input, const Variable *matrix, int axis, BsbmStrings *names)
{
  static Variable variable;
  const size_t count = (size_t)matrix->sizes[axis];
  char name[NC_MAX_NAME + 1];
  BsbmBuffer items = {0};
  bool counting = true;
  int id;

  if (nc_inq_dimname(matrix->file, matrix->axes[axis], name) || nc_inq_varid(matrix->file, name, &id))
    return PETSC_SUCCESS;
  PetscCall(Inquire(input, matrix->file, id, &variable));
  if (variable.dimensions != 1 + (variable.type == NC_CHAR) || variable.axes[0] != matrix->axes[axis] ||
      variable.type == NC_FLOAT || variable.type == NC_DOUBLE || strstr(Text(&variable, "units").text, " since "))
    return PETSC_SUCCESS;
  if (variable.type == NC_CHAR) {
    const size_t width = (size_t)variable.sizes[1];

    PetscCall(BsbmRequireLength(&input->source, (double)count * (double)width, "its names"));
    PetscCall(BsbmBufferZero(&items, count, width));
    PetscCall(Check(input, nc_get_var_text(matrix->file, id, items.data)));
    for (size_t i = 0; i < count; i++)
      PetscCall(BsbmAddForeignText(names, items.data + i * width, strnlen(items.data + i * width, width)));
  } else {
    PetscCall(BsbmBufferZero(&items, count, sizeof(long long)));
    PetscCall(Check(input, nc_get_var_longlong(matrix->file, id, BsbmItems(long long, items))));
    for (size_t i = 0; i < count; i++) counting &= BsbmItems(long long, items)[i] == (long long)i;
    for (size_t i = 0; i < count && !counting; i++)
      PetscCall(BsbmStringsAddInteger(names, BsbmItems(long long, items)[i]));
  }
  if (names->count && axis == input->request.nodes_in_columns)
    BsbmPhraseAdd(&input->shape.how, "names in %s", BsbmShow(name).text);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadValues(BsbmInput *input, const Variable *matrix)
{
  const size_t rows = (size_t)input->shape.rows, columns = (size_t)input->shape.columns,
               step = SLAB_VALUES / columns + 1;
  BsbmBuffer slab = {0};
  size_t bytes = 0;

  PetscCall(Check(input, nc_inq_type(matrix->file, matrix->type, NULL, &bytes)));
  PetscCall(BsbmRequireLength(&input->source, (double)rows * (double)columns * (double)bytes, "its matrix"));
  BsbmReadPacking(ReadAttribute, matrix, true, strcmp(Text(matrix, "_Unsigned").text, "true") == 0 ? bytes : 0,
                  &input->shape);
  input->shape.dense = true;
  input->shape.precision = matrix->type == NC_FLOAT ? BsbmFloatPrecision(bytes) : 0;
  for (size_t row = 0; row < rows; row += step) {
    const size_t start[2] = {row, 0}, count[2] = {PetscMin(step, rows - row), columns};

    PetscCall(BsbmBufferZero(&slab, count[0] * columns, sizeof(PetscReal)));
    PetscCall(Check(input, nc_get_vara_double(matrix->file, matrix->id, start, count, BsbmItems(PetscReal, slab))));
    PetscCall(BsbmInputAddValues(input, count[0] * columns, BsbmItems(PetscReal, slab)));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmNetcdfRead(BsbmInput *input, const BsbmJob *job)
{
  static Variable variable;
  BsbmChoice choice = {0};
  int file = -1, count, id;

  (void)job;
  if (input->request.truth_attribute) input->request.dataset = input->request.truth_attribute;
  PetscCall(Open(input, &file));
  PetscCall(Check(input, nc_inq_nvars(file, &count)));
  for (id = 0; id < count; id++) {
    PetscCall(Inquire(input, file, id, &variable));
    BsbmChoiceOffer(&choice, input,
                    &(BsbmCandidate){.name = variable.name,
                                     .class = variable.type == NC_CHAR || BsbmIsBounds(variable.name)
                                                  ? BSBM_ARRAY_AUXILIARY
                                                  : BSBM_ARRAY_PLAIN,
                                     .dimensions = variable.dimensions,
                                     .sizes = variable.sizes});
  }
  PetscCall(BsbmChoiceMake(&choice, input));
  PetscCall(Check(input, nc_inq_varid(file, input->shape.dataset, &id)));
  PetscCall(Inquire(input, file, id, &variable));
  BsbmRequire(variable.type != NC_CHAR, "%s: %s holds text: choose real numbers", input->request.path,
              BsbmShow(variable.name).text);
  PetscCall(BsbmInputSetDimensions(input, variable.dimensions, variable.sizes));
  PetscCall(ReadValues(input, &variable));
  if (input->request.role != BSBM_AS_SNAPSHOTS) return PETSC_SUCCESS;
  PetscCall(ReadNames(input, &variable, 0, &input->row_names));
  return ReadNames(input, &variable, 1, &input->column_names);
}
#endif
