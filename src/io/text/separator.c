#include "io/text/separator.h"

#include "io/text/number.h"

enum { CELLS_JUDGED = 32 };

typedef struct {
  char separator;
  PetscInt rows, split;    /* the lines, and those with more than one field */
  PetscInt usual;          /* the commonest number of fields among the latter */
  PetscInt dictionaries;   /* lines that end in one, as NetworkX writes them */
  PetscInt cells, numbers; /* missing values count as numbers */
} Trial;

/* Excel's "sep=;" */
static char Declared(const BsbmLines *lines)
{
  const bool declares = lines->number == 1 && lines->end - lines->start == 5 && memcmp(lines->start, "sep=", 4) == 0;

  return declares && !(lines->start[4] & 0x80) ? lines->start[4] : 0;
}

BsbmLineKind BsbmLineClassify(const BsbmLines *lines)
{
  const char *at = lines->start;

  if (Declared(lines)) return BSBM_LINE_COMMENT;
  while (at < lines->end && *at == ' ') at++;
  if (at == lines->end || (*at != '#' && *at != '%')) return BSBM_LINE_PLAIN;
  if (lines->end - at >= 4 && memcmp(at, "#N/A", 4) == 0) return BSBM_LINE_PLAIN;
  return at + 1 == lines->end || strchr(" \t#%!", at[1]) ? BSBM_LINE_COMMENT : BSBM_LINE_MARKED;
}

/* Of two that are equally common, the later: titles and headers come first. */
static PetscInt Commonest(PetscInt count, const PetscInt values[])
{
  PetscInt best = 1, most = 0;

  for (PetscInt i = count - 1; i >= most; i--) {
    PetscInt same = 0;

    for (PetscInt j = 0; j <= i; j++) same += values[j] == values[i];
    if (same > most) most = same, best = values[i];
  }
  return best;
}

static PetscErrorCode Try(BsbmLines *lines, BsbmFields *fields, bool marked_too, Trial *trial)
{
  PetscInt counts[BSBM_SAMPLE_ROWS];

  for (BsbmLinesRewind(lines); !BsbmSampleIsFull(lines, trial->rows);) {
    PetscCall(BsbmLinesNext(lines));
    if (!lines->start) break;
    if (BsbmLineClassify(lines) != BSBM_LINE_PLAIN && !(marked_too && BsbmLineClassify(lines) == BSBM_LINE_MARKED))
      continue;
    PetscCall(BsbmFieldsSplit(lines, trial->separator, false, fields));
    if (!fields->end) continue;
    trial->rows++;
    trial->dictionaries += fields->count == 3 && *BsbmField(fields, 2) == '{';
    if (fields->count > 1) counts[trial->split++] = fields->count;
    for (PetscInt i = 0; i < PetscMin(fields->end, CELLS_JUDGED); i++, trial->cells++)
      trial->numbers += BsbmParseCell(BsbmField(fields, i)).kind != BSBM_CELL_WORD;
  }
  trial->usual = Commonest(trial->split, counts);
  return PETSC_SUCCESS;
}

static bool Fits(const Trial *trial)
{
  return trial->split && 2 * trial->split >= trial->rows;
}

/* Spaces beat another separator only by making more of the file numbers, as in "1,5 2,5" or "1 2<tab>3". */
static bool SpacesAreBetter(const Trial *spaces, const Trial *other)
{
  if (2 * spaces->dictionaries > spaces->rows) return true;
  return Fits(spaces) && spaces->numbers >= 2 * (spaces->rows - 1) && 2 * spaces->numbers > spaces->cells &&
         (double)spaces->numbers / spaces->cells > (double)other->numbers / other->cells + 0.01;
}

PetscErrorCode BsbmSeparatorFind(BsbmLines *lines, BsbmFields *scratch, char *separator, PetscInt *fields)
{
  Trial spaces = {.separator = BSBM_SEPARATOR_SPACES}, best = {0};
  char candidates[] = "\t;,|";
  bool marked_too;

  PetscCall(BsbmLinesNext(lines));
  if (lines->start && Declared(lines)) candidates[0] = Declared(lines);
  PetscCall(Try(lines, scratch, false, &spaces));
  marked_too = spaces.rows <= 1; /* every row but a header may start with a hashtag */
  if (marked_too) {
    spaces = (Trial){.separator = BSBM_SEPARATOR_SPACES};
    PetscCall(Try(lines, scratch, true, &spaces));
  }
  for (const char *candidate = candidates; *candidate; candidate++) {
    Trial trial = {.separator = *candidate};

    PetscCall(Try(lines, scratch, marked_too, &trial));
    /* A later one must split more lines: names may hold an earlier one, and decimal commas split all but the header. */
    if (Fits(&trial) && (!Fits(&best) || (trial.split > best.split && trial.numbers >= best.numbers))) best = trial;
  }
  if (!Fits(&best) || SpacesAreBetter(&spaces, &best)) best = spaces;
  *separator = Fits(&best) ? best.separator : (char)BSBM_SEPARATOR_NONE;
  *fields = Fits(&best) ? best.usual : 1;
  return PETSC_SUCCESS;
}

const char *BsbmSeparatorName(char separator)
{
  switch (separator) {
  case ',':
    return "separated by commas";
  case ';':
    return "separated by semicolons";
  case '\t':
    return "separated by tabs";
  case '|':
    return "separated by bars";
  case BSBM_SEPARATOR_SPACES:
    return "separated by spaces";
  case BSBM_SEPARATOR_NONE:
    return "one column";
  default:
    return "separated as its first line says";
  }
}
