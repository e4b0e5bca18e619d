/* Snapshots as delimited text. */
#include "io/formats/formats.h"
#include "io/formats/layout.h"
#include "io/text/tally.h"

enum { LONGEST_SENTENCE = 12 };

typedef struct {
  BsbmInput *input;
  BsbmRecords *records;
  BsbmLayout layout;
  BsbmFields exclude, remark;
  BsbmBuffer excluded; /* a bool for each column; their cells may hold anything, and are queued as 0 */
  BsbmTally tally;
  PetscInt64 rows, columns;
  PetscReal sum, last_sum, size; /* of the rows before the last, of the last, and of all absolute values */
} Table;

static bool IsExcluded(const Table *table, const char name[])
{
  for (PetscInt i = 0; i < table->exclude.count; i++)
    if (*name && strcmp(BsbmField(&table->exclude, i), name) == 0) return true;
  return false;
}

static PetscErrorCode TakeColumn(Table *table, PetscInt j, BsbmPhrase *ignored)
{
  BsbmInput *input = table->input;
  const char *name = table->layout.header ? BsbmNameIn(BsbmSampleCell(table->records, 0, j)) : "";

  if (!BsbmItems(bool, table->layout.skipped)[j]) {
    table->columns++;
    BsbmItems(bool, table->excluded)[j] = IsExcluded(table, name);
    return table->layout.header ? BsbmStringsAdd(&input->column_names, name) : PETSC_SUCCESS;
  }
  if (j && j != table->layout.names && !IsExcluded(table, name))
    BsbmPhraseAdd(ignored, "%s", *name ? BsbmShow(name).text : BsbmPlace(table->records->margin + j + 1).text);
  return BsbmStringsAdd(&input->dropped, name);
}

static PetscErrorCode TakeColumns(Table *table)
{
  const BsbmRecords *records = table->records;
  const PetscInt last = records->width - 1, header = table->layout.header;
  BsbmPhrase ignored = {""};

  BsbmRequire(records->sampled > header, "%s has a header but no rows: check the step that wrote it",
              table->input->request.path);
  PetscCall(BsbmBufferZero(&table->excluded, (size_t)records->width, sizeof(bool)));
  for (PetscInt j = 0; j <= last; j++) PetscCall(TakeColumn(table, j, &ignored));
  if (!*ignored.text) return PETSC_SUCCESS;
  BsbmRequire(2 * (table->columns + 1) > last,
              "%s holds words such as %s in most of its columns, where numbers are needed: code them as numbers first",
              table->input->request.path, BsbmShow(BsbmSampleCell(records, records->sampled - 1, last / 2 + 1)).text);
  return BsbmNotesAdd(&table->input->warnings, "%s: left out the columns that hold text: %s",
                      table->input->request.path, ignored.text);
}

