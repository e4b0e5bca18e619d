/* Reads a block of snapshots, with its names, its exclusions and its truth. */
#include "core/parallel.h"
#include "io/formats/layout.h"
#include "io/read/clean.h"
#include "io/read/load.h"
#include "io/read/truth.h"

/* The nodes or the samples. */
typedef struct {
  PetscInt count, kept;
  BsbmStrings *names;
  BsbmBuffer place; /* of each after -exclude, or -1 */
} Axis;

typedef struct {
  const BsbmSnapshotsRequest *request;
  BsbmReport *report;
  BsbmInput input, labels;
  Axis nodes, samples;
  BsbmFields exclude;
  BsbmBuffer groups;
} Reading;

static const char *OtherAxis(const Reading *reading)
{
  return reading->request->nodes_in_columns ? "rows" : "columns";
}

static bool ExcludeName(Axis *axis, const char name[])
{
  bool found = false;

  for (PetscInt i = 0; i < axis->names->count; i++)
    if (strcmp(BsbmStringAt(axis->names, i), name) == 0) BsbmItems(PetscInt, axis->place)[i] = -1, found = true;
  return found;
}

static bool ExcludeNumber(Axis *axis, const char name[])
{
  PetscInt64 number;

  if (axis->names->count || !BsbmParseInteger(name, &number) || number < 0 || number >= axis->count) return false;
  BsbmItems(PetscInt, axis->place)[number] = -1;
  return true;
}

static PetscErrorCode Exclude(Reading *reading, const char name[])
{
  Axis *nodes = &reading->nodes, *samples = &reading->samples;
  const bool node = ExcludeName(nodes, name), sample = ExcludeName(samples, name);
  PetscInt dropped;

  BsbmRequire(!node || !sample, "-exclude: %s names both a row and a column of %s: rename one of them",
              BsbmShow(name).text, reading->request->path);
  PetscCall(BsbmStringsFind(&reading->input.dropped, name, &dropped));
  BsbmRequire(
      node || sample || dropped >= 0 || ExcludeNumber(nodes, name) ||
          (nodes->names->count && ExcludeNumber(samples, name)),
      "-exclude: %s has no row or column %s: spell it as the file does, or give a nameless node's number from 0",
      reading->request->path, BsbmShow(name).text);
  return PETSC_SUCCESS;
}

static void Renumber(Axis *axis)
{
  PetscInt *place = BsbmItems(PetscInt, axis->place);

  axis->kept = 0;
  for (PetscInt i = 0; i < axis->count; i++)
    if (place[i] >= 0) place[i] = axis->kept++;
}

static PetscErrorCode FindExcluded(Reading *reading)
{
  PetscCall(BsbmFieldsSplitList(reading->request->exclude, ',', &reading->exclude));
  PetscCall(BsbmBufferZero(&reading->nodes.place, (size_t)reading->nodes.count, sizeof(PetscInt)));
  PetscCall(BsbmBufferZero(&reading->samples.place, (size_t)reading->samples.count, sizeof(PetscInt)));
  for (PetscInt i = 0; i < reading->exclude.count; i++)
    if (*BsbmField(&reading->exclude, i)) PetscCall(Exclude(reading, BsbmField(&reading->exclude, i)));
  Renumber(&reading->nodes);
  Renumber(&reading->samples);
  BsbmRequire(reading->nodes.kept && reading->samples.kept, "-exclude leaves nothing of %s: exclude less",
              reading->request->path);
  return PETSC_SUCCESS;
}

/* Allowing for a header, or for a column that has yet to be excluded. */
static bool IsAbout(PetscInt count, PetscInt other)
{
  return PetscAbsInt(count - other) <= 2;
}

static PetscErrorCode SuggestOtherAxis(Reading *reading, const BsbmNodes *nodes)
{
  const Axis *samples = &reading->samples;
  const PetscInt count = reading->labels.groups.count;
  PetscInt as_nodes = 0, as_samples = 0;

  PetscCall(BsbmTruthCountKnown(&reading->labels, nodes->names, &as_nodes));
  PetscCall(BsbmTruthCountKnown(&reading->labels, samples->names, &as_samples));
  if (as_nodes == count || (count == nodes->count && as_samples < count)) return PETSC_SUCCESS;
  BsbmRequire(as_samples <= as_nodes && count != samples->kept && count != samples->count &&
                  (!IsAbout(count, samples->count) || IsAbout(count, nodes->count) || as_nodes),
              "%s has %s, which fit the %" PetscInt_FMT " %s of %s better than its %s: use -nodes_in %s",
              reading->request->truth, BsbmCount(count, "label").text, samples->count, OtherAxis(reading), nodes->path,
              BsbmCount(nodes->count, reading->request->nodes_in_columns ? "column" : "row").text, OtherAxis(reading));
  return PETSC_SUCCESS;
}

/* Labels may be given for the nodes of the file, or for those that -exclude leaves. */
static PetscErrorCode JoinTruth(Reading *reading)
{
  Axis *axis = &reading->nodes;
  const PetscInt *place = BsbmItems(PetscInt, axis->place);
  BsbmNodes nodes = {reading->request->path, axis->kept, axis->names, true};
  BsbmStrings nameless = {0};
  PetscInt *groups;

  if (!reading->labels.row_names.count || !axis->names->count) {
    PetscCall(BsbmTruthSettleHeader(&reading->labels, &nodes));
    if (reading->labels.groups.count == axis->kept) nodes.names = &nameless;
  }
  if (nodes.names != &nameless) nodes.count = axis->count;
  PetscCall(SuggestOtherAxis(reading, &nodes));
  PetscCall(BsbmTruthJoin(&reading->labels, &nodes, reading->report, &reading->groups));
  groups = BsbmItems(PetscInt, reading->groups);
  for (PetscInt i = 0; nodes.count > axis->kept && i < nodes.count; i++)
    if (place[i] >= 0) groups[place[i]] = groups[i];
  return PETSC_SUCCESS;
}

