/* Where a table starts, and which fields of a line are its own. */
#include "io/layout/rows.h"
#include "io/layout/separator.h"
#include "io/layout/steps.h"

static bool IsWord(const char text[])
{
  return BsbmParseCell(text).kind == BSBM_CELL_WORD;
}

static bool InSample(const BsbmRecords *records)
{
  return records->line && !BsbmSampleIsFull(records->lines, records->row - 1);
}

/* GEO's series matrices start with lines that begin with !, many of them as wide as the table. */
static PetscErrorCode SkipExclamations(BsbmTable *table)
{
  BsbmLines *lines = table->records.lines;
  PetscInt64 last = 0, count = 0;

  BsbmLinesRewind(lines);
  do {
    PetscCall(BsbmLinesNext(lines));
    if (!lines->start || lines->start == lines->end || *lines->start != '!') continue;
    last = lines->number;
    count++;
  } while (lines->start && (last == lines->number || lines->start == lines->end));
  if (count > 1 && lines->start && table->input->request.role == BSBM_AS_SNAPSHOTS) table->layout.frame.skip = last;
  return PETSC_SUCCESS;
}

/* Labels such as "Health Care" have spaces that separate nothing. If they did, the first words would be nodes: mostly
   different, or at least numbers. */
static PetscErrorCode KeepPhrasesWhole(BsbmTable *table)
{
  BsbmRecords *records = &table->records;
  BsbmStrings *firsts = &table->sample.cells;
  PetscInt rows = 0, numbers = 0, found;

  PetscCall(BsbmRecordsFirst(records));
  for (; InSample(records); rows++) {
    numbers += !IsWord(BsbmField(&records->fields, 0));
    PetscCall(BsbmStringsIntern(firsts, BsbmField(&records->fields, 0), &found));
    PetscCall(BsbmRecordsNext(records));
  }
  if (2 * numbers >= rows || 4 * firsts->count > 3 * rows) return PETSC_SUCCESS;
  table->layout.frame.separator = BSBM_SEPARATOR_NONE;
  table->layout.frame.fields = 1;
  return PETSC_SUCCESS;
}

