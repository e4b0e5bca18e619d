/* NumPy's .npy, versions 1 to 3: a Python dictionary, then the values. */
#include "io/formats/formats.h"
#include "io/text/number.h"

enum { MAGIC_BYTES = 6, HEADER_LIMIT = 1 << 14, MOST_DIMENSIONS = 64 };

/* Where the value of a key starts, or NULL. */
static const char *Find(const char header[], const char key[])
{
  const char *at = strstr(header, key);

  if (!at) return NULL;
  at += strlen(key);
  at += strspn(at, "'\" ");
  return *at == ':' ? at + 1 + strspn(at + 1, " ") : NULL;
}

static const char *ScanSize(const char *at, PetscInt64 *size)
{
  for (*size = 0; BsbmIsDigit(*at); at++) *size = *size > INT64_MAX / 10 - 1 ? INT64_MAX : 10 * *size + (*at - '0');
  return at;
}

/* Python 2 wrote an L after each size. */
static bool ScanShape(const char *at, int *count, PetscInt64 sizes[MOST_DIMENSIONS])
{
  if (*at++ != '(') return false;
  for (*count = 0, at += strspn(at, " "); BsbmIsDigit(*at) && *count < MOST_DIMENSIONS; at += strspn(at, "L, "))
    at = ScanSize(at, &sizes[(*count)++]);
  return *at == ')';
}

static PetscErrorCode ParseType(const char path[], const char descr[], BsbmArray *array)
{
  const char *at = descr + 1;
  char shown[8] = "";
  PetscInt64 bytes = 0;

  BsbmRequire(*descr == '\'' || *descr == '"',
              "%s holds a structured array, with named fields: save a plain matrix of numbers", path);
  memcpy(shown, at, PetscMin(strcspn(at, "'\""), sizeof shown - 1));
  array->big_endian = *at == '>' || (*at != '<' && BSBM_BIG_ENDIAN);
  at += *at && strchr("<>|=", *at);
  array->kind = *at;
  BsbmRequire(*at != 'c', "%s holds complex numbers: save their real part or their modulus", path);
  if (*at) at = ScanSize(at + 1, &bytes);
  array->bytes = (size_t)bytes;
  BsbmRequire(*at == *descr && BsbmArrayIsReadable(array),
              "%s holds items of type %s, which are not real numbers: convert them with astype(float)", path,
              BsbmShow(shown).text);
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadHeader(BsbmInput *input, char header[HEADER_LIMIT + 1])
{
  const BsbmSource *source = &input->source;
  unsigned char start[MAGIC_BYTES + 6];
  const unsigned char *version = start + MAGIC_BYTES, *size = version + 2;
  size_t length, prefix;

  PetscCall(BsbmSourceReadAt(source, 0, start, sizeof start));
  BsbmRequire(*version >= 1 && *version <= 3, "%s has .npy version %d, and only 1 to 3 are known: save it again",
              source->path, *version);
  prefix = *version == 1 ? sizeof start - 2 : sizeof start;
  length = size[0] | (size_t)size[1] << 8 | (*version == 1 ? 0 : (size_t)size[2] << 16 | (size_t)size[3] << 24);
  BsbmRequire(length <= HEADER_LIMIT, "%s claims a header of %zu bytes, too long for a matrix: save it again",
              source->path, length);
  PetscCall(BsbmSourceReadAt(source, (PetscInt64)prefix, header, length));
  header[length] = '\0';
  input->shape.array.offset = (PetscInt64)(prefix + length);
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckLength(BsbmInput *input, int count, const PetscInt64 sizes[])
{
  const BsbmArray *array = &input->shape.array;
  double values = 1, end;
  BsbmPhrase what = {""};

  for (int i = 0; i < count; i++) values *= (double)sizes[i];
  end = (double)array->offset + values * (double)array->bytes;
  BsbmPhraseAdd(&what, "%.15g values", values);
  PetscCall(BsbmRequireLength(&input->source, end, what.text));
  if (end == (double)input->source.size) return PETSC_SUCCESS;
  return BsbmNotesAdd(&input->warnings, "%s goes on after its first array, and the rest was not read",
                      input->request.path);
}

PetscErrorCode BsbmParseNpy(BsbmInput *input)
{
  BsbmShape *shape = &input->shape;
  BsbmArray *array = &shape->array;
  const char *descr, *order, *dimensions;
  char header[HEADER_LIMIT + 1];
  PetscInt64 sizes[MOST_DIMENSIONS];
  int count;

  PetscCall(ReadHeader(input, header));
  descr = Find(header, "descr");
  order = Find(header, "fortran_order");
  dimensions = Find(header, "shape");
  BsbmRequire(descr && order && dimensions && ScanShape(dimensions, &count, sizes) &&
                  (strncmp(order, "True", 4) == 0 || strncmp(order, "False", 5) == 0),
              "%s has a damaged .npy header: save it again with numpy.save", input->request.path);
  PetscCall(ParseType(input->request.path, descr, array));
  PetscCall(CheckLength(input, count, sizes));
  PetscCall(BsbmInputSetDimensions(input, count, sizes));
  shape->dense = true;
  shape->by_columns = *order == 'T';
  shape->rest = BSBM_REST_ARRAY;
  shape->precision = array->kind == 'f' ? BsbmFloatPrecision(array->bytes) : 0;
  if (array->kind == 'b') BsbmPhraseAdd(&shape->how, "bool");
  else
    BsbmPhraseAdd(&shape->how, "%s%zu",
                  array->kind == 'f'   ? "float"
                  : array->kind == 'i' ? "int"
                                       : "uint",
                  8 * array->bytes);
  return PETSC_SUCCESS;
}