static PetscErrorCode TakeCell(Table *table, PetscInt j, PetscReal *value)
{
  const BsbmRecords *records = table->records;
  const char *text = BsbmRecordCell(records, j);
  const BsbmCell cell = BsbmParseTableCell(text);

  *value = cell.value;
  if (cell.kind == BSBM_CELL_MISSING) {
    BsbmRequire(!table->input->request.missing_is_error, "%s: a value is missing: fill it in, or use -missing mean",
                BsbmRecordAt(records, j).text);
    return PETSC_SUCCESS;
  }
  if (cell.kind == BSBM_CELL_WORD || !BsbmTallyAdd(&table->tally, &cell, records->line))
    return BsbmTallyRefuse(&table->tally, BsbmRecordAt(records, j).text, text,
                           "write it without units or thousands separators, or as NA if it is missing; or leave out "
                           "its row or column with -exclude");
  BsbmRequire(isfinite(cell.value),
              "%s: the value %s is infinite: replace it with a number, or with NA if it is missing",
              BsbmRecordAt(records, j).text, BsbmShow(text).text);
  table->last_sum += cell.value;
  table->size += fabs(cell.value);
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeRow(Table *table)
{
  const BsbmRecords *records = table->records;
  const char *name = table->layout.names < 0 ? "" : BsbmNameIn(BsbmRecordCell(records, table->layout.names));
  const bool excluded = IsExcluded(table, name);

  if (table->layout.names >= 0) PetscCall(BsbmStringsAdd(&table->input->row_names, name));
  table->sum += table->last_sum;
  table->last_sum = 0;
  for (PetscInt j = 0; j < records->width; j++) {
    PetscReal value = 0;

    if (BsbmItems(bool, table->layout.skipped)[j]) continue;
    if (!excluded && !BsbmItems(bool, table->excluded)[j]) PetscCall(TakeCell(table, j, &value));
    PetscCall(BsbmQueueAdd(&table->input->queue, &value, sizeof value));
  }
  table->rows++;
  return PETSC_SUCCESS;
}

/* Total is also a company, so the name alone is not enough. */
static PetscErrorCode RefuseTotals(const Table *table)
{
  const BsbmStrings *names = &table->input->row_names;
  const char *last = names->count > 2 ? BsbmStringAt(names, names->count - 1) : "";

  BsbmRequire(!(BsbmIsOneOf(last, "total totals sum all") || strcmp(last, "Grand Total") == 0) ||
                  IsExcluded(table, last) || fabs(table->sum - table->last_sum) > 1e-4 * table->size,
              "%s: the last row is the sum of the others: remove it, or use -exclude %s", table->input->request.path,
              BsbmShow(last).text);
  return PETSC_SUCCESS;
}

/* numpy.savetxt writes its header as a comment. A sentence can have as many words as a narrow table has columns. */
static PetscErrorCode TakeCommentedHeader(Table *table)
{
  const BsbmRecords *records = table->records;
  BsbmStrings *names = &table->input->column_names;
  const char *remark = records->remark.data;
  PetscInt repeat;

  if (table->layout.header || !remark || records->width <= (records->separator == ' ' ? LONGEST_SENTENCE : 2))
    return PETSC_SUCCESS;
  PetscCall(BsbmFieldsSplitList(remark + strspn(remark, " #%"), records->separator, &table->remark));
  if (table->remark.count != records->width) return PETSC_SUCCESS;
  for (PetscInt j = 0; j < records->width; j++)
    if (!BsbmItems(bool, table->layout.skipped)[j] &&
        BsbmParseCell(BsbmField(&table->remark, j)).kind == BSBM_CELL_WORD)
      PetscCall(BsbmStringsAdd(names, BsbmField(&table->remark, j)));
  PetscCall(BsbmStringsFindRepeat(names, &repeat));
  if (repeat >= 0 || names->count != table->columns) BsbmStringsFree(names);
  else BsbmPhraseAdd(&table->input->shape.how, "column names in a comment");
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Table *table)
{
  BsbmInput *input = table->input;
  const BsbmRecords *records = table->records;
  BsbmShape *shape = &input->shape;

  shape->dense = true;
  shape->precision = BsbmTallyPrecision(&table->tally);
  BsbmPhraseAdd(&shape->how, records->short_header  ? "R's short header"
                             : table->layout.header ? "a header"
                                                    : "no header");
  if (table->layout.names >= 0)
    BsbmPhraseAdd(&shape->how, "row names in %s", BsbmPlace(records->margin + table->layout.names + 1).text);
  if (records->gaps && table->layout.names < 0 && !input->request.nodes_in_columns)
    PetscCall(BsbmNotesAdd(&input->warnings,
                           "%s: rows of nothing but separators were skipped, which renumbers the nodes after them: "
                           "write NA in a row that is a node",
                           input->request.path));
  return BsbmTallyFinish(&table->tally, input->request.path, records->separator, &shape->how);
}

static PetscErrorCode Parse(Table *table)
{
  BsbmInput *input = table->input;
  BsbmRecords *records = table->records;

  if (input->request.exclude) PetscCall(BsbmFieldsSplitList(input->request.exclude, ',', &table->exclude));
  PetscCall(BsbmLayoutFind(records, &table->layout, &input->warnings));
  PetscCall(TakeColumns(table));
  if (table->layout.header) PetscCall(BsbmRecordsNext(records));
  for (;;) {
    PetscCall(BsbmRecordsNext(records));
    if (!records->line) break;
    PetscCall(TakeRow(table));
  }
  PetscCall(RefuseTotals(table));
  PetscCall(TakeCommentedHeader(table));
  PetscCall(BsbmInputSetSize(input, table->rows, table->columns));
  return Describe(table);
}

PetscErrorCode BsbmParseTable(BsbmInput *input, BsbmRecords *records)
{
  Table table = {.input = input, .records = records};
  const PetscErrorCode outcome = Parse(&table);

  BsbmBufferFree(&table.layout.skipped);
  BsbmBufferFree(&table.excluded);
  BsbmFieldsFree(&table.exclude);
  BsbmFieldsFree(&table.remark);
  return outcome;
}
