/* Sample groups. A random graph has no locality, so the halo of a rank does not shrink as ranks are added. Groups of
   consecutive ranks that each hold L and take a share of the samples keep the halos inside a machine. */
#include "core/parallel.h"
#include "dynamics/dynamics.h"

/* The rows and the samples that a rank holds. */
typedef struct {
  PetscInt first_row, rows, first_sample, samples;
} Patch;

/* Post the transfer of what `block`, whose corner is that of `held`, has in common with `other`. */
static PetscErrorCode Post(const BsbmBlock *block, const Patch *held, const Patch *other, bool send, MPI_Comm comm,
                           int peer, MPI_Request *request)
{
  const PetscInt row = PetscMax(held->first_row, other->first_row);
  const PetscInt rows = PetscMin(held->first_row + held->rows, other->first_row + other->rows) - row;
  const PetscInt sample = PetscMax(held->first_sample, other->first_sample);
  MPI_Datatype patch;
  PetscReal *corner;

  *request = MPI_REQUEST_NULL;
  if (rows <= 0) return PETSC_SUCCESS;
  corner = BsbmBlockColumn(block, sample - held->first_sample) + (row - held->first_row);
  PetscCallMPI(MPI_Type_create_hvector((int)PetscMin(held->samples, other->samples), (int)rows,
                                       (MPI_Aint)(block->stride * sizeof *corner), MPIU_REAL, &patch));
  PetscCallMPI(MPI_Type_commit(&patch));
  if (send) PetscCallMPI(MPI_Isend(corner, 1, patch, peer, 0, comm, request));
  else PetscCallMPI(MPI_Irecv(corner, 1, patch, peer, 0, comm, request));
  PetscCallMPI(MPI_Type_free(&patch));
  return PETSC_SUCCESS;
}

static PetscErrorCode Redistribute(Mat share, PetscInt first_sample, Mat X)
{
  Patch(*patches)[2]; /* for each rank, what it has and what it wants */
  MPI_Request *requests;
  BsbmBlock from, to;
  MPI_Comm comm;

  PetscCall(BsbmBlockOpenRead(share, &from));
  PetscCall(BsbmBlockOpen(X, &to));
  const Patch mine[2] = {{from.first, from.rows, first_sample, from.columns}, {to.first, to.rows, 0, to.columns}};
  const int size = BsbmSize(to.comm);
  PetscCallMPI(MPI_Comm_dup(to.comm, &comm));
  PetscCall(PetscMalloc2(size, &patches, 2 * size, &requests));
  PetscCallMPI(MPI_Allgather(mine, sizeof mine, MPI_BYTE, patches, sizeof mine, MPI_BYTE, comm));
  for (int r = 0; r < size; r++) PetscCall(Post(&to, &mine[1], &patches[r][0], false, comm, r, &requests[r]));
  for (int r = 0; r < size; r++) PetscCall(Post(&from, &mine[0], &patches[r][1], true, comm, r, &requests[size + r]));
  PetscCallMPI(MPI_Waitall(2 * size, requests, MPI_STATUSES_IGNORE));
  PetscCall(PetscFree2(patches, requests));
  PetscCallMPI(MPI_Comm_free(&comm));
  PetscCall(BsbmBlockClose(X, &to));
  PetscCall(BsbmBlockCloseRead(share, &from));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSimulateInGroups(BsbmDynamics dynamics, PetscInt samples, PetscInt time, Mat *X)
{
  const BsbmGraph graph = dynamics->graph;
  const PetscInt groups = dynamics->sample_groups, rank = BsbmRank(graph->comm), size = BsbmSize(graph->comm);
  struct BsbmDynamics_ local = *dynamics;
  PetscInt group = 0, first;
  PetscErrorCode outcome;
  Mat share = NULL;
  MPI_Comm comm;

  while (BsbmSplitStart(size, groups, group + 1) <= rank) group++;
  first = BsbmSplitStart(samples, groups, group);
  PetscCallMPI(MPI_Comm_split(graph->comm, (int)group, 0, &comm));
  PetscCall(BsbmGraphReplicate(graph, groups, comm, &local.graph));
  outcome = BsbmSimulateShare(&local, first, BsbmSplitStart(samples, groups, group + 1) - first, time, &share);
  if (outcome != PETSC_ERR_USER_INPUT) PetscCall(outcome);
  dynamics->seconds = local.seconds;
  dynamics->halo = local.halo;
  PetscCall(BsbmGraphDestroy(&local.graph));
  outcome = BsbmAgree(graph->comm, outcome);
  if (!outcome) outcome = BsbmBlockCreate(graph->comm, graph->rows, graph->nodes, samples, X);
  if (!outcome) PetscCall(Redistribute(share, first, *X));
  PetscCall(MatDestroy(&share));
  PetscCallMPI(MPI_Comm_free(&comm));
  return outcome;
}
