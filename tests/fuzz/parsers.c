/* libFuzzer's entry to the parsers written here. BSBM_FUZZ names the target, which fixes the role of the file and
   its first bytes or extension, and so the parser. The input's last byte chooses the options. */
#include <fcntl.h>
#include <sanitizer/lsan_interface.h>
#include <stdlib.h>
#include <unistd.h>

#include "io/formats/formats.h"
#include "io/read/network.h"
#include "io/read/truth.h"

#define BYTES(text) text, sizeof(text) - 1

typedef struct {
  const char *name, *extension;
  bool graph, snapshots;
  const char *prefix;
  size_t prefix_bytes;
} Target;

static const Target TARGETS[] = {
    {"table", "", false, true, BYTES("")},
    {"edges", "", true, false, BYTES("")},
    {"labels", "", false, false, BYTES("")},
    {"metis", ".graph", true, false, BYTES("")},
    {"market", "", true, true, BYTES("%%MatrixMarket ")},
    {"npy", "", true, true, BYTES("\x93NUMPY")},
    {"petsc", "", true, true, BYTES("\0")},
};

static const Target *target;
static char path[PETSC_MAX_PATH_LEN];
static int descriptor;

static void RemoveFile(void)
{
  (void)unlink(path);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
  const char *name = getenv("BSBM_FUZZ"), *folder = getenv("TMPDIR");

  (void)argc, (void)argv;
  for (size_t i = 0; name && i < BSBM_LENGTH(TARGETS); i++)
    if (strcmp(name, TARGETS[i].name) == 0) target = &TARGETS[i];
  if (!target) {
    (void)fputs("BSBM_FUZZ must name a target; `make fuzz` sets it\n", stderr);
    exit(2);
  }
  (void)snprintf(path, sizeof path, "%s/fuzz-XXXXXX%s", folder ? folder : "/tmp", target->extension);
  descriptor = mkstemps(path, (int)strlen(target->extension));
  __lsan_disable(); /* what MPI allocates once is no leak */
  if (descriptor < 0 || atexit(RemoveFile) || PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) ||
      PetscInitializeNoArguments() || PetscPushErrorHandler(PetscReturnErrorHandler, NULL))
    abort();
  __lsan_enable();
  return 0;
}

/* Bad input must be refused as such, in one line. */
static bool Accepted(PetscErrorCode outcome)
{
  char *message = NULL;

  if (!outcome) return true;
  (void)PetscErrorMessage(outcome, NULL, (void *)&message);
  if (outcome != PETSC_ERR_USER_INPUT || !message || !*message || strchr(message, '\n')) abort();
  return false;
}

/* What the readers rely on: every item lies inside the matrix, and there is a name for each row or for none. */
static void CheckInput(BsbmInput *input)
{
  const BsbmShape *shape = &input->shape;

  if (input->row_names.count && input->row_names.count != shape->rows) abort();
  if (input->column_names.count && input->column_names.count != shape->columns) abort();
  if (shape->dense && input->request.role == BSBM_AS_SNAPSHOTS) {
    if (input->queue.bytes != shape->rows * shape->columns * (PetscInt64)sizeof(PetscReal)) abort();
    return;
  }
  for (BsbmChunk *chunk = input->queue.head; chunk; chunk = chunk->next) {
    size_t count;

    for (const BsbmEntry *entry = BsbmChunkEntries(chunk, &count); count--; entry++)
      if (entry->row < 0 || entry->row >= shape->rows || entry->column < 0 || entry->column >= shape->columns) abort();
  }
}

static void FuzzMatrix(unsigned options)
{
  const bool graph = target->graph && (!target->snapshots || options & 1);
  BsbmInput input = {.request = {.role = graph ? BSBM_AS_GRAPH : BSBM_AS_SNAPSHOTS,
                                 .path = path,
                                 .exclude = options & 2 ? "a,1" : NULL,
                                 .weighted = options & 4,
                                 .missing_is_error = options & 8}};

  if (Accepted(BsbmParse(&input)) && Accepted(BsbmParseRest(&input, 0, 1)) && Accepted(BsbmQueueFlush(&input.queue)))
    CheckInput(&input);
  BsbmInputFree(&input);
}

/* The labels are joined to a few nodes: nameless, or those of an edge list that counts from 0 or 1. */
static void FuzzLabels(unsigned options)
{
  BsbmInput labels = {0}, graph = {.request.path = "graph"};
  BsbmNodes nodes = {"graph", 1 + (PetscInt)(options & 7), &graph.row_names, options & 8};
  BsbmReport report = {0};
  BsbmBuffer groups = {0};

  for (PetscInt i = 0; options & 16 && i < nodes.count; i++)
    if (BsbmStringsAddInteger(nodes.names, i + !(options & 32))) abort();
  if (Accepted(BsbmTruthRead(path, options & 64 ? "a" : NULL, &labels)) &&
      (!(options & 16) || options & 8 || Accepted(BsbmAddIsolated(&graph, &labels, 0)))) {
    nodes.count = PetscMax(nodes.count, nodes.names->count);
    (void)Accepted(BsbmTruthJoin(&labels, &nodes, &report, &groups));
  }
  (void)BsbmNotesClear(&report.understood);
  (void)BsbmNotesClear(&report.warnings);
  BsbmBufferFree(&groups);
  BsbmInputFree(&labels);
  BsbmInputFree(&graph);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  if (!size) return 0;
  if (!BsbmWriteFully(descriptor, 0, target->prefix, target->prefix_bytes) ||
      !BsbmWriteFully(descriptor, (PetscInt64)target->prefix_bytes, data, size - 1) ||
      ftruncate(descriptor, (off_t)(target->prefix_bytes + size - 1)) != 0)
    abort();
  if (target->graph || target->snapshots) FuzzMatrix(data[size - 1]);
  else FuzzLabels(data[size - 1]);
  return 0;
}
