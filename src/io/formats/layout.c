#include "io/formats/layout.h"

#define INDEX_WORDS                                                                                                    \
  BSBM_NODE_WORDS " index label date dates time datetime timestamp year day step sample row row.names rownames"

/* How long a pattern must run before it is unlikely to be chance. */
enum { SHORT_RUN = 3, RUN = 5, LONG_RUN = 12 };

/* What a run of cells, a part of a row or of a column, is like. */
typedef struct {
  PetscInt cells, numbers, integers, words;
  PetscInt amounts;  /* the words that are numbers in disguise */
  bool rising, even; /* all are numbers, each above the last; and by the same step */
  PetscReal first, step;
} Run;

bool BsbmLooksLikeDate(const char text[])
{
  const size_t digits = strspn(text, "0123456789");
  const char mark = text[digits];

  if (!digits || !mark || !strchr("-/.:", mark) || !text[digits + 1]) return false;
  return mark == ':' || (mark == '-' && digits == 4) || strchr(text + digits + 1, mark);
}

/* 12%, (3.5), $4, 1,234.5, 7 kg: a column of these must be refused, not ignored as if it held names. */
static bool LooksLikeAmount(const char text[])
{
  size_t lead = 0;

  while (text[lead] && (strchr("+-($<>~ ", text[lead]) || text[lead] & 0x80)) lead++;
  return BsbmIsDigit(text[lead]) && lead <= 4 && !BsbmLooksLikeDate(text);
}

static Run Survey(const BsbmRecords *records, PetscInt row, PetscInt column, bool downwards)
{
  Run run = {.rising = true, .even = true};
  PetscReal last = -INFINITY;

  for (; row < records->sampled && column < records->width; row += downwards, column += !downwards, run.cells++) {
    const char *text = BsbmSampleCell(records, row, column);
    const BsbmCell cell = BsbmParseTableCell(text);

    run.numbers += cell.kind == BSBM_CELL_NUMBER;
    run.integers += cell.integer;
    run.words += cell.kind == BSBM_CELL_WORD;
    run.amounts += cell.kind == BSBM_CELL_WORD && LooksLikeAmount(text);
    if (run.cells == 0) run.first = cell.value;
    if (run.cells == 1) run.step = cell.value - last;
    run.rising &= cell.value > last;
    run.even &= run.rising && (run.cells < 2 || fabs(cell.value - last - run.step) <= 1e-4 * run.step);
    last = cell.value;
  }
  return run;
}

static Run Down(const BsbmRecords *records, PetscInt row, PetscInt column)
{
  return Survey(records, row, column, true);
}

static bool IsText(Run run)
{
  return run.words > run.numbers;
}

static bool Counts(Run run)
{
  return run.even && run.integers == run.cells && (run.first == 0 || run.first == 1) &&
         (run.cells < 2 || run.step == 1);
}

/* Whether most numbers below the first row and right of the first column are written with a point or an exponent. */
static bool BodyIsReal(const BsbmRecords *records)
{
  PetscInt numbers = 0, integers = 0;

  for (PetscInt i = 1; i < records->sampled; i++) {
    const Run run = Survey(records, i, 1, false);

    numbers += run.numbers;
    integers += run.integers;
  }
  return 2 * integers < numbers;
}

static bool IsIndexHeading(const char text[])
{
  return !*text || BsbmIsOneOf(text, INDEX_WORDS) || strcmp(text, "Unnamed: 0") == 0 || strcmp(text, "...1") == 0;
}

static bool HasWordsOverNumbers(const BsbmRecords *records)
{
  PetscInt words = 0, numbers = 0;

  for (PetscInt j = 0; j < records->width; j++) {
    const BsbmCellKind kind = BsbmParseTableCell(BsbmSampleCell(records, 0, j)).kind;

    if (kind == BSBM_CELL_MISSING || IsText(Down(records, 1, j))) continue;
    words += kind == BSBM_CELL_WORD;
    numbers += kind == BSBM_CELL_NUMBER;
  }
  return words && words >= numbers;
}

