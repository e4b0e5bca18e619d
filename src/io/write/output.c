/* The output folder. Files are written into a hidden folder inside it, and renamed out of it at the end. */
#include "io/write/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/parallel.h"
#include "io/base/names.h"
#include "io/write/optional.h"

enum { HOST_BYTES = 64, PREFIX_BYTES = HOST_BYTES + sizeof ".blindsbm--partial-" };

struct BsbmOutput_ {
  MPI_Comm comm;
  char folder[PETSC_MAX_PATH_LEN];
  /* Rank 0 alone has the rest. */
  char prefix[PREFIX_BYTES];        /* of the hidden folders of this machine */
  char staging[PETSC_MAX_PATH_LEN]; /* empty while there is none */
  int lock;                         /* on it, for as long as this process lives */
  bool made_folder;
  BsbmStrings written, outdated;
};

static PetscErrorCode Join(const char folder[], const char name[], char path[PETSC_MAX_PATH_LEN])
{
  const int length = snprintf(path, PETSC_MAX_PATH_LEN, "%s/%s", folder, name);

  BsbmRequire(length < PETSC_MAX_PATH_LEN, "-output is too long a path: choose a shorter one");
  return PETSC_SUCCESS;
}

static PetscErrorCode MakeFolder(BsbmOutput output)
{
  char *path = output->folder;
  struct stat status;

  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    (void)mkdir(path, 0777); /* a failure that matters shows in the last step */
    *slash = '/';
  }
  output->made_folder = mkdir(path, 0777) == 0;
  BsbmRequire(output->made_folder || errno == EEXIST, "cannot make the folder %s: %s; choose another with -output",
              path, strerror(errno));
  BsbmRequire(stat(path, &status) == 0 && S_ISDIR(status.st_mode), "%s is not a folder: choose another with -output",
              path);
  return PETSC_SUCCESS;
}

