/* PETSc's binary matrices, big-endian with 32- or 64-bit integers: class, rows, columns and nonzeros; then either the
   values row by row (nonzeros = -1), or the lengths of the rows, the columns of the entries and their values. */
#include "io/formats/formats.h"

enum { HEADER_INTEGERS = 4, AT_ONCE = 1 << 12 };

/* The file's integers, which start with the header. */
static BsbmArray Integers(const BsbmContent *content)
{
  return (BsbmArray){.kind = 'i', .bytes = content->source.head.data[1] ? 4 : 8, .big_endian = true};
}

/* The file does not say what a scalar is. Only its length can show that the writer's were not real doubles. */
static PetscErrorCode CheckLength(BsbmContent *content, double values)
{
  const BsbmSource *source = &content->source;
  const BsbmArray integers = Integers(content);
  const double end = (double)content->shape.array.offset + values * sizeof(double);
  BsbmArray after = integers;
  BsbmPhrase what = {""};
  PetscReal class;

  BsbmPhraseAdd(&what, "%.15g doubles", values);
  PetscCall(BsbmRequireLength(source, end, what.text));
  if (end == (double)source->size) return PETSC_SUCCESS;
  after.offset = (PetscInt64)end;
  PetscCall(BsbmArrayRead(source, &after, 0, 1, &class));
  BsbmRequire(fabs(class - MAT_FILE_CLASSID) < 16,
              "%s is longer than a matrix of real doubles: it is complex, of quadruple precision or damaged; save its "
              "real part as doubles",
              source->path);
  return BsbmNotesAdd(&content->warnings, "%s holds several objects, and only the first was read", source->path);
}

PetscErrorCode BsbmParsePetsc(BsbmContent *content)
{
  const BsbmArray integers = Integers(content);
  BsbmShape *shape = &content->shape;
  PetscReal header[HEADER_INTEGERS], count;

  PetscCall(BsbmArrayRead(&content->source, &integers, 0, HEADER_INTEGERS, header));
  BsbmRequire(header[0] == MAT_FILE_CLASSID, "%s starts with a PETSc object that is not a matrix: save it with MatView",
              content->wish.path);
  BsbmRequire(header[1] >= 0 && header[2] >= 0 && header[3] >= MATRIX_BINARY_FORMAT_DENSE &&
                  fmax(header[1], header[2]) < 0x1p62,
              "%s has a damaged header, with an impossible size: write it again", content->wish.path);
  shape->dense = header[3] == MATRIX_BINARY_FORMAT_DENSE;
  count = HEADER_INTEGERS + (shape->dense ? 0 : header[1] + header[3]);
  PetscCall(BsbmRequireLength(&content->source, count * (double)integers.bytes, "its indices"));
  shape->array = (BsbmArray){(PetscInt64)count * (PetscInt64)integers.bytes, 'f', sizeof(double), true};
  PetscCall(CheckLength(content, shape->dense ? header[1] * header[2] : header[3]));
  PetscCall(BsbmContentSetSize(content, (PetscInt64)header[1], (PetscInt64)header[2]));
  shape->stored = (PetscInt64)header[3];
  shape->rest = shape->dense ? BSBM_REST_ARRAY : BSBM_REST_PETSC_SPARSE;
  BsbmPhraseAdd(&shape->how, shape->dense ? "dense" : "sparse");
  return PETSC_SUCCESS;
}

/* A walk along the rows: the entries before `end` lie in the rows up to `row`. */
typedef struct {
  PetscInt64 row, end;
  PetscReal lengths[AT_ONCE];
} Walk;

static PetscErrorCode Step(const BsbmContent *content, Walk *walk)
{
  const BsbmArray integers = Integers(content);
  const PetscInt64 left = content->shape.rows - ++walk->row;
  PetscReal length;

  if (left > 0 && walk->row % AT_ONCE == 0)
    PetscCall(BsbmArrayRead(&content->source, &integers, HEADER_INTEGERS + walk->row, (size_t)PetscMin(left, AT_ONCE),
                            walk->lengths));
  length = left > 0 ? walk->lengths[walk->row % AT_ONCE] : -1;
  BsbmRequire(length >= 0 && length <= (PetscReal)(content->shape.stored - walk->end),
              "%s is damaged: the lengths of its rows do not add up to its nonzeros; write it again",
              content->wish.path);
  walk->end += (PetscInt64)length;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmParsePetscRest(BsbmContent *content, PetscInt64 first, PetscInt64 end)
{
  const BsbmArray integers = Integers(content);
  const BsbmShape *shape = &content->shape;
  PetscReal columns[AT_ONCE], values[AT_ONCE];
  Walk walk = {.row = -1};

  for (PetscInt64 entry = first; entry < end;) {
    const size_t count = (size_t)PetscMin(end - entry, AT_ONCE);

    PetscCall(BsbmArrayRead(&content->source, &integers, HEADER_INTEGERS + shape->rows + entry, count, columns));
    PetscCall(BsbmArrayRead(&content->source, &shape->array, entry, count, values));
    for (size_t i = 0; i < count; i++, entry++) {
      while (walk.end <= entry) PetscCall(Step(content, &walk));
      BsbmRequire(columns[i] >= 0 && columns[i] < (PetscReal)shape->columns,
                  "%s is damaged: row %" PetscInt64_FMT " has an entry in column %.0f of %" PetscInt64_FMT
                  "; write it again",
                  content->wish.path, walk.row, columns[i], shape->columns);
      PetscCall(BsbmContentAddEntry(content, walk.row, (PetscInt64)columns[i], values[i], 0));
    }
  }
  while (end == shape->stored && walk.row + 1 < shape->rows) PetscCall(Step(content, &walk));
  return PETSC_SUCCESS;
}