/* Where rows start with numbers, a line that starts with # is a comment. Where they start with names it may be one. */
static PetscErrorCode JudgeMarks(BsbmRecords *records, BsbmFrame *frame)
{
  PetscInt rows = 0, words = 0;

  PetscCall(BsbmRecordsFirst(records));
  for (; InSample(records); rows++) {
    words += IsWord(BsbmField(&records->fields, 0));
    PetscCall(BsbmRecordsNext(records));
  }
  frame->marked_are_rows = !rows || 2 * words > rows;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindMargins(BsbmTable *table)
{
  BsbmRecords *records = &table->records;
  const BsbmFields *fields = &records->fields;
  BsbmFrame *frame = &table->layout.frame;
  PetscInt first = frame->fields, end = 0;

  PetscCall(BsbmRecordsFirst(records));
  BsbmRequire(records->line, "%s has nothing but comments and empty lines%s: check the step that wrote it",
              table->input->request.path, frame->skip ? " after those that are skipped" : "");
  while (InSample(records)) {
    if (fields->count == frame->fields) {
      first = PetscMin(first, fields->first);
      end = PetscMax(end, fields->end);
    }
    PetscCall(BsbmRecordsNext(records));
  }
  frame->margin = end ? first : 0;
  frame->width = (end ? end : frame->fields) - frame->margin;
  return PETSC_SUCCESS;
}

static bool CouldBeShortHeader(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  const BsbmFrame *frame = records->frame;

  return !frame->margin && frame->width > 2 && fields->end == frame->width - 1 && fields->count == fields->end &&
         (fields->quoted || !BsbmRowLooksLikeData(records));
}

static bool HasFewCells(const BsbmRecords *records)
{
  return records->fields.end - records->fields.first <= PetscMax(2, records->frame->width / 2);
}

/* A row of data that has lost a cell must not pass for a title. */
static bool IsTitle(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;

  if (records->frame->width == 1 || BsbmRowLooksLikeData(records)) return false;
  if (BsbmRecordHasWidth(records)) return fields->end - fields->first == 1 && fields->first == records->frame->margin;
  return records->frame->separator == BSBM_SEPARATOR_SPACES || HasFewCells(records);
}

/* Above a full row of headings, lines of a few cells are a preamble even if they hold numbers, such as the sizes. */
static PetscErrorCode SkipToHeadings(BsbmRecords *records, BsbmFrame *frame)
{
  PetscInt64 line;

  PetscCall(BsbmRecordsFirst(records));
  while (InSample(records) && (IsTitle(records) || (HasFewCells(records) && !BsbmRowLooksLikeHeadings(records))))
    PetscCall(BsbmRecordsNext(records));
  if (!records->line || records->row == 1 || !BsbmRecordHasWidth(records)) return PETSC_SUCCESS;
  if (!BsbmRowLooksLikeHeadings(records) &&
      !(records->after_empty && frame->width > 2 && !BsbmRowLooksLikeData(records)))
    return PETSC_SUCCESS;
  line = records->line;
  PetscCall(BsbmRecordsNext(records));
  if (records->line && BsbmRowLooksLikeData(records)) frame->skip = line - 1;
  return PETSC_SUCCESS;
}

/* With `may_be_short`, a last title that has one cell too few is taken as the header. */
static PetscErrorCode SkipTitles(BsbmTable *table, bool may_be_short)
{
  BsbmRecords *records = &table->records;
  BsbmFrame *frame = &table->layout.frame;
  const BsbmInput *input = table->input;
  PetscInt64 header = 0;

  frame->short_header = false;
  PetscCall(BsbmRecordsFirst(records));
  if (input->request.layout.skip.given) {
    frame->short_header = may_be_short && records->line && records->fields.count == frame->fields - 1 &&
                          (input->request.layout.header.given || CouldBeShortHeader(records)) && !frame->margin &&
                          records->fields.count >= frame->width - 1;
    return PETSC_SUCCESS;
  }
  while (records->line && (IsTitle(records) || CouldBeShortHeader(records))) {
    header = may_be_short && CouldBeShortHeader(records) ? records->line : 0;
    BsbmRequire(InSample(records), "%s does not start with rows of one length: say where the table starts with %s",
                input->request.path, BsbmOptionName(input, "skip").text);
    PetscCall(BsbmRecordsNext(records));
  }
  BsbmRequire(records->line, "%s has text but no rows of data: check that it is the right file, or use %s and %s",
              input->request.path, BsbmOptionName(input, "skip").text, BsbmOptionName(input, "separator").text);
  frame->short_header = header;
  if (records->row > 1 + frame->short_header) frame->skip = (header ? header : records->line) - 1;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeSample(BsbmTable *table)
{
  BsbmRecords *records = &table->records;
  BsbmSample *sample = &table->sample;

  BsbmStringsFree(&sample->cells);
  sample->rows = 0;
  sample->width = records->frame->width;
  table->rows_up_to = 0;
  BsbmRecordsRewind(records);
  for (;; sample->rows++) {
    PetscCall(BsbmTableNextRow(table));
    if (!InSample(records) && (!records->line || sample->rows > records->frame->header)) break;
    if (!sample->rows) table->first_line = records->line;
    for (PetscInt j = 0; j < sample->width; j++) PetscCall(BsbmStringsAdd(&sample->cells, BsbmRecordCell(records, j)));
  }
  sample->complete = !records->line && !records->frame->rows;
  BsbmRequire(sample->rows, "%s has no rows of data: check that it is the right file", table->input->request.path);
  return PETSC_SUCCESS;
}

/* A title can have as many words as a short header, but then the first column does not hold row names. */
static PetscErrorCode HasRowNames(const BsbmSample *sample, bool *named)
{
  const BsbmRun first = BsbmSampleDown(sample, 1, 0), last = BsbmSampleDown(sample, 2, sample->width - 1);
  PetscInt distinct;

  PetscCall(BsbmSampleDistinctDown(sample, 1, 0, &distinct));
  *named = distinct == first.cells && first.integers == first.numbers;
  if (last.numbers > last.words && IsWord(BsbmSampleText(sample, 1, sample->width - 1)))
    *named = false; /* a header follows */
  return PETSC_SUCCESS;
}

static PetscErrorCode FindSeparator(BsbmTable *table)
{
  const BsbmInput *input = table->input;
  const char *word = input->request.layout.separator;
  BsbmFrame *frame = &table->layout.frame;

  BsbmRequire(!word || !input->from_sheet, "%s has no use with a workbook: leave it out",
              BsbmOptionName(input, "separator").text);
  frame->separator = input->from_sheet ? ',' : word ? BsbmSeparatorOfWord(word) : 0;
  BsbmRequire(frame->separator || !word,
              "%s takes one ASCII character, or tab, space, comma, semicolon or none, not %s",
              BsbmOptionName(input, "separator").text, BsbmShow(word).text);
  PetscCall(BsbmSeparatorFind(table->records.lines, &table->records.fields, frame));
  if (word || input->request.role != BSBM_AS_LABELS || frame->separator != BSBM_SEPARATOR_SPACES) return PETSC_SUCCESS;
  return KeepPhrasesWhole(table);
}

PetscErrorCode BsbmGuessFrame(BsbmTable *table)
{
  const BsbmLayoutOptions *options = BsbmTableOptions(table);
  const BsbmFileRole role = table->input->request.role;
  BsbmFrame *frame = &table->layout.frame;
  bool named = true;

  /* Until the header is known, -rows counts its rows too, so that the sample cannot pass the table's end. */
  *frame = (BsbmFrame){.skip = options->skip.value, .header = options->header.value, .rows = options->rows};
  if (frame->rows == 1 && !options->header.given) frame->rows++;
  table->records.fields.brackets = role == BSBM_AS_GRAPH;
  if (!options->skip.given) PetscCall(SkipExclamations(table));
  PetscCall(FindSeparator(table));
  PetscCall(JudgeMarks(&table->records, frame));
  PetscCall(FindMargins(table));
  if (!options->skip.given && role == BSBM_AS_SNAPSHOTS) PetscCall(SkipToHeadings(&table->records, frame));
  PetscCall(SkipTitles(table, !options->header.given || options->header.value));
  if (frame->skip && !frame->short_header) PetscCall(FindMargins(table));
  PetscCall(TakeSample(table));
  if (frame->short_header && !options->header.given) PetscCall(HasRowNames(&table->sample, &named));
  if (named) return PETSC_SUCCESS;
  PetscCall(SkipTitles(table, false));
  return TakeSample(table);
}
