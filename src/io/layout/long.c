/* Two columns are the keys of a long table if each repeats, no pair of them does, and the pairs fill much of the grid
   that they span. Among m rows of chance values that fill half of a grid, all pairs differ with probability about
   exp(-m / 4), so rows in no order need to be more than rows that are sorted by a key. */
#include "io/layout/long.h"

enum { LEAST_SORTED_ROWS = 12, LEAST_UNSORTED_ROWS = 48, LEAST_RUN = 3 };
/* The share of the grid that is filled, and the most that a key's different values may be of its rows. */
static const double LEAST_FILL = 0.5, MOST_DISTINCT = 0.8;

typedef struct {
  PetscInt distinct;
  bool key;    /* text or integers that repeat */
  bool sorted; /* each value has one run of rows */
  bool numeric;
} Column;

static PetscErrorCode Describe(const BsbmSample *sample, PetscInt header, PetscInt j, Column *column)
{
  const BsbmRun run = BsbmSampleDown(sample, header, j);
  PetscInt runs = 1;

  PetscCall(BsbmSampleDistinctDown(sample, header, j, &column->distinct));
  for (PetscInt i = header + 1; i < sample->rows; i++)
    runs += strcmp(BsbmSampleText(sample, i, j), BsbmSampleText(sample, i - 1, j)) != 0;
  column->sorted = runs == column->distinct && LEAST_RUN * runs <= run.cells;
  column->numeric = run.numbers > run.words;
  column->key = column->distinct > 1 && column->distinct <= MOST_DISTINCT * run.cells &&
                (run.integers == run.numbers || column->sorted);
  return PETSC_SUCCESS;
}

static bool IsTime(const BsbmSample *sample, PetscInt header, PetscInt j)
{
  return BsbmLooksLikeDate(BsbmSampleText(sample, header, j)) ||
         (header && BsbmMeans(BsbmSampleText(sample, 0, j), BSBM_MEANS_TIME));
}

/* The column that is headed as values, or else the first with numbers that vary, by preference after the keys. */
static PetscInt FindValues(const BsbmSample *sample, PetscInt header, const Column all[], PetscInt a, PetscInt b)
{
  PetscInt found = header ? BsbmSampleFindHeading(sample, 0, BSBM_MEANS_VALUE) : -1;

  if (found >= 0 && found != a && found != b) return found;
  for (PetscInt step = 1; step < sample->width; step++) {
    found = (PetscMax(a, b) + step) % sample->width;
    if (found != a && found != b && all[found].numeric && all[found].distinct > 1) return found;
  }
  return -1;
}

PetscErrorCode BsbmFindLongColumns(const BsbmSample *sample, PetscInt header, BsbmColumns *columns)
{
  const PetscInt rows = sample->rows - header;
  Column all[BSBM_WIDEST_LONG];

  columns->count = 0;
  if (sample->width > BSBM_WIDEST_LONG || rows < LEAST_SORTED_ROWS) return PETSC_SUCCESS;
  for (PetscInt j = 0; j < sample->width; j++) PetscCall(Describe(sample, header, j, &all[j]));
  for (PetscInt a = 0; a < sample->width; a++)
    for (PetscInt b = a + 1; b < sample->width && all[a].key; b++) {
      const PetscInt values = FindValues(sample, header, all, a, b);
      bool a_is_sample;
      PetscInt pairs;

      if (!all[b].key || values < 0 || rows < LEAST_FILL * all[a].distinct * all[b].distinct) continue;
      if (!all[a].sorted && !all[b].sorted && rows < LEAST_UNSORTED_ROWS) continue;
      PetscCall(BsbmSampleDistinctPairs(sample, header, a, b, &pairs));
      if (pairs < rows) continue;
      a_is_sample = IsTime(sample, header, a) || (!IsTime(sample, header, b) && all[a].numeric && header &&
                                                  !BsbmMeans(BsbmSampleText(sample, 0, a), BSBM_MEANS_INDEX));
      *columns = (BsbmColumns){.count = 3, .at = {a_is_sample ? b : a, a_is_sample ? a : b, values}};
      return PETSC_SUCCESS;
    }
  return PETSC_SUCCESS;
}
