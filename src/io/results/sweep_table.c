#include "io/results/sweep_table.h"

#include <stdlib.h>

/* Measurements get eight digits, which the rounding of another rank count rarely reaches. */
enum { LINE_BYTES = 32 * COLUMN_COUNT, SETTING_DIGITS = 15, MEASUREMENT_DIGITS = 8 };

static const char *const HEADINGS[COLUMN_COUNT] = {"nodes",
                                                   "groups",
                                                   "snr",
                                                   "samples",
                                                   "time",
                                                   "method",
                                                   "trial",
                                                   "seed",
                                                   "overlap",
                                                   "accuracy",
                                                   "ari",
                                                   "nmi",
                                                   "groups_found",
                                                   "error_eigenvalue",
                                                   "error_partition",
                                                   "error_corrected",
                                                   "error_difference",
                                                   "error_omega",
                                                   "degree",
                                                   "error_degree",
                                                   "oracle_overlap",
                                                   "oracle_agreement",
                                                   "covariance_error",
                                                   "covariance_bound",
                                                   "confident",
                                                   "confident_accuracy",
                                                   "omega_coverage",
                                                   "warnings",
                                                   "columns",
                                                   "error_relative",
                                                   "time_found",
                                                   "doubtful"};
static const char *const METHODS[] = {"refined", "paper"};

static void PrintCell(FILE *out, int column, PetscReal value)
{
  if (column) (void)fputc(',', out);
  if (column == COLUMN_METHOD) (void)fputs(METHODS[(int)value], out);
  else if (column == COLUMN_GROUPS && value == BSBM_GROUPS_AUTO) (void)fputs("auto", out);
  else if (isfinite(value))
    (void)fprintf(out, "%.*g", column < COLUMN_OVERLAP ? SETTING_DIGITS : MEASUREMENT_DIGITS, value);
}

static PetscErrorCode Open(char *text[], size_t *size, int columns, FILE **out)
{
  *out = open_memstream(text, size);
  PetscCheck(*out, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory for the table of the sweep");
  for (int c = 0; c < columns; c++) (void)fprintf(*out, "%s%s", c ? "," : "", HEADINGS[c]);
  return PETSC_SUCCESS;
}

static PetscErrorCode Close(FILE *out)
{
  const int failed = fputc('\n', out) == EOF || ferror(out);

  PetscCheck(!fclose(out) && !failed, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory for the table of the sweep");
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmRowsFormat(size_t count, const BsbmRow rows[], char *text[])
{
  size_t size;
  FILE *out;

  PetscCall(Open(text, &size, COLUMN_COUNT, &out));
  for (size_t r = 0; r < count; r++) {
    (void)fputc('\n', out);
    for (int c = 0; c < COLUMN_COUNT; c++) PrintCell(out, c, rows[r].cell[c]);
  }
  return Close(out);
}

static void PrintMoments(FILE *out, int column, size_t trials, const BsbmRow rows[])
{
  PetscReal count = 0, mean = 0, squares = 0;

  for (size_t t = 0; t < trials; t++) {
    const PetscReal value = rows[t].cell[column], step = value - mean;

    if (!isfinite(value)) continue;
    count++;
    mean += step / count;
    squares += step * (value - mean);
  }
  PrintCell(out, column, count > 0 ? mean : NAN);
  PrintCell(out, column, count > 1 ? sqrt(squares / (count - 1) / count) : NAN);
  PrintCell(out, column, count);
}

PetscErrorCode BsbmRowsSummarize(size_t count, size_t trials, const BsbmRow rows[], char *text[])
{
  size_t size;
  FILE *out;

  PetscCall(Open(text, &size, COLUMN_TRIAL, &out));
  (void)fputs(",trials", out);
  for (int c = COLUMN_OVERLAP; c < COLUMN_COUNT; c++)
    (void)fprintf(out, ",%s_mean,%s_se,%s_count", HEADINGS[c], HEADINGS[c], HEADINGS[c]);
  for (size_t r = 0; r < count; r += trials) {
    (void)fputc('\n', out);
    for (int c = 0; c < COLUMN_TRIAL; c++) PrintCell(out, c, rows[r].cell[c]);
    PrintCell(out, COLUMN_TRIAL, (PetscReal)trials);
    for (int c = COLUMN_OVERLAP; c < COLUMN_COUNT; c++) PrintMoments(out, c, trials, rows + r);
  }
  return Close(out);
}

static bool ParseCell(int column, char text[], PetscReal *value)
{
  char *end = text;

  for (size_t m = 0; column == COLUMN_METHOD && m < BSBM_LENGTH(METHODS); m++) {
    *value = (PetscReal)m;
    if (strcmp(text, METHODS[m]) == 0) return true;
  }
  *value = BSBM_GROUPS_AUTO;
  if (column == COLUMN_GROUPS && strcmp(text, "auto") == 0) return true;
  *value = *text ? strtod(text, &end) : NAN;
  return column != COLUMN_METHOD && !*end;
}

/* The columns that an earlier release did not write stay empty. */
static bool ParseRow(char line[], int columns, BsbmRow *row)
{
  for (int c = columns; c < COLUMN_COUNT; c++) row->cell[c] = NAN;
  for (int c = 0; c < columns; c++) {
    char *const end = line + strcspn(line, ",\n");

    if (*end != (c < columns - 1 ? ',' : '\n')) return false;
    *end = '\0';
    if (!ParseCell(c, line, &row->cell[c])) return false;
    line = end + 1;
  }
  return true;
}

bool BsbmRowsLoad(const char path[], size_t count, size_t stride, BsbmRow rows[])
{
  FILE *file = fopen(path, "r");
  char line[LINE_BYTES];
  int columns = 1;
  bool whole;

  if (!file) return false;
  whole = fgets(line, sizeof line, file);
  for (const char *at = line; whole && *at; at++) columns += *at == ',';
  whole = whole && columns > COLUMN_WARNINGS && columns <= COLUMN_COUNT;
  for (size_t r = 0; whole && r < count; r++)
    whole = fgets(line, sizeof line, file) && ParseRow(line, columns, &rows[r * stride]);
  whole = whole && getc(file) == EOF;
  (void)fclose(file);
  return whole;
}
