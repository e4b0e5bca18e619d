#include "io/libraries/isolate.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/memory.h"

/* What a child may use: far more than an honest file needs, and little for a small file with an absurd header.
   Deflate packs at most about 1000 bytes into one. */
static const double SPARE_SECONDS = 5, SECONDS_A_BYTE = 2e-5, SPARE_BYTES = 1e9, BYTES_A_BYTE = 4000;

/* The child writes frames, each a tag and its bytes. */
typedef enum { CHUNK, ROW_NAMES, COLUMN_NAMES, GROUPS, WARNING, SHAPE, OUTCOME } Tag;
typedef struct {
  int tag, code;
  size_t bytes;
} Frame;

static void Send(int descriptor, Tag tag, int code, const void *bytes, size_t count)
{
  const Frame frame = {tag, code, count};

  if (!BsbmWriteFully(descriptor, -1, &frame, sizeof frame) || !BsbmWriteFully(descriptor, -1, bytes, count)) _exit(1);
}

static PetscErrorCode SendChunk(void *descriptor, const BsbmChunk *chunk, bool *taken)
{
  Send(*(const int *)descriptor, CHUNK, 0, chunk, BsbmChunkBytes(chunk));
  *taken = true;
  return PETSC_SUCCESS;
}

static void Lower(int resource, double value)
{
  struct rlimit limit;

  if (getrlimit(resource, &limit) != 0 || value >= (double)limit.rlim_cur) return;
  limit.rlim_cur = (rlim_t)value;
  (void)setrlimit(resource, &limit);
}

static double MappedBytes(void)
{
  FILE *file = fopen("/proc/self/statm", "r");
  char text[32];
  const double pages = file && fgets(text, sizeof text, file) ? strtod(text, NULL) : INFINITY;

  if (file) (void)fclose(file);
  return pages * (double)sysconf(_SC_PAGESIZE);
}

/* The handlers of PETSc and MPI would take the whole job down with the child. */
static void Confine(const BsbmSource *source)
{
  static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGXCPU, SIGPIPE, SIGTERM, SIGINT};
  const bool sized = source->copy || source->regular;
  const double size = sized ? (double)source->size * (source->gzip && !source->copy ? 50 : 1) : INFINITY;
  const int null = open("/dev/null", O_WRONLY);

  for (size_t i = 0; i < BSBM_LENGTH(signals); i++) (void)signal(signals[i], SIG_DFL);
  (void)dup2(null, STDOUT_FILENO);
  (void)dup2(null, STDERR_FILENO);
  Lower(RLIMIT_CORE, 0);
  if (!source->open) return;
  Lower(RLIMIT_CPU, SPARE_SECONDS + SECONDS_A_BYTE * size);
  Lower(RLIMIT_AS, MappedBytes() + fmin(SPARE_BYTES + BYTES_A_BYTE * size, 0.9 * BsbmMemoryLimit()));
}

static _Noreturn void Work(int descriptor, BsbmContent *content, BsbmJob job, const void *context)
{
  const BsbmStrings *lists[] = {&content->row_names, &content->column_names, &content->groups};
  PetscErrorCode outcome;
  char *message = NULL;

  Confine(&content->source);
  content->pile = (BsbmPile){.outlet = SendChunk, .context = &descriptor};
  content->row_names = content->column_names = content->groups = (BsbmStrings){0};
  outcome = job(content, context);
  if (!outcome) outcome = BsbmPileFlush(&content->pile);
  if (outcome) (void)PetscErrorMessage(outcome, NULL, (void *)&message);
  for (int i = 0; i < (int)BSBM_LENGTH(lists) && !outcome; i++)
    Send(descriptor, ROW_NAMES + i, 0, lists[i]->text.data, lists[i]->text.size);
  for (PetscInt i = 0; i < content->warnings.count; i++)
    Send(descriptor, WARNING, 0, content->warnings.text[i], strlen(content->warnings.text[i]));
  Send(descriptor, SHAPE, 0, &content->shape, sizeof content->shape);
  Send(descriptor, OUTCOME, (int)outcome, message, message ? strlen(message) : 0);
  _exit(0);
}

static PetscErrorCode Apply(BsbmContent *content, const Frame *frame, const char bytes[])
{
  BsbmStrings *lists[] = {&content->row_names, &content->column_names, &content->groups};

  if (frame->tag == CHUNK) return BsbmPileAddChunk(&content->pile, (const void *)bytes);
  if (frame->tag <= GROUPS) return BsbmStringsAddPacked(lists[frame->tag - ROW_NAMES], bytes, frame->bytes);
  if (frame->tag == WARNING) return BsbmNotesAdd(&content->warnings, "%s", bytes);
  if (frame->tag == SHAPE) memcpy(&content->shape, bytes, sizeof content->shape);
  PetscCheck(!frame->code, PETSC_COMM_SELF, (PetscErrorCode)frame->code, "%s", bytes);
  return PETSC_SUCCESS;
}

static PetscErrorCode Listen(int descriptor, BsbmContent *content, const char library[], BsbmBuffer *bytes)
{
  Frame frame;
  size_t got;

  while (BsbmReadFully(descriptor, -1, &frame, sizeof frame, &got) && got == sizeof frame) {
    PetscCall(BsbmBufferReserve(bytes, frame.bytes));
    if (!BsbmReadFully(descriptor, -1, bytes->data, frame.bytes, &got) || got != frame.bytes) break;
    bytes->data[got] = '\0';
    PetscCall(Apply(content, &frame, bytes->data));
    if (frame.tag == OUTCOME) return PETSC_SUCCESS;
  }
  PetscCheck(content->source.open, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "%s crashed while writing %s: check the disk, or use another -format", library, content->wish.path);
  BsbmRefuse("%s is damaged: %s crashed on it, or ran out of time or memory; copy or write it again",
             content->wish.path, library);
}

PetscErrorCode BsbmIsolate(BsbmContent *content, const char library[], BsbmJob job, const void *context)
{
  BsbmBuffer bytes = {0};
  PetscErrorCode outcome;
  int ends[2];
  const pid_t child = pipe(ends) == 0 ? fork() : -1;

  PetscCheck(child >= 0, PETSC_COMM_SELF, PETSC_ERR_SYS, "cannot start a process for %s: %s; use .npy or a text format",
             content->wish.path, strerror(errno));
  (void)close(ends[child != 0]);
  if (child == 0) Work(ends[1], content, job, context);
  outcome = Listen(ends[0], content, library, &bytes);
  (void)close(ends[0]);
  if (outcome) (void)kill(child, SIGKILL);
  while (waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
  BsbmBufferFree(&bytes);
  return outcome;
}
