#include "io/layout/separator.h"

#include "io/layout/sample.h"

/* A line is judged by its first cells. A width that fewer lines have than this is no table's. */
enum { CELLS_JUDGED = 32, LEAST_TABLE_ROWS = 3 };
/* By how much spaces must raise the share of numbers among the cells, beyond what a title or a header can. */
static const double SPACES_MARGIN = 0.01;

static const struct {
  char separator;
  const char *word, *name;
} SEPARATORS[] = {
    {.separator = ',', .word = "comma", .name = "separated by commas"},
    {.separator = ';', .word = "semicolon", .name = "separated by semicolons"},
    {.separator = '\t', .word = "tab", .name = "separated by tabs"},
    {.separator = '|', .word = "bar", .name = "separated by bars"},
    {.separator = BSBM_SEPARATOR_SPACES, .word = "space", .name = "separated by spaces"},
    {.separator = BSBM_SEPARATOR_NONE, .word = "none", .name = "one column"},
};

typedef struct {
  char separator;
  PetscInt rows, split;    /* the lines, and those with more than one field */
  PetscInt usual;          /* the number of fields of the table among the latter */
  PetscInt dictionaries;   /* lines that end in one, as NetworkX writes them */
  PetscInt cells, numbers; /* missing values count as numbers */
} Trial;

/* The width whose lines, and the numbers in them, are most. Of two that tie, the later: titles come first. */
static PetscInt UsualWidth(PetscInt count, const PetscInt widths[], const PetscInt numbers[])
{
  PetscInt best = 1, most = 0;

  for (PetscInt i = count - 1; i >= 0; i--) {
    PetscInt lines = 0, held = 0, score;

    if (widths[i] == best) continue;
    for (PetscInt j = 0; j <= i; j++) {
      lines += widths[j] == widths[i];
      held += widths[j] == widths[i] ? numbers[j] : 0;
    }
    score = lines + (lines >= LEAST_TABLE_ROWS ? held : 0);
    if (score <= most) continue;
    most = score;
    best = widths[i];
  }
  return best;
}

static PetscErrorCode Try(BsbmLines *lines, const BsbmFrame *frame, BsbmFields *fields, bool marked_too, Trial *trial)
{
  PetscInt widths[BSBM_SAMPLE_ROWS], numbers[BSBM_SAMPLE_ROWS];

  BsbmLinesRewind(lines);
  while (!BsbmSampleIsFull(lines, trial->rows) && !(frame->rows && trial->rows > frame->header + frame->rows)) {
    PetscInt held = 0;

    PetscCall(BsbmLinesNext(lines));
    if (!lines->start) break;
    if (lines->number <= frame->skip) continue;
    if (BsbmLineClassify(lines) != BSBM_LINE_PLAIN && !(marked_too && BsbmLineClassify(lines) == BSBM_LINE_MARKED))
      continue;
    PetscCall(BsbmFieldsSplit(lines, trial->separator, false, fields));
    if (!fields->end) continue;
    trial->rows++;
    trial->dictionaries += fields->count == 3 && *BsbmField(fields, 2) == '{';
    for (PetscInt i = 0; i < PetscMin(fields->end, CELLS_JUDGED); i++)
      held += BsbmParseCell(BsbmField(fields, i)).kind != BSBM_CELL_WORD;
    trial->cells += PetscMin(fields->end, CELLS_JUDGED);
    trial->numbers += held;
    if (fields->count == 1) continue;
    widths[trial->split] = fields->count;
    numbers[trial->split++] = held;
  }
  trial->usual = UsualWidth(trial->split, widths, numbers);
  return PETSC_SUCCESS;
}

/* It splits half of the lines; or, below a long preamble, enough of them to make most of the file numbers. */
static bool Fits(const Trial *trial)
{
  return trial->split &&
         (2 * trial->split >= trial->rows || (trial->split >= LEAST_TABLE_ROWS && trial->numbers > 2 * trial->rows));
}

/* Spaces beat another separator only by making more of the file numbers, as in "1,5 2,5" or "1 2<tab>3". */
static bool SpacesAreBetter(const Trial *spaces, const Trial *other)
{
  if (2 * spaces->dictionaries > spaces->rows) return true;
  return Fits(spaces) && spaces->numbers >= 2 * (spaces->rows - 1) && 2 * spaces->numbers > spaces->cells &&
         (double)spaces->numbers / spaces->cells > (double)other->numbers / other->cells + SPACES_MARGIN;
}

static PetscErrorCode Compare(BsbmLines *lines, const BsbmFrame *frame, BsbmFields *scratch, Trial *best)
{
  Trial spaces = {.separator = BSBM_SEPARATOR_SPACES};
  char candidates[] = "\t;,|";
  bool marked_too;

  BsbmLinesRewind(lines);
  PetscCall(BsbmLinesNext(lines));
  if (lines->start && BsbmLineDeclaredSeparator(lines)) candidates[0] = BsbmLineDeclaredSeparator(lines);
  PetscCall(Try(lines, frame, scratch, false, &spaces));
  marked_too = spaces.rows <= 1; /* every row but a header may start with a hashtag */
  if (frame->separator) {
    best->separator = frame->separator;
    return Try(lines, frame, scratch, marked_too, best);
  }
  if (marked_too) {
    spaces = (Trial){.separator = BSBM_SEPARATOR_SPACES};
    PetscCall(Try(lines, frame, scratch, true, &spaces));
  }
  for (const char *candidate = candidates; *candidate; candidate++) {
    Trial trial = {.separator = *candidate};

    PetscCall(Try(lines, frame, scratch, marked_too, &trial));
    /* A later one must split more lines: names may hold an earlier one, and decimal commas split all but the header. */
    if (Fits(&trial) && (!Fits(best) || (trial.split > best->split && trial.numbers >= best->numbers))) *best = trial;
  }
  if (!Fits(best) || SpacesAreBetter(&spaces, best)) *best = spaces;
  if (!Fits(best)) *best = (Trial){.separator = BSBM_SEPARATOR_NONE, .usual = 1};
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSeparatorFind(BsbmLines *lines, BsbmFields *scratch, BsbmFrame *frame)
{
  Trial best = {0};

  PetscCall(Compare(lines, frame, scratch, &best));
  frame->separator = best.separator;
  frame->fields = best.usual;
  return PETSC_SUCCESS;
}

const char *BsbmSeparatorName(char separator)
{
  for (size_t i = 0; i < BSBM_LENGTH(SEPARATORS); i++)
    if (SEPARATORS[i].separator == separator) return SEPARATORS[i].name;
  return "separated as declared";
}

const char *BsbmSeparatorWord(char separator)
{
  static char itself[2];

  for (size_t i = 0; i < BSBM_LENGTH(SEPARATORS); i++)
    if (SEPARATORS[i].separator == separator) return SEPARATORS[i].word;
  itself[0] = separator;
  return itself;
}

char BsbmSeparatorOfWord(const char word[])
{
  for (size_t i = 0; i < BSBM_LENGTH(SEPARATORS); i++)
    if (BsbmIsOneOf(word, SEPARATORS[i].word)) return SEPARATORS[i].separator;
  if (strcmp(word, "\\t") == 0) return '\t';
  return strlen(word) == 1 && !(*word & 0x80) && *word != '"' ? *word : 0;
}
