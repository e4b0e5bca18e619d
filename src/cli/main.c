/* Starts MPI and PETSc, runs a command, and turns a failure into one message and an exit status. */
#include <dlfcn.h>
#include <slepcsys.h>
#include <stdlib.h>
#include <time.h>

#include "cli/console.h"
#include "cli/options/options.h"
#include "cli/options/usage.h"
#include "core/parallel.h"

enum { STATUS_FAILURE = 1, STATUS_BAD_INPUT = 2, PATIENCE_SECONDS = 5 };

static char message[2048]; /* of the latest error */

static PetscErrorCode Remember(MPI_Comm comm, int line, const char function[], const char file[], PetscErrorCode code,
                               PetscErrorType type, const char text[], void *context)
{
  (void)comm, (void)line, (void)function, (void)file, (void)context;
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(message, sizeof message, "%s", text ? text : "PETSc failed");
  return code;
}

/* A refusal reaches every rank, and rank 0 reports it. After a fault of only some ranks the others may be waiting
   anywhere, so whoever is not joined in time reports it and ends them all; lower ranks get there first. */
static int Fail(MPI_Comm comm, int status)
{
  const int rank = BsbmRank(comm);
  const double deadline = MPI_Wtime() + PATIENCE_SECONDS + log2(1 + rank);
  MPI_Request request;
  int together = 0;

  MPI_Ibarrier(comm, &request);
  while (MPI_Test(&request, &together, MPI_STATUS_IGNORE) == MPI_SUCCESS && !together && MPI_Wtime() < deadline)
    nanosleep(&(struct timespec){0, 1000000}, NULL);
  if (rank == 0 || !together) ConsoleError(message);
  if (!together) MPI_Abort(MPI_COMM_WORLD, status);
  MPI_Finalize();
  return status;
}

/* Ranks already fill the cores. */
static void UseOneThread(void)
{
  static const char *const choices[] = {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
                                        "BLIS_NUM_THREADS"};
  static const char *const setters[] = {"openblas_set_num_threads", "MKL_Set_Num_Threads", "omp_set_num_threads"};

  for (size_t i = 0; i < BSBM_LENGTH(choices); i++)
    if (getenv(choices[i])) return;
  for (size_t i = 0; i < BSBM_LENGTH(setters); i++) {
    void *symbol = dlsym(RTLD_DEFAULT, setters[i]);
    void (*set)(int);

    memcpy(&set, &symbol, sizeof set);
    if (set) set(1);
  }
}

/* A launcher that does not match the MPI library starts separate copies, which would overwrite each other's files. */
static PetscErrorCode CheckLaunch(void)
{
  static const char *const counts[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};

  for (size_t i = 0; i < BSBM_LENGTH(counts) && BsbmSize(PETSC_COMM_WORLD) == 1; i++) {
    const char *count = getenv(counts[i]);

    if (!count) continue;
    BsbmRequire(strtol(count, NULL, 10) <= 1 || OptionGiven("-separate_copies"),
                "the launcher started %s separate one-rank copies (%s) rather than one parallel job: use the mpirun of "
                "the MPI that blindsbm was built with, or `srun --mpi=pmix`; or say -separate_copies if that is meant",
                count, counts[i]);
    break;
  }
  return PETSC_SUCCESS;
}

static bool HasWord(int argc, char **argv, const char word[])
{
  for (int i = 1; i < argc; i++)
    if ((argv[i][0] == '-' || i == 1) && strcmp(argv[i] + strspn(argv[i], "-"), word) == 0) return true;
  return false;
}

/* Before PETSc sees the arguments, since it would answer -help with pages of its own. */
static bool Inform(int argc, char **argv)
{
  const bool help = argc == 1 || HasWord(argc, argv, "help") || HasWord(argc, argv, "h");
  const Command *command = NULL;

  if (!help && !HasWord(argc, argv, "version")) return false;
  for (int i = 1; i < PetscMin(argc, 3) && !command; i++) command = CommandFind(argv[i]);
  if (BsbmRank(MPI_COMM_WORLD) == 0) help ? PrintHelp(command) : PrintVersion();
  return true;
}

static PetscErrorCode Start(int argc, char **argv, Session *session)
{
  PetscCall(PetscPushErrorHandler(Remember, NULL));
  /* PETSc drops the text of an error until it has started, so bad arguments are kept from it and checked again. */
  PetscCall(CheckArguments(argc, argv) ? SlepcInitializeNoArguments() : SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(CheckArguments(argc, argv));
  PetscCall(PetscPopSignalHandler()); /* a batch system's SIGTERM needs no stack trace */
  UseOneThread();
  session->command = CommandFind(argv[1]);
  session->comm = PETSC_COMM_WORLD;
  OptionsUse(session->command);
  PetscCall(CheckOptions(session->command));
  PetscCall(CheckLaunch());
  ConsoleStart(OptionGiven("-quiet"));
  return SessionStart(session);
}

int main(int argc, char **argv)
{
  Session session = {0};
  PetscErrorCode code;
  MPI_Comm failures;

  MPI_Init(&argc, &argv);
  if (Inform(argc, argv)) return MPI_Finalize();
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  if (Start(argc, argv, &session)) return Fail(failures, STATUS_BAD_INPUT);
  code = session.command->run(&session);
  if (SessionEnd(&session) || code || SlepcFinalize())
    return Fail(failures, code == PETSC_ERR_USER_INPUT ? STATUS_BAD_INPUT : STATUS_FAILURE);
  MPI_Comm_free(&failures);
  return MPI_Finalize();
}