static PetscErrorCode CheckNames(Reading *reading)
{
  BsbmStrings *names = reading->nodes.names;
  const char *path = reading->request->path;
  PetscInt repeat;

  if (!names->count) return PETSC_SUCCESS;
  PetscCall(BsbmStringsFindRepeat(names, &repeat));
  BsbmRequire(repeat < 0,
              "%s: node %" PetscInt_FMT " (counted from 0) has the %s name %s: give each node its own, or use "
              "-nodes_in %s if these are the samples",
              path, repeat, *BsbmStringAt(names, repeat) ? "repeated" : "empty",
              BsbmShow(BsbmStringAt(names, repeat)).text, OtherAxis(reading));
  if (!BsbmLooksLikeDate(BsbmStringAt(names, 0)) || !BsbmLooksLikeDate(BsbmStringAt(names, names->count - 1)))
    return PETSC_SUCCESS;
  return BsbmNotesAdd(&reading->report->warnings,
                      "%s: the nodes are named like dates (%s): if they are the samples, use -nodes_in %s", path,
                      BsbmShow(BsbmStringAt(names, 0)).text, OtherAxis(reading));
}

static PetscErrorCode Describe(Reading *reading)
{
  const Axis *nodes = &reading->nodes, *samples = &reading->samples;
  BsbmPhrase size = {""};

  BsbmPhraseAdd(&size, "%s in %s", BsbmCount(nodes->kept, "node").text,
                reading->request->nodes_in_columns ? "columns" : "rows");
  BsbmPhraseAdd(&size, "%s", BsbmCount(samples->kept, "sample").text);
  if (nodes->kept < nodes->count)
    BsbmPhraseAdd(&size, "%s excluded", BsbmCount(nodes->count - nodes->kept, "node").text);
  if (samples->kept < samples->count)
    BsbmPhraseAdd(&size, "%s excluded", BsbmCount(samples->count - samples->kept, "sample").text);
  return BsbmLoadReport(&reading->input, size.text, reading->report);
}

/* Rank 0's part. */
static PetscErrorCode SettleNodes(Reading *reading)
{
  Axis *nodes = &reading->nodes;

  if (reading->request->exclude) PetscCall(FindExcluded(reading));
  PetscCall(Describe(reading));
  if (reading->request->truth) PetscCall(JoinTruth(reading));
  if (nodes->kept < nodes->count)
    PetscCall(BsbmStringsRearrange(nodes->names, nodes->count, BsbmItems(PetscInt, nodes->place), nodes->kept));
  return CheckNames(reading);
}

static PetscErrorCode Read(MPI_Comm comm, Reading *reading, BsbmSnapshotsFile *file)
{
  const BsbmSnapshotsRequest *request = reading->request;
  BsbmInput *input = &reading->input;
  Axis *rows = request->nodes_in_columns ? &reading->samples : &reading->nodes;
  Axis *columns = request->nodes_in_columns ? &reading->nodes : &reading->samples;
  PetscInt own;

  if (request->truth) PetscCall(BsbmOnRoot(comm, BsbmTruthRead(request->truth, NULL, &reading->labels)));
  PetscCall(BsbmLoad(comm, input));
  PetscCall(BsbmPlaceBlock(comm, input, &file->X));
  *rows = (Axis){(PetscInt)input->shape.rows, (PetscInt)input->shape.rows, &input->row_names, {0}};
  *columns = (Axis){(PetscInt)input->shape.columns, (PetscInt)input->shape.columns, &input->column_names, {0}};
  PetscCall(BsbmOnRoot(comm, SettleNodes(reading)));
  if (request->exclude) {
    PetscCall(BsbmShareIntegers(comm, rows->count, &rows->place));
    PetscCall(BsbmShareIntegers(comm, columns->count, &columns->place));
    PetscCall(BsbmBlockKeep(&file->X, BsbmItems(PetscInt, reading->nodes.place),
                            BsbmItems(PetscInt, reading->samples.place)));
  }
  PetscCall(BsbmBlockFillMissing(file->X, request, reading->nodes.names, &reading->report->warnings));
  PetscCall(MatGetLocalSize(file->X, &own, NULL));
  if (request->truth) PetscCall(BsbmScatterIntegers(comm, &reading->groups, own, &file->truth));
  file->precision = input->shape.precision;
  return BsbmNamesCreate(comm, reading->nodes.names, &file->names);
}

PetscErrorCode BsbmSnapshotsRead(MPI_Comm comm, const BsbmSnapshotsRequest *request, BsbmReport *report,
                                 BsbmSnapshotsFile *file)
{
  Reading reading = {.request = request, .report = report};
  PetscErrorCode outcome;

  reading.input.request = (BsbmInputRequest){.role = BSBM_AS_SNAPSHOTS,
                                             .path = request->path,
                                             .dataset = request->dataset,
                                             .exclude = request->exclude,
                                             .nodes_in_columns = request->nodes_in_columns,
                                             .missing_is_error = request->missing_is_error};
  *file = (BsbmSnapshotsFile){0};
  outcome = Read(comm, &reading, file);
  if (outcome) PetscCall(MatDestroy(&file->X));
  BsbmInputFree(&reading.input);
  BsbmInputFree(&reading.labels);
  BsbmFieldsFree(&reading.exclude);
  BsbmBufferFree(&reading.nodes.place);
  BsbmBufferFree(&reading.samples.place);
  BsbmBufferFree(&reading.groups);
  return outcome;
}
