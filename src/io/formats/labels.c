/* Label files: a group in each row, after the node's name or alone; or all the groups in one row. */
#include "io/formats/formats.h"
#include "io/text/number.h"

#define GROUP_WORDS                                                                                                    \
  "group groups community cluster class block label labels truth partition membership module category sector party"

typedef struct {
  PetscInt node, group; /* columns; the first is -1 for labels by position */
  bool header;
} Columns;

static bool FirstRecurs(const BsbmRecords *records, PetscInt column)
{
  for (PetscInt i = 1; i < records->sampled; i++)
    if (strcmp(BsbmSampleCell(records, i, column), BsbmSampleCell(records, 0, column)) == 0) return true;
  return false;
}

static bool IsHeading(const BsbmRecords *records, PetscInt column, const char words_known[])
{
  const char *text = BsbmSampleCell(records, 0, column);
  PetscInt numbers, words;

  if (FirstRecurs(records, column)) return false;
  BsbmSampleCount(records, 1, column, &numbers, &words);
  return BsbmIsOneOf(text, words_known) || (numbers && !words && BsbmParseCell(text).kind == BSBM_CELL_WORD);
}

static PetscErrorCode FindGroupColumn(const BsbmInput *input, const BsbmRecords *records, PetscInt *group)
{
  const char *wanted = input->request.truth_attribute;
  BsbmPhrase headings = {""};

  *group = wanted ? -1 : BsbmSampleFindHeading(records, "group");
  for (PetscInt j = 0; j < records->width; j++) {
    const char *heading = BsbmSampleCell(records, 0, j);

    BsbmPhraseAdd(&headings, "%s", BsbmShow(heading).text);
    if (wanted ? strcmp(heading, wanted) == 0 : *group <= 0 && j && BsbmIsOneOf(heading, GROUP_WORDS)) *group = j;
  }
  BsbmRequire(*group >= 0 || !wanted, "-truth_attribute %s is not a column of %s, whose first row is %s",
              BsbmShow(wanted).text, input->request.path, headings.text);
  if (*group >= 0) return PETSC_SUCCESS;
  BsbmRequire(records->width <= 2 + !*BsbmSampleCell(records, 0, 0),
              "%s has the columns %s, and it is not clear which holds the groups: head that one \"group\"",
              input->request.path, headings.text);
  *group = records->width - 1;
  if (*group == 1 && BsbmIsOneOf(BsbmSampleCell(records, 0, 1), BSBM_NODE_WORDS)) *group = 0;
  return PETSC_SUCCESS;
}

/* An empty heading is that of pandas' or R's index, which names the nodes only if no other column does. */
static PetscErrorCode FindColumns(const BsbmInput *input, const BsbmRecords *records, Columns *columns)
{
  const bool indexed = records->width > 1 && !*BsbmSampleCell(records, 0, 0);

  PetscCall(FindGroupColumn(input, records, &columns->group));
  columns->node = BsbmSampleFindHeading(records, BSBM_NODE_WORDS);
  if (columns->node < 0 || columns->node == columns->group) columns->node = indexed && records->width > 2;
  if (columns->node == columns->group) columns->node = records->width > 1 ? !columns->group : -1;
  columns->header = indexed || input->request.truth_attribute || IsHeading(records, columns->group, GROUP_WORDS) ||
                    (columns->node >= 0 && !FirstRecurs(records, columns->group) &&
                     IsHeading(records, columns->node, BSBM_NODE_WORDS));
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeRow(BsbmInput *input, const BsbmRecords *records, const Columns *columns)
{
  const char *name = columns->node < 0 ? NULL : BsbmNameIn(BsbmRecordCell(records, columns->node));
  PetscInt number;

  if (name) {
    BsbmRequire(*name, "%s: the node has no name: name it, or remove the row",
                BsbmRecordAt(records, columns->node).text);
    PetscCall(BsbmStringsIntern(&input->row_names, name, &number));
    BsbmRequire(number == input->groups.count, "%s: the node %s has a label already: give each node one row",
                BsbmRecordAt(records, columns->node).text, BsbmShow(name).text);
  }
  return BsbmStringsAdd(&input->groups, BsbmRecordCell(records, columns->group));
}

static PetscErrorCode ParseOneRow(BsbmInput *input, BsbmRecords *records)
{
  PetscCall(BsbmRecordsNext(records));
  for (PetscInt j = 0; j < records->width; j++) PetscCall(BsbmStringsAdd(&input->groups, BsbmRecordCell(records, j)));
  BsbmPhraseAdd(&input->shape.how, "one row");
  return BsbmRecordsNext(records);
}

PetscErrorCode BsbmParseLabels(BsbmInput *input, BsbmRecords *records)
{
  Columns columns;

  if (records->sampled == 1 && records->width > 3) return ParseOneRow(input, records);
  PetscCall(FindColumns(input, records, &columns));
  if (columns.header) {
    PetscCall(BsbmRecordsNext(records));
    BsbmPhraseAdd(&input->shape.how, "a header");
  }
  input->shape.loose_header = !columns.header && !FirstRecurs(records, columns.group);
  for (;;) {
    PetscCall(BsbmRecordsNext(records));
    if (!records->line) break;
    PetscCall(TakeRow(input, records, &columns));
  }
  BsbmRequire(input->groups.count, "%s has a header but no labels: check the step that wrote it", input->request.path);
  return PETSC_SUCCESS;
}
