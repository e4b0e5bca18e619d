#include "dynamics/halo.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"
#include "core/threads.h"

/* List the rows to fetch, and where each of the graph's ghosts is among them. */
static void ListRows(BsbmGraph graph, BsbmHalo *halo, PetscSFNode remote[], PetscInt slot[])
{
  const int size = BsbmSize(graph->comm);

  for (PetscInt g = 0, end = 0; g < graph->ghosts; halo->senders++) {
    const int owner = BsbmOwner(graph->ranges, size, graph->ghost[g]);
    const PetscInt first = graph->ranges[owner], rows = graph->ranges[owner + 1] - first;

    while (end < graph->ghosts && graph->ghost[end] < first + rows) end++;
    if (end - g >= BSBM_HALO_WHOLE_SHARE * rows) {
      for (; g < end; g++) slot[g] = halo->count + graph->ghost[g] - first;
      for (PetscInt i = 0; i < rows; i++) remote[halo->count++] = (PetscSFNode){.rank = owner, .index = i};
    }
    for (; g < end; g++) {
      slot[g] = halo->count;
      remote[halo->count++] = (PetscSFNode){.rank = owner, .index = graph->ghost[g] - first};
    }
  }
}

static PetscErrorCode Renumber(BsbmGraph graph, int threads, const PetscInt slot[], BsbmHalo *halo)
{
  const PetscInt nonzeros = graph->halo.start[graph->rows];

  PetscCall(BsbmRowsAllocate(nonzeros, false, &halo->matrix));
  halo->renumbered = halo->matrix.column;
  BSBM_PARALLEL_FOR(BsbmThreadsFor(threads, nonzeros))
  for (PetscInt j = 0; j < nonzeros; j++) halo->renumbered[j] = slot[graph->halo.column[j]];
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmHaloCreate(BsbmGraph graph, int threads, BsbmHalo *halo)
{
  PetscSFNode *remote;
  PetscInt *slot;

  *halo = (BsbmHalo){.matrix = graph->halo, .row = MPI_DATATYPE_NULL};
  PetscCall(PetscMalloc1((size_t)(graph->ghosts / BSBM_HALO_WHOLE_SHARE) + 2, &remote));
  PetscCall(PetscMalloc1(graph->ghosts, &slot));
  ListRows(graph, halo, remote, slot);
  if (halo->count > graph->ghosts) PetscCall(Renumber(graph, threads, slot, halo));
  PetscCall(PetscFree(slot));
  PetscCall(PetscSFCreate(graph->comm, &halo->sf));
  PetscCall(PetscSFSetGraph(halo->sf, graph->rows, halo->count, NULL, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetFromOptions(halo->sf));
  PetscCall(PetscSFSetUp(halo->sf));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmHaloSetRow(BsbmHalo *halo, size_t row_bytes)
{
  if (row_bytes == halo->row_bytes) return PETSC_SUCCESS;
  if (halo->row != MPI_DATATYPE_NULL) PetscCallMPI(MPI_Type_free(&halo->row));
  /* Rows are only copied, and PetscSF has its fastest loops for runs of reals. */
  if (row_bytes < sizeof(PetscReal)) PetscCallMPI(MPI_Type_contiguous((int)row_bytes, MPI_UNSIGNED_CHAR, &halo->row));
  else PetscCallMPI(MPI_Type_contiguous((int)(row_bytes / sizeof(PetscReal)), MPIU_REAL, &halo->row));
  PetscCallMPI(MPI_Type_commit(&halo->row));
  free(halo->panel);
  halo->row_bytes = row_bytes;
  return BsbmAllocateBytes((size_t)halo->count * row_bytes, &halo->panel);
}

PetscErrorCode BsbmHaloBegin(BsbmHalo *halo, const void *panel)
{
  return PetscSFBcastBegin(halo->sf, halo->row, panel, halo->panel, MPI_REPLACE);
}

PetscErrorCode BsbmHaloEnd(BsbmHalo *halo, const void *panel)
{
  return PetscSFBcastEnd(halo->sf, halo->row, panel, halo->panel, MPI_REPLACE);
}

PetscErrorCode BsbmHaloDestroy(BsbmHalo *halo)
{
  PetscCall(PetscSFDestroy(&halo->sf));
  if (halo->row != MPI_DATATYPE_NULL) PetscCallMPI(MPI_Type_free(&halo->row));
  free(halo->panel);
  free(halo->renumbered);
  return PETSC_SUCCESS;
}
