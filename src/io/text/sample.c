/* Questions about the first rows of a delimited file. */
#include "io/text/number.h"
#include "io/text/records.h"

void BsbmSampleCount(const BsbmRecords *records, PetscInt from, PetscInt column, PetscInt *numbers, PetscInt *words)
{
  *numbers = *words = 0;
  for (PetscInt i = from; i < records->sampled; i++) {
    const BsbmCellKind kind = BsbmParseCell(BsbmSampleCell(records, i, column)).kind;

    *numbers += kind == BSBM_CELL_NUMBER;
    *words += kind == BSBM_CELL_WORD;
  }
}

PetscErrorCode BsbmSampleIsDistinct(const BsbmRecords *records, PetscInt from, PetscInt column, bool *distinct)
{
  PetscErrorCode outcome = PETSC_SUCCESS;
  BsbmStrings cells = {0};
  PetscInt repeat = 0;

  for (PetscInt i = from; i < records->sampled && !outcome; i++)
    outcome = BsbmStringsAdd(&cells, BsbmSampleCell(records, i, column));
  if (!outcome) outcome = BsbmStringsFindRepeat(&cells, &repeat);
  BsbmStringsFree(&cells);
  *distinct = repeat < 0;
  return outcome;
}

PetscInt BsbmSampleFindHeading(const BsbmRecords *records, const char words[])
{
  for (PetscInt j = 0; j < records->width; j++)
    if (BsbmIsOneOf(BsbmSampleCell(records, 0, j), words)) return j;
  return -1;
}
