/* Reads labels, and numbers their groups. */
#include "io/read/truth.h"

#include "core/parallel.h"
#include "io/base/spelling.h"
#include "io/formats/formats.h"
#include "io/read/load.h"
#include "io/text/number.h"

/* A binary file of labels is one row or one column of numbers. */
static PetscErrorCode TakeVector(BsbmInput *labels)
{
  BsbmQueue *queue = &labels->queue;

  BsbmRequire(labels->shape.dense && (labels->shape.rows == 1 || labels->shape.columns == 1),
              "%s holds a matrix of %" PetscInt64_FMT " x %" PetscInt64_FMT
              ", not a vector of labels: save one dense column",
              labels->request.path, labels->shape.rows, labels->shape.columns);
  PetscCall(BsbmParseRest(labels, 0, 1));
  PetscCall(BsbmQueueFlush(queue));
  for (; queue->head; BsbmQueuePop(queue))
    for (size_t at = 0; at < queue->head->bytes; at += sizeof(PetscReal)) {
      PetscReal value;

      memcpy(&value, queue->head->items + at, sizeof value);
      PetscCall(BsbmAddForeignNumber(&labels->groups, value));
    }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmTruthRead(const char path[], const char column[], BsbmInput *labels)
{
  labels->request = (BsbmInputRequest){.role = BSBM_AS_LABELS, .path = path, .truth_attribute = column};
  PetscCall(BsbmParse(labels));
  return labels->groups.count ? PETSC_SUCCESS : TakeVector(labels);
}

/* 1 and 1.0 are one group. "None" is left to be a group's name. */
static PetscErrorCode FindGroup(BsbmStrings *distinct, const char label[], PetscInt *group)
{
  char digits[BSBM_INTEGER_BYTES];
  PetscInt64 value = 0;

  if (BsbmParseWhole(label, &value)) *BsbmPutInteger(digits, value) = '\0', label = digits;
  *group = -1;
  if (value == -1 || (BsbmParseCell(label).kind == BSBM_CELL_MISSING && !BsbmIsOneOf(label, "none")))
    return PETSC_SUCCESS;
  return BsbmStringsIntern(distinct, label, group);
}

static PetscErrorCode Number(const BsbmStrings *labels, BsbmStrings *distinct, BsbmBuffer *places, PetscInt groups[])
{
  for (PetscInt i = 0; i < labels->count; i++) PetscCall(FindGroup(distinct, BsbmStringAt(labels, i), &groups[i]));
  PetscCall(BsbmBufferZero(places, (size_t)distinct->count, sizeof *groups));
  PetscCall(BsbmStringsSortedPlaces(distinct, true, BsbmItems(PetscInt, *places)));
  for (PetscInt i = 0; i < labels->count; i++)
    if (groups[i] >= 0) groups[i] = BsbmItems(PetscInt, *places)[groups[i]];
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmTruthNumber(BsbmInput *labels, BsbmBuffer *groups, PetscInt *count)
{
  BsbmStrings distinct = {0};
  BsbmBuffer places = {0};
  PetscErrorCode outcome;

  PetscCall(BsbmBufferZero(groups, (size_t)labels->groups.count, sizeof *count));
  outcome = Number(&labels->groups, &distinct, &places, BsbmItems(PetscInt, *groups));
  if (!outcome) outcome = BsbmWarnOfVariants(&distinct, labels->request.path, "groups", &labels->warnings);
  *count = distinct.count;
  BsbmStringsFree(&distinct);
  BsbmBufferFree(&places);
  return outcome;
}

typedef struct {
  BsbmInput labels, truth;
  BsbmBuffer found, expected;
} Pair;

static PetscErrorCode ReadPair(const char labels_path[], const char truth_path[], BsbmReport *report, Pair *pair)
{
  BsbmInput *labels = &pair->labels, *truth = &pair->truth;
  BsbmNodes nodes;
  PetscInt groups;

  PetscCall(BsbmTruthRead(labels_path, NULL, labels));
  PetscCall(BsbmTruthRead(truth_path, NULL, truth));
  nodes = (BsbmNodes){truth_path, truth->groups.count, &truth->row_names, true};
  PetscCall(BsbmTruthSettleHeader(labels, &nodes));
  PetscCall(BsbmTruthNumber(labels, &pair->found, &groups));
  PetscCall(BsbmLoadReport(labels, BsbmCount(labels->groups.count, "label").text, report));
  nodes = (BsbmNodes){labels_path, labels->groups.count, &labels->row_names, true};
  return BsbmTruthJoin(truth, &nodes, report, &pair->expected);
}

static PetscErrorCode SharePair(MPI_Comm comm, const Pair *pair, PetscInt *count, PetscInt *labels[], PetscInt *truth[])
{
  PetscInt total = pair->labels.groups.count;

  PetscCallMPI(MPI_Bcast(&total, 1, MPIU_INT, 0, comm));
  *count = PETSC_DECIDE;
  PetscCall(PetscSplitOwnership(comm, count, &total));
  PetscCall(BsbmScatterIntegers(comm, &pair->found, *count, labels));
  return BsbmScatterIntegers(comm, &pair->expected, *count, truth);
}

PetscErrorCode BsbmLabelsReadPair(MPI_Comm comm, const char labels_path[], const char truth_path[], BsbmReport *report,
                                  PetscInt *count, PetscInt *labels[], PetscInt *truth[])
{
  Pair pair = {0};
  PetscErrorCode outcome = BsbmOnRoot(comm, ReadPair(labels_path, truth_path, report, &pair));

  if (!outcome) outcome = SharePair(comm, &pair, count, labels, truth);
  BsbmInputFree(&pair.labels);
  BsbmInputFree(&pair.truth);
  BsbmBufferFree(&pair.found);
  BsbmBufferFree(&pair.expected);
  return outcome;
}
