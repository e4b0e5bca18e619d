#include "io/text/records.h"

#include "io/text/number.h"
#include "io/text/separator.h"

/* The next row of any width. */
static PetscErrorCode Advance(BsbmRecords *records)
{
  BsbmLines *lines = records->lines;

  for (;;) {
    BsbmLineKind kind;

    PetscCall(BsbmLinesNext(lines));
    records->line = lines->start ? lines->number : 0;
    if (!records->line) return PETSC_SUCCESS;
    kind = BsbmLineClassify(lines);
    if (kind == BSBM_LINE_MARKED && records->marked_are_rows) {
      PetscCall(BsbmFieldsSplit(lines, records->separator, false, &records->fields));
      if (records->fields.count == records->usual) kind = BSBM_LINE_PLAIN, records->marked++;
    }
    records->comments += kind != BSBM_LINE_PLAIN;
    if (kind != BSBM_LINE_PLAIN && !lines->holding && records->line + 1 == records->first_line)
      PetscCall(BsbmBufferAdd(&records->remark, lines->start, (size_t)(lines->end - lines->start)));
    if (kind != BSBM_LINE_PLAIN || records->line < records->first_line) continue;
    PetscCall(BsbmFieldsSplit(lines, records->separator, true, &records->fields));
    if (records->fields.end) return PETSC_SUCCESS;
    records->empties += records->fields.count > 1;
  }
}

static PetscErrorCode Restart(BsbmRecords *records)
{
  BsbmLinesRewind(records->lines);
  return Advance(records);
}

static bool IsWord(const char text[])
{
  return BsbmParseCell(text).kind == BSBM_CELL_WORD;
}

/* Where rows start with numbers, a line that starts with # is a comment. Where they start with names it may be one. */
static PetscErrorCode JudgeMarks(BsbmRecords *records)
{
  PetscInt rows = 0, words = 0;

  PetscCall(Restart(records));
  for (; records->line && !BsbmSampleIsFull(records->lines, rows); rows++) {
    words += IsWord(BsbmField(&records->fields, 0));
    PetscCall(Advance(records));
  }
  records->marked_are_rows = !rows || 2 * words > rows;
  return PETSC_SUCCESS;
}

static PetscErrorCode FindMargins(BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  PetscInt first = records->usual, end = 0;

  PetscCall(Restart(records));
  BsbmRequire(records->line, "%s has nothing but comments and empty lines: check the step that wrote it",
              records->lines->source->path);
  for (PetscInt rows = 0; records->line && !BsbmSampleIsFull(records->lines, rows); rows++) {
    if (fields->count == records->usual) first = PetscMin(first, fields->first), end = PetscMax(end, fields->end);
    PetscCall(Advance(records));
  }
  records->margin = end ? first : 0;
  records->width = (end ? end : records->usual) - records->margin;
  return PETSC_SUCCESS;
}

static bool HasWidth(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  const PetscInt end = records->margin + records->width;

  return fields->count >= end && fields->end <= end && fields->first >= records->margin;
}

/* A row of data that has lost a cell must not pass for a title or a header. */
static bool LooksLikeData(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  PetscInt numbers = 0, words = 0;

  for (PetscInt i = fields->first; i < fields->end; i++) {
    const BsbmCellKind kind = BsbmParseCell(BsbmField(fields, i)).kind;

    numbers += kind == BSBM_CELL_NUMBER;
    words += kind == BSBM_CELL_WORD;
  }
  return numbers > words || (numbers && words == 1 && records->separator != BSBM_SEPARATOR_SPACES);
}

static bool CouldBeShortHeader(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;

  return !records->margin && records->width > 2 && fields->end == records->width - 1 && fields->count == fields->end &&
         (fields->quoted || !LooksLikeData(records));
}

static bool IsTitle(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  const PetscInt cells = fields->end - fields->first;

  if (records->width == 1 || LooksLikeData(records)) return false;
  if (HasWidth(records)) return cells == 1 && fields->first == records->margin;
  return records->separator == BSBM_SEPARATOR_SPACES || cells <= PetscMax(2, records->width / 2);
}

/* With `may_be_short`, a last title that has one cell too few is taken as the header. */
static PetscErrorCode SkipTitles(BsbmRecords *records, bool may_be_short)
{
  PetscInt64 header = 0;

  records->first_line = records->titles = 0;
  PetscCall(Restart(records));
  for (; records->line && (IsTitle(records) || CouldBeShortHeader(records)); records->titles++) {
    header = may_be_short && CouldBeShortHeader(records) ? records->line : 0;
    BsbmRequire(!BsbmSampleIsFull(records->lines, (PetscInt)records->titles),
                "%s does not start with rows of one length: give every row all its cells",
                records->lines->source->path);
    PetscCall(Advance(records));
  }
  BsbmRequire(records->line, "%s has text but no rows of data: check that it is the right file",
              records->lines->source->path);
  records->short_header = header;
  records->titles -= records->short_header;
  records->first_line = header ? header : records->line;
  return PETSC_SUCCESS;
}

