/* Matrix Market: a banner, a line of sizes, then entries with their places or values column by column. */
#include "io/formats/formats.h"
#include "io/text/tally.h"

typedef struct {
  BsbmInput *input;
  BsbmLines *lines;
  BsbmFields *fields;
  bool coordinate, pattern;
  int mirror; /* the factor of an entry's mirror image, or 0 if it has none */
  BsbmTally tally;
} Market;

static PetscErrorCode ParseBanner(Market *m)
{
  const char *path = m->input->request.path, *word[4] = {"", "", "", ""};
  PetscInt first;

  do {
    PetscCall(BsbmLinesNext(m->lines));
    BsbmRequire(m->lines->start, "%s ends before its Matrix Market banner: write it again", path);
    PetscCall(BsbmFieldsSplit(m->lines, ' ', false, m->fields));
  } while (!m->fields->count);
  first = BsbmIsOneOf(BsbmField(m->fields, 0), "% %%") ? 2 : 1;
  for (PetscInt i = first; i < PetscMin(m->fields->count, first + 4); i++) word[i - first] = BsbmField(m->fields, i);
  BsbmRequire(!BsbmIsOneOf(word[2], "complex"), "%s holds complex numbers: save their real part or their modulus",
              path);
  m->coordinate = BsbmIsOneOf(word[1], "coordinate");
  m->pattern = m->coordinate && BsbmIsOneOf(word[2], "pattern");
  m->mirror = BsbmIsOneOf(word[3], "symmetric hermitian") - BsbmIsOneOf(word[3], "skew-symmetric");
  BsbmRequire(BsbmIsOneOf(word[0], "matrix") && (m->coordinate || BsbmIsOneOf(word[1], "array")) &&
                  (m->pattern || BsbmIsOneOf(word[2], "real double float integer unsigned-integer")) &&
                  (m->mirror || BsbmIsOneOf(word[3], "general")),
              "%s: an unknown kind of Matrix Market file: expected matrix, coordinate|array, real|integer|pattern and "
              "general|symmetric|skew-symmetric",
              BsbmLinesAt(m->lines, 0).text);
  BsbmRequire(m->mirror >= 0 || !m->input->request.weighted,
              "%s is skew-symmetric, so half its weights are negative: leave out -weighted", path);
  BsbmPhraseAdd(&m->input->shape.how, "%s %s %s", word[1], word[2], word[3]);
  return PETSC_SUCCESS;
}

static PetscErrorCode ParseSizes(Market *m)
{
  const BsbmSource *source = &m->input->source;
  BsbmShape *shape = &m->input->shape;
  PetscInt64 rows, columns;
  double count;

  PetscCall(BsbmFieldsNextWords(m->lines, false, m->fields));
  PetscCall(BsbmFieldInteger(m->lines, m->fields, 0, "the number of rows", 0, INT64_MAX, &rows));
  PetscCall(BsbmFieldInteger(m->lines, m->fields, 1, "the number of columns", 0, INT64_MAX, &columns));
  if (m->coordinate)
    PetscCall(BsbmFieldInteger(m->lines, m->fields, 2, "the number of entries", 0, INT64_MAX, &shape->stored));
  BsbmRequire(m->fields->count == 2 + m->coordinate && (!m->mirror || rows == columns),
              "%s: these sizes do not fit the banner: correct one or the other", BsbmLinesAt(m->lines, 0).text);
  count = m->mirror ? (double)rows * ((double)rows + m->mirror) / 2 : (double)rows * (double)columns;
  if (m->coordinate) count = (double)shape->stored;
  BsbmRequire(count < (source->regular ? (double)source->size : 0x1p53),
              "%s: the header claims %.15g entries, more than the file can hold: it is cut off or the header is wrong; "
              "copy or write it again",
              BsbmLinesAt(m->lines, 0).text, count);
  shape->stored = (PetscInt64)count;
  shape->undirected = m->mirror;
  shape->dense = shape->by_columns = !m->coordinate && !m->mirror;
  return BsbmInputSetSize(m->input, rows, columns);
}

static PetscErrorCode ParseValue(Market *m, PetscInt field, PetscReal *value)
{
  const char *text = BsbmField(m->fields, field);
  const BsbmCell cell = BsbmParseCell(text);

  if (cell.kind == BSBM_CELL_WORD ||
      (cell.kind == BSBM_CELL_NUMBER && !BsbmTallyAdd(&m->tally, &cell, m->lines->number)))
    return BsbmTallyRefuse(&m->tally, BsbmLinesAt(m->lines, field + 1).text, text, "correct it");
  *value = cell.value;
  return PETSC_SUCCESS;
}

/* Network Repository has files that say "pattern" and carry weights all the same. */
static PetscErrorCode ParseEntry(Market *m, PetscInt64 row, PetscInt64 column)
{
  BsbmInput *input = m->input;
  const PetscInt place = m->coordinate ? 2 : 0, count = m->fields->count;
  PetscReal value = 1;

  BsbmRequire(count == place + 1 || (m->pattern && count == place),
              "%s: the line has %s where the banner calls for %d: correct it, or check whether the file is cut off",
              BsbmLinesAt(m->lines, 0).text, BsbmCount(count, "field").text, (int)place + !m->pattern);
  if (m->coordinate) {
    PetscCall(BsbmFieldInteger(m->lines, m->fields, 0, "the row", 1, input->shape.rows, &row));
    PetscCall(BsbmFieldInteger(m->lines, m->fields, 1, "the column", 1, input->shape.columns, &column));
  }
  if (count > place) PetscCall(ParseValue(m, place, &value));
  if (input->shape.dense) return BsbmInputAddValues(input, 1, &value);
  PetscCall(BsbmInputAddEntry(input, row - 1, column - 1, value, m->lines->number));
  if (!m->mirror || row == column || input->request.role == BSBM_AS_GRAPH) return PETSC_SUCCESS;
  return BsbmInputAddEntry(input, column - 1, row - 1, m->mirror * value, m->lines->number);
}

PetscErrorCode BsbmParseMarket(BsbmInput *input, BsbmLines *lines, BsbmFields *fields)
{
  Market m = {.input = input, .lines = lines, .fields = fields};
  BsbmShape *shape = &input->shape;
  PetscInt64 row, column = 1; /* in the lower triangle of an array */

  PetscCall(ParseBanner(&m));
  PetscCall(ParseSizes(&m));
  row = 1 + (m.mirror < 0);
  for (PetscInt64 entry = 0; entry < shape->stored; entry++) {
    PetscCall(BsbmFieldsNextWords(lines, false, fields));
    BsbmRequire(lines->start,
                "%s is cut off: it ends after %" PetscInt64_FMT " of its %" PetscInt64_FMT
                " entries; copy or write it again",
                input->request.path, entry, shape->stored);
    PetscCall(ParseEntry(&m, row, column));
    if (++row > shape->rows) row = ++column + (m.mirror < 0);
  }
  PetscCall(BsbmFieldsNextWords(lines, false, fields));
  BsbmRequire(!lines->start, "%s: more entries than the %" PetscInt64_FMT " of the header: correct the header",
              BsbmLinesAt(lines, 0).text, shape->stored);
  shape->precision = BsbmTallyPrecision(&m.tally);
  return BsbmTallyFinish(&m.tally, input->request.path, ' ', &shape->how);
}