static bool IsFull(int error)
{
  return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

static PetscErrorCode OpenStaging(BsbmOutput output)
{
  char name[PREFIX_BYTES + sizeof "XXXXXX"], path[PETSC_MAX_PATH_LEN];

  (void)snprintf(name, sizeof name, "%sXXXXXX", output->prefix);
  PetscCall(Join(output->folder, name, path));
  PetscCheck(mkdtemp(path), PETSC_COMM_SELF, IsFull(errno) ? PETSC_ERR_FILE_WRITE : PETSC_ERR_USER_INPUT,
             "cannot write in the folder %s: %s; choose another with -output", output->folder, strerror(errno));
  memcpy(output->staging, path, sizeof path);
  output->lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (output->lock >= 0) (void)flock(output->lock, LOCK_EX);
  return PETSC_SUCCESS;
}

/* Remove the files of an open folder, close it, and tell whether there were any. */
static bool Empty(int descriptor)
{
  DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
  bool any = false;

  if (!folder) return false;
  for (const struct dirent *entry; (entry = readdir(folder));) any |= unlinkat(descriptor, entry->d_name, 0) == 0;
  (void)closedir(folder);
  return any;
}

static void CloseStaging(BsbmOutput output)
{
  if (!*output->staging) return;
  (void)Empty(output->lock);
  (void)rmdir(output->staging);
  *output->staging = '\0';
}

/* What a killed run left is no longer locked. Locks may not reach across machines, so each clears only its own; and an
   empty folder may be one that is about to be locked. */
static void ClearAbandoned(BsbmOutput output)
{
  DIR *folder = opendir(output->folder);

  if (!folder) return;
  for (const struct dirent *entry; (entry = readdir(folder));) {
    int descriptor;

    if (strncmp(entry->d_name, output->prefix, strlen(output->prefix)) != 0) continue;
    descriptor = openat(dirfd(folder), entry->d_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) (void)close(descriptor);
    else if (Empty(descriptor)) (void)unlinkat(dirfd(folder), entry->d_name, AT_REMOVEDIR);
  }
  (void)closedir(folder);
}

static PetscErrorCode RequireReplaceable(const char folder[], const char name[], const char *const inputs[])
{
  char path[PETSC_MAX_PATH_LEN];
  struct stat old, input;

  PetscCall(Join(folder, name, path));
  if (stat(path, &old) != 0) return PETSC_SUCCESS;
  BsbmRequire(!S_ISDIR(old.st_mode), "%s is a folder, and a result has that name: move it, or choose another -output",
              path);
  for (; inputs && *inputs; inputs++)
    BsbmRequire(stat(*inputs, &input) != 0 || input.st_dev != old.st_dev || input.st_ino != old.st_ino,
                "the input %s would be overwritten by the result %s: choose another -output", *inputs, name);
  return PETSC_SUCCESS;
}

static PetscErrorCode Prepare(BsbmOutput output, const char *const names[], const char *const inputs[])
{
  char host[HOST_BYTES] = "";

  (void)gethostname(host, sizeof host - 1);
  (void)snprintf(output->prefix, sizeof output->prefix, ".blindsbm-%s-partial-", host);
  PetscCall(MakeFolder(output));
  for (; *names; names++) PetscCall(RequireReplaceable(output->folder, *names, inputs));
  ClearAbandoned(output);
  /* Only a trial: a run that is interrupted before it writes leaves nothing behind. */
  PetscCall(OpenStaging(output));
  CloseStaging(output);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmOutputOpen(MPI_Comm comm, const char folder[], const char *const names[], const char *const inputs[],
                              BsbmOutput *output)
{
  PetscErrorCode outcome;

  *output = NULL;
  BsbmRequire(*folder && strlen(folder) < PETSC_MAX_PATH_LEN, "-output is empty or too long: name a folder");
  (void)signal(SIGXFSZ, SIG_IGN); /* a limit on the size of files is then an error like a full disk */
  PetscCall(PetscNew(output));
  (*output)->comm = comm;
  PetscCall(PetscStrncpy((*output)->folder, folder, PETSC_MAX_PATH_LEN));
  outcome = BsbmOnRoot(comm, Prepare(*output, names, inputs));
  if (outcome) PetscCall(BsbmOutputDestroy(output));
  return outcome;
}

PetscErrorCode BsbmTargetFail(const BsbmTarget *target)
{
  SETERRQ(PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE, "cannot write %s: %s; %s", target->shown, strerror(errno),
          IsFull(errno) ? "free some space, or choose another -output" : "choose an -output that every rank can write");
}

static PetscErrorCode Create(BsbmOutput output, const char name[], BsbmTarget *target)
{
  PetscInt number;
  int descriptor;

  if (!*output->staging) PetscCall(OpenStaging(output));
  PetscCall(Join(output->staging, name, target->path));
  descriptor = open(target->path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (descriptor < 0 || close(descriptor) != 0) return BsbmTargetFail(target);
  return BsbmStringsIntern(&output->written, name, &number);
}

PetscErrorCode BsbmTargetCreate(BsbmOutput output, const char name[], BsbmTarget *target)
{
  *target = (BsbmTarget){.comm = output->comm};
  PetscCall(Join(output->folder, name, target->shown));
  PetscCall(BsbmOnRoot(output->comm, Create(output, name, target)));
  PetscCallMPI(MPI_Bcast(target->path, sizeof target->path, MPI_CHAR, 0, output->comm));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmOutputRemove(BsbmOutput output, const char name[])
{
  PetscInt number;

  return BsbmOnRoot(output->comm, BsbmStringsIntern(&output->outdated, name, &number));
}

bool BsbmSync(int descriptor)
{
  return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS; /* where there is no sync */
}

/* A folder that may be written but not read cannot be synced. */
static PetscErrorCode SyncFolder(BsbmOutput output)
{
  const int descriptor = open(output->folder, O_RDONLY | O_DIRECTORY);
  PetscErrorCode outcome = PETSC_SUCCESS;
  BsbmTarget target;

  if (descriptor < 0) return PETSC_SUCCESS;
  memcpy(target.shown, output->folder, sizeof target.shown);
  if (!BsbmSync(descriptor)) outcome = BsbmTargetFail(&target);
  (void)close(descriptor);
  return outcome;
}

static PetscErrorCode Rename(BsbmOutput output)
{
  BsbmTarget target;

  for (PetscInt i = 0; i < output->written.count; i++) {
    PetscCall(Join(output->staging, BsbmStringAt(&output->written, i), target.path));
    PetscCall(Join(output->folder, BsbmStringAt(&output->written, i), target.shown));
    if (rename(target.path, target.shown) != 0) return BsbmTargetFail(&target);
  }
  for (PetscInt i = 0; i < output->outdated.count; i++) {
    PetscCall(Join(output->folder, BsbmStringAt(&output->outdated, i), target.shown));
    if (unlink(target.shown) != 0 && errno != ENOENT) return BsbmTargetFail(&target);
  }
  BsbmStringsFree(&output->written);
  BsbmStringsFree(&output->outdated);
  CloseStaging(output);
  output->made_folder = false;
  return SyncFolder(output);
}

PetscErrorCode BsbmOutputCommit(BsbmOutput output)
{
  return BsbmOnRoot(output->comm, Rename(output));
}

PetscErrorCode BsbmOutputDestroy(BsbmOutput *output)
{
  if (!*output) return PETSC_SUCCESS;
  CloseStaging(*output);
  if ((*output)->made_folder) (void)rmdir((*output)->folder);
  BsbmStringsFree(&(*output)->written);
  BsbmStringsFree(&(*output)->outdated);
  PetscCall(PetscFree(*output));
  return PETSC_SUCCESS;
}
