/* Snapshots as delimited text. */
#include "io/formats/formats.h"
#include "io/formats/layout.h"
#include "io/text/tally.h"

enum { LONGEST_SENTENCE = 12 };

typedef struct {
  BsbmContent *content;
  BsbmRecords *records;
  BsbmLayout layout;
  BsbmFields exclude, remark;
  BsbmBuffer excluded; /* a bool for each column; their cells may hold anything, and are piled as 0 */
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
  BsbmContent *content = table->content;
  const char *name = table->layout.header ? BsbmNameIn(BsbmSampleCell(table->records, 0, j)) : "";

  if (!BsbmItems(bool, table->layout.skipped)[j]) {
    table->columns++;
    BsbmItems(bool, table->excluded)[j] = IsExcluded(table, name);
    return table->layout.header ? BsbmStringsAdd(&content->column_names, name) : PETSC_SUCCESS;
  }
  if (j && j != table->layout.names && !IsExcluded(table, name))
    BsbmPhraseAdd(ignored, "%s", *name ? BsbmShow(name).text : BsbmPlace(table->records->margin + j + 1).text);
  return BsbmStringsAdd(&content->dropped, name);
}

static PetscErrorCode TakeColumns(Table *table)
{
  const BsbmRecords *records = table->records;
  const PetscInt last = records->width - 1, header = table->layout.header;
  BsbmPhrase ignored = {""};

  BsbmRequire(records->sampled > header, "%s has a header but no rows: check the step that wrote it",
              table->content->wish.path);
  PetscCall(BsbmBufferZero(&table->excluded, (size_t)records->width, sizeof(bool)));
  for (PetscInt j = 0; j <= last; j++) PetscCall(TakeColumn(table, j, &ignored));
  if (!*ignored.text) return PETSC_SUCCESS;
  BsbmRequire(2 * (table->columns + 1) > last,
              "%s holds words such as %s in most of its columns, where numbers are needed: code them as numbers first",
              table->content->wish.path, BsbmShow(BsbmSampleCell(records, records->sampled - 1, last / 2 + 1)).text);
  return BsbmNotesAdd(&table->content->warnings, "%s: left out the columns that hold text: %s",
                      table->content->wish.path, ignored.text);
}

static PetscErrorCode TakeCell(Table *table, PetscInt j, PetscReal *value)
{
  const BsbmRecords *records = table->records;
  const char *text = BsbmRecordCell(records, j);
  const BsbmCell cell = BsbmParseTableCell(text);

  *value = cell.value;
  if (cell.kind == BSBM_CELL_MISSING) {
    BsbmRequire(!table->content->wish.missing_is_error, "%s: a value is missing: fill it in, or use -missing mean",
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

  if (table->layout.names >= 0) PetscCall(BsbmStringsAdd(&table->content->row_names, name));
  table->sum += table->last_sum;
  table->last_sum = 0;
  for (PetscInt j = 0; j < records->width; j++) {
    PetscReal value = 0;

    if (BsbmItems(bool, table->layout.skipped)[j]) continue;
    if (!excluded && !BsbmItems(bool, table->excluded)[j]) PetscCall(TakeCell(table, j, &value));
    PetscCall(BsbmPileAdd(&table->content->pile, &value, sizeof value));
  }
  table->rows++;
  return PETSC_SUCCESS;
}

/* Total is also a company, so the name alone is not enough. */
static PetscErrorCode RefuseTotals(const Table *table)
{
  const BsbmStrings *names = &table->content->row_names;
  const char *last = names->count > 2 ? BsbmStringAt(names, names->count - 1) : "";

  BsbmRequire(!(BsbmIsOneOf(last, "total totals sum all") || strcmp(last, "Grand Total") == 0) ||
                  IsExcluded(table, last) || fabs(table->sum - table->last_sum) > 1e-4 * table->size,
              "%s: the last row is the sum of the others: remove it, or use -exclude %s", table->content->wish.path,
              BsbmShow(last).text);
  return PETSC_SUCCESS;
}

/* numpy.savetxt writes its header as a comment. A sentence can have as many words as a narrow table has columns. */
static PetscErrorCode TakeCommentedHeader(Table *table)
{
  const BsbmRecords *records = table->records;
  BsbmStrings *names = &table->content->column_names;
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
  else BsbmPhraseAdd(&table->content->shape.how, "column names in a comment");
  return PETSC_SUCCESS;
}

static PetscErrorCode Describe(Table *table)
{
  BsbmContent *content = table->content;
  const BsbmRecords *records = table->records;
  BsbmShape *shape = &content->shape;

  shape->dense = true;
  shape->precision = BsbmTallyPrecision(&table->tally);
  BsbmPhraseAdd(&shape->how, records->short_header  ? "R's short header"
                             : table->layout.header ? "a header"
                                                    : "no header");
  if (table->layout.names >= 0)
    BsbmPhraseAdd(&shape->how, "row names in %s", BsbmPlace(records->margin + table->layout.names + 1).text);
  if (records->gaps && table->layout.names < 0 && !content->wish.nodes_in_columns)
    PetscCall(BsbmNotesAdd(&content->warnings,
                           "%s: rows of nothing but separators were skipped, which renumbers the nodes after them: "
                           "write NA in a row that is a node",
                           content->wish.path));
  return BsbmTallyFinish(&table->tally, content->wish.path, records->separator, &shape->how);
}

static PetscErrorCode Parse(Table *table)
{
  BsbmContent *content = table->content;
  BsbmRecords *records = table->records;

  if (content->wish.exclude) PetscCall(BsbmFieldsSplitList(content->wish.exclude, ',', &table->exclude));
  PetscCall(BsbmLayoutFind(records, &table->layout, &content->warnings));
  PetscCall(TakeColumns(table));
  if (table->layout.header) PetscCall(BsbmRecordsNext(records));
  for (;;) {
    PetscCall(BsbmRecordsNext(records));
    if (!records->line) break;
    PetscCall(TakeRow(table));
  }
  PetscCall(RefuseTotals(table));
  PetscCall(TakeCommentedHeader(table));
  PetscCall(BsbmContentSetSize(content, table->rows, table->columns));
  return Describe(table);
}

PetscErrorCode BsbmParseTable(BsbmContent *content, BsbmRecords *records)
{
  Table table = {.content = content, .records = records};
  const PetscErrorCode outcome = Parse(&table);

  BsbmBufferFree(&table.layout.skipped);
  BsbmBufferFree(&table.excluded);
  BsbmFieldsFree(&table.exclude);
  BsbmFieldsFree(&table.remark);
  return outcome;
}
