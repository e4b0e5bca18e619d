/* Edge lists: two nodes a row, by number or name, and perhaps a weight. */
#include "io/base/spelling.h"
#include "io/formats/formats.h"
#include "io/formats/node_index.h"
#include "io/text/tally.h"

#define FROM_WORDS "source src from from_id source_id node1 node_1 id1 id_1 fromnodeid #source #from #node1"
#define TO_WORDS "target dst dest destination to to_id target_id node2 node_2 id2 id_2 tonodeid"
#define WEIGHT_WORDS "weight weights value w count strength"

/* Source, target, weight and time; a wider file without a header is more likely a matrix or an adjacency list. */
enum { WIDEST_UNHEADED = 4 };

typedef struct {
  BsbmInput *input;
  BsbmRecords *records;
  PetscInt from, to, weight; /* columns; the last may be -1 */
  bool header, numbered;
  BsbmNodeIndex index;
  BsbmTally tally;
} Edges;

static bool IsWordOverNumbers(const BsbmRecords *records, PetscInt column)
{
  PetscInt numbers, words;

  BsbmSampleCount(records, 1, column, &numbers, &words);
  return numbers && !words && BsbmParseCell(BsbmSampleCell(records, 0, column)).kind == BSBM_CELL_WORD;
}

static PetscErrorCode FindColumns(Edges *edges)
{
  const BsbmRecords *records = edges->records;
  const char *path = edges->input->request.path;
  const PetscInt from = BsbmSampleFindHeading(records, FROM_WORDS), to = BsbmSampleFindHeading(records, TO_WORDS);
  const bool headed = from >= 0 && to >= 0, indexed = records->width > 2 && !*BsbmSampleCell(records, 0, 0);
  PetscInt numbers, words;

  BsbmRequire(records->width >= 2, "%s has one column, but an edge list has two nodes in each row: check the file",
              path);
  BsbmRequire(headed || PetscMax(from, to) < 0 || BsbmSampleFindHeading(records, "weight") != indexed + 1,
              "%s has a weight where its second node should be: head the nodes' columns source and target", path);
  edges->from = headed ? from : indexed;
  edges->to = headed ? to : indexed + 1;
  BsbmRequire(headed || records->width - indexed <= WIDEST_UNHEADED,
              "%s has %" PetscInt_FMT " columns, too many for an edge list: head two of them source and target; or "
              "save an adjacency matrix as .npy or Matrix Market",
              path, records->width);
  edges->header = headed || indexed || (IsWordOverNumbers(records, 0) && IsWordOverNumbers(records, 1)) ||
                  (records->width > 2 && IsWordOverNumbers(records, 2));
  edges->weight = edges->header ? BsbmSampleFindHeading(records, WEIGHT_WORDS) : -1;
  if (edges->weight < 0 && edges->to == edges->from + 1 && edges->to + 1 < records->width)
    edges->weight = edges->to + 1;
  BsbmSampleCount(records, edges->header, edges->from, &numbers, &words);
  edges->numbered = !words;
  return PETSC_SUCCESS;
}

/* In a list of numbers, NumPy's 7.0e+00 and R's 1e+05 are the integers that they stand for. */
static PetscErrorCode FindEnd(Edges *edges, PetscInt column, BsbmEnd *end)
{
  const char *name = BsbmNameIn(BsbmRecordCell(edges->records, column));

  *end = (BsbmEnd){.name = name};
  if (BsbmParseInteger(name, &end->number)) {
    if (BsbmIsPlainNumber(name)) end->name = NULL;
    return PETSC_SUCCESS;
  }
  BsbmRequire(edges->numbered ? BsbmParseCell(name).kind != BSBM_CELL_MISSING : *name,
              "%s: the node is missing: name it, or remove the row", BsbmRecordAt(edges->records, column).text);
  if (edges->numbered && BsbmParseWhole(name, &end->number)) end->name = NULL;
  return PETSC_SUCCESS;
}

/* NetworkX writes {'weight': 4, ...}, in newer versions {'weight': np.float64(4.0)}, and {} for a weight of 1. */
static const char *WeightInDictionary(const char text[], char number[64])
{
  const char *at = strstr(text, "'weight':");

  if (!at) return "1";
  at += strlen("'weight':");
  at += strspn(at, " ");
  if (at[strcspn(at, "(,}")] == '(') at += strcspn(at, "(") + 1;
  (void)snprintf(number, 64, "%.*s", (int)PetscMin(strcspn(at, ",)}"), 63), at);
  return number;
}