static PetscErrorCode RequireWidth(const BsbmRecords *records)
{
  const BsbmFields *fields = &records->fields;
  const PetscInt end = records->margin + records->width;
  const char *path = records->lines->source->path;

  if (!records->line || HasWidth(records) || (records->short_header && records->line == records->first_line))
    return PETSC_SUCCESS;
  BsbmRequire(
      fields->count != records->usual,
      "%s: a value in a column that is empty in the rows above: give the column a header, or NA in its first row",
      BsbmAt(path, records->line, fields->end > end ? fields->end : fields->first + 1).text);
  BsbmRefuse("%s: the row has %s where the others have %" PetscInt_FMT " (%s): %s", BsbmAt(path, records->line, 0).text,
             BsbmCount(fields->count, "field").text, records->usual, BsbmSeparatorName(records->separator),
             records->lines->unterminated && fields->count < end
                 ? "the file seems to be cut off, so copy or write it again"
                 : "give every row the same number, with NA for a missing value and quotes round a name that holds "
                   "the separator");
}

static PetscErrorCode TakeSample(BsbmRecords *records)
{
  BsbmStringsFree(&records->sample);
  records->sampled = 0;
  PetscCall(Restart(records));
  for (; records->line && !BsbmSampleIsFull(records->lines, records->sampled); records->sampled++) {
    PetscCall(RequireWidth(records));
    for (PetscInt j = 0; j < records->width; j++)
      PetscCall(BsbmStringsAdd(&records->sample, BsbmRecordCell(records, j)));
    PetscCall(Advance(records));
  }
  return PETSC_SUCCESS;
}

/* A title can have as many words as a short header, but then the first column does not hold row names. */
static PetscErrorCode HasRowNames(const BsbmRecords *records, bool *named)
{
  PetscInt numbers, words;

  PetscCall(BsbmSampleIsDistinct(records, 1, 0, named));
  for (PetscInt i = 1; i < records->sampled; i++) {
    const BsbmCell cell = BsbmParseCell(BsbmSampleCell(records, i, 0));

    if (cell.kind == BSBM_CELL_NUMBER && !cell.integer) *named = false;
  }
  BsbmSampleCount(records, 2, records->width - 1, &numbers, &words);
  if (numbers > words && IsWord(BsbmSampleCell(records, 1, records->width - 1))) *named = false; /* a header follows */
  return PETSC_SUCCESS;
}

static PetscErrorCode Survey(BsbmRecords *records)
{
  bool named = true;

  PetscCall(JudgeMarks(records));
  PetscCall(FindMargins(records));
  PetscCall(SkipTitles(records, true));
  PetscCall(TakeSample(records));
  if (records->short_header) PetscCall(HasRowNames(records, &named));
  if (!named) {
    PetscCall(SkipTitles(records, false));
    PetscCall(TakeSample(records));
  }
  BsbmLinesRewind(records->lines);
  records->comments = records->empties = records->marked = 0;
  return PETSC_SUCCESS;
}

/* Labels such as "Health Care" have spaces that separate nothing. If they did, the first words would be nodes: all
   different, or at least numbers. */
static PetscErrorCode KeepPhrasesWhole(BsbmRecords *records)
{
  PetscInt rows = 0, numbers = 0, number;

  PetscCall(Restart(records));
  for (; records->line && !BsbmSampleIsFull(records->lines, rows); rows++) {
    numbers += !IsWord(BsbmField(&records->fields, 0));
    PetscCall(BsbmStringsIntern(&records->sample, BsbmField(&records->fields, 0), &number));
    PetscCall(Advance(records));
  }
  if (2 * numbers < rows && 4 * records->sample.count <= 3 * rows)
    records->separator = BSBM_SEPARATOR_NONE, records->usual = 1;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmRecordsOpen(BsbmLines *lines, bool phrases, BsbmRecords *records)
{
  records->lines = lines;
  lines->holding = true;
  PetscCall(BsbmSeparatorFind(lines, &records->fields, &records->separator, &records->usual));
  if (phrases && records->separator == BSBM_SEPARATOR_SPACES) PetscCall(KeepPhrasesWhole(records));
  return Survey(records);
}

PetscErrorCode BsbmRecordsNext(BsbmRecords *records)
{
  const PetscInt64 empties = records->empties;
  const bool first = records->lines->holding;

  records->lines->holding = false;
  PetscCall(Advance(records));
  records->gaps |= !first && records->line && records->empties > empties;
  return RequireWidth(records);
}

PetscErrorCode BsbmRecordsReport(const BsbmRecords *records, BsbmPhrase *how, BsbmNotes *warnings)
{
  BsbmPhraseAdd(how, "%s", BsbmSeparatorName(records->separator));
  if (records->titles) BsbmPhraseAdd(how, "%s skipped", BsbmCount(records->titles, "title line").text);
  if (records->comments) BsbmPhraseAdd(how, "%s skipped", BsbmCount(records->comments, "comment").text);
  if (records->empties) BsbmPhraseAdd(how, "%s skipped", BsbmCount(records->empties, "empty row").text);
  if (records->marked)
    PetscCall(BsbmNotesAdd(warnings, "%s: took %s starting with # or %% as rows: a comment has a space after the mark",
                           records->lines->source->path, BsbmCount(records->marked, "line").text));
  return PETSC_SUCCESS;
}

void BsbmRecordsClose(BsbmRecords *records)
{
  BsbmFieldsFree(&records->fields);
  BsbmStringsFree(&records->sample);
  BsbmBufferFree(&records->remark);
}