/* A header of numbers, such as years, times or pandas' 0, 1, 2, shows by its corner cell or by its regularity. */
static void FindHeader(const BsbmRecords *records, bool *header, bool *doubtful)
{
  const char *corner = BsbmSampleCell(records, 0, 0);
  const BsbmCellKind kind = BsbmParseTableCell(corner).kind;
  const Run left = Down(records, 1, 0), top = Survey(records, 0, kind != BSBM_CELL_NUMBER, false);
  const bool real = BodyIsReal(records), ids = top.integers == top.cells && real;
  const bool indexed =
      IsText(left) || (left.integers == left.cells && (real || Counts(left))) || (left.rising && left.cells >= RUN);

  *doubtful = false;
  *header = records->short_header || HasWordsOverNumbers(records) || (top.words > top.numbers && top.words > 1);
  if (*header || records->sampled < 2) return;
  if (IsIndexHeading(corner)) *header = indexed || Counts(top) || ids;
  else if (kind == BSBM_CELL_WORD && !IsText(left)) *header = indexed && (ids || top.rising);
  else if (kind == BSBM_CELL_NUMBER && Counts(top) && top.first == 0 && real) *header = top.cells > 1;
  if (*header) return;
  if (Survey(records, 1, 1, false).rising && !ids) return; /* so are the values */
  *header = *doubtful = (ids && top.rising && top.cells >= SHORT_RUN) || (Counts(top) && top.cells >= RUN) ||
                        (top.even && top.cells >= LONG_RUN);
}

/* Whether a first column of numbers is an index or a time. */
static void FindIndex(const BsbmRecords *records, bool header, bool *index, bool *doubtful)
{
  const char *corner = BsbmSampleCell(records, 0, 0);
  const Run left = Down(records, header, 0);
  const bool ids = left.integers == left.cells && BodyIsReal(records);

  *doubtful = false;
  *index =
      header && (!*corner || (IsIndexHeading(corner) && (left.rising || left.integers + left.words == left.cells)));
  *index |= header && strcmp(corner, "node") == 0; /* as this program writes it, whatever the names are like */
  if (*index || (Down(records, header, 1).rising && !ids)) return;
  *index = left.even && left.cells >= (ids ? SHORT_RUN : Counts(left) ? RUN : LONG_RUN);
  *index |= ids && left.rising && left.cells >= RUN;
  *doubtful = *index || (left.rising && left.cells >= LONG_RUN) || (ids && left.cells >= LONG_RUN);
}

/* A first column of amounts is a column of values; names such as 3M have no decimal mark or sign. */
static bool NamesRows(const BsbmRecords *records, bool header)
{
  const Run left = Down(records, header, 0);

  if (!IsText(left)) return false;
  if (left.amounts < left.words || (header && IsIndexHeading(BsbmSampleCell(records, 0, 0)))) return true;
  return !strpbrk(BsbmSampleCell(records, records->sampled - 1, 0), ".,%$(");
}

/* Further columns of text are left out. One of them names the rows if nothing else does, or only a running number. */
static PetscErrorCode FindTextColumns(const BsbmRecords *records, BsbmLayout *layout)
{
  bool unnamed = layout->names < 0 || Counts(Down(records, layout->header, 0));

  for (PetscInt j = 1; j < records->width; j++) {
    const Run run = Down(records, layout->header, j);
    bool distinct;

    if (!run.words || run.numbers || 2 * run.amounts > run.words) continue;
    BsbmItems(bool, layout->skipped)[j] = true;
    PetscCall(BsbmSampleIsDistinct(records, layout->header, j, &distinct));
    if (distinct && unnamed) layout->names = j, unnamed = false;
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLayoutFind(const BsbmRecords *records, BsbmLayout *layout, BsbmNotes *warnings)
{
  const char *path = records->lines->source->path;
  bool doubtful, named;

  PetscCall(BsbmBufferZero(&layout->skipped, (size_t)records->width, sizeof(bool)));
  FindHeader(records, &layout->header, &doubtful);
  if (doubtful)
    PetscCall(BsbmNotesAdd(warnings,
                           "%s: the first row was taken as a header, because its numbers rise regularly: if it holds "
                           "values, put a header of words above it",
                           path));
  layout->names = -1;
  if (records->width == 1) return PETSC_SUCCESS;
  named = NamesRows(records, layout->header);
  doubtful = false;
  if (!named) FindIndex(records, layout->header, &named, &doubtful);
  if (doubtful)
    PetscCall(BsbmNotesAdd(warnings,
                           named ? "%s: the first column was taken as an index, because its numbers rise regularly: if "
                                   "it holds values, put a column of names before it"
                                 : "%s: the first column was taken as values, but looks like an index or a time: if it "
                                   "is one, head it \"index\" or use -exclude",
                           path));
  if (named) layout->names = 0, BsbmItems(bool, layout->skipped)[0] = true;
  return FindTextColumns(records, layout);
}