static PetscErrorCode FindWeight(Edges *edges, PetscReal *weight)
{
  const BsbmRecords *records = edges->records;
  const char *text = edges->weight < 0 ? NULL : BsbmRecordCell(records, edges->weight);
  char number[64];
  BsbmCell cell;

  *weight = 1;
  if (!text) return PETSC_SUCCESS;
  if (*text == '{') text = WeightInDictionary(text, number);
  cell = BsbmParseCell(text);
  if (edges->input->request.weighted &&
      (cell.kind != BSBM_CELL_NUMBER || !BsbmTallyAdd(&edges->tally, &cell, records->line)))
    return BsbmTallyRefuse(&edges->tally, BsbmRecordAt(records, edges->weight).text, text,
                           "give every edge a weight, or leave out -weighted");
  if (cell.kind == BSBM_CELL_NUMBER) *weight = cell.value;
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeRow(Edges *edges)
{
  BsbmNamedEdge edge = {.line = edges->records->line};

  PetscCall(FindEnd(edges, edges->from, &edge.ends[0]));
  PetscCall(FindEnd(edges, edges->to, &edge.ends[1]));
  PetscCall(FindWeight(edges, &edge.weight));
  return BsbmNodeIndexAdd(&edges->index, &edge);
}

/* Two kinds of first row read as an edge and are none: a header of unknown words, and "nodes edges". */
static PetscErrorCode CheckFirstRow(const Edges *edges)
{
  BsbmInput *input = edges->input;
  const BsbmStrings *names = &input->row_names;
  PetscInt64 nodes, count;

  if (edges->header || edges->index.edges < 3 || names->count < 2) return PETSC_SUCCESS;
  BsbmRequire(!(BsbmParseInteger(BsbmStringAt(names, 0), &nodes) && BsbmParseInteger(BsbmStringAt(names, 1), &count) &&
                count == edges->index.edges - 1 && nodes >= names->count - 2 && nodes < names->count &&
                count > nodes + 1),
              "%s: the first row seems to give the numbers of nodes and edges: put # before it, or move it down if it "
              "is an edge",
              BsbmAt(input->request.path, edges->records->first_line, 0).text);
  if (edges->index.first_recurs || edges->numbered) return PETSC_SUCCESS;
  return BsbmNotesAdd(&input->warnings,
                      "%s was read as an edge, but %s and %s occur nowhere else: if it is a header, call its columns "
                      "source and target",
                      BsbmAt(input->request.path, edges->records->first_line, 0).text,
                      BsbmShow(BsbmStringAt(names, 0)).text, BsbmShow(BsbmStringAt(names, 1)).text);
}

/* A few words among numbers are more likely a footer, a second header or a slip than nodes. */
static PetscErrorCode CheckNames(BsbmInput *input)
{
  const BsbmStrings *names = &input->row_names;
  PetscInt words = 0, example = 0;
  PetscInt64 value;

  for (PetscInt i = 0; i < names->count; i++)
    if (!BsbmParseInteger(BsbmStringAt(names, i), &value) && !words++) example = i;
  if (!words) return PETSC_SUCCESS;
  if (2 * words > names->count) return BsbmWarnOfVariants(names, input->request.path, "nodes", &input->warnings);
  return BsbmNotesAdd(&input->warnings,
                      "%s: most nodes are integers, but not %s, so the nodes are not sorted: remove its row if that is "
                      "no edge",
                      input->request.path, BsbmShow(BsbmStringAt(names, example)).text);
}

static PetscErrorCode Parse(Edges *edges)
{
  BsbmInput *input = edges->input;
  BsbmRecords *records = edges->records;

  PetscCall(FindColumns(edges));
  if (edges->header) PetscCall(BsbmRecordsNext(records));
  PetscCall(BsbmRecordsNext(records));
  BsbmRequire(records->line, "%s has a header but no edges: check the step that wrote it", input->request.path);
  while (records->line) {
    PetscCall(TakeRow(edges));
    PetscCall(BsbmRecordsNext(records));
  }
  PetscCall(BsbmNodeIndexFlush(&edges->index));
  PetscCall(CheckFirstRow(edges));
  PetscCall(CheckNames(input));
  if (strncmp(input->source.head.data, "% bip ", strlen("% bip ")) == 0) /* KONECT's mark */
    PetscCall(BsbmNotesAdd(&input->warnings,
                           "%s says that it is bipartite: if each side counts from 1, give the two sides different "
                           "names, for equal names are one node",
                           input->request.path));
  input->shape.edge_list = true;
  if (edges->header) BsbmPhraseAdd(&input->shape.how, "a header");
  if (input->request.weighted && edges->weight >= 0)
    BsbmPhraseAdd(&input->shape.how, "weights in %s", BsbmPlace(records->margin + edges->weight + 1).text);
  PetscCall(BsbmTallyFinish(&edges->tally, input->request.path, records->separator, &input->shape.how));
  return BsbmInputSetSize(input, input->row_names.count, input->row_names.count);
}

PetscErrorCode BsbmParseEdges(BsbmInput *input, BsbmRecords *records)
{
  Edges edges = {.input = input, .records = records, .index.input = input};
  const PetscErrorCode outcome = Parse(&edges);

  BsbmNodeIndexFree(&edges.index);
  return outcome;
}
