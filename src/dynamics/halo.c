#include "dynamics/halo.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

/* List the rows to fetch, and where each of the graph's ghosts is among them. */
static void ListRows(BsbmGraph graph, const PetscInt ranges[], BsbmHalo *halo, PetscSFNode remote[], PetscInt slot[])
{
  const int size = BsbmSize(graph->comm);

  for (PetscInt g = 0, end = 0; g < graph->ghosts; halo->senders++) {
    const int owner = BsbmOwner(ranges, size, graph->ghost[g]);
    const PetscInt first = ranges[owner], rows = ranges[owner + 1] - first;

    while (end < graph->ghosts && graph->ghost[end] < first + rows) end++;
    if (end - g >= BSBM_HALO_WHOLE_SHARE * rows) {
      for (; g < end; g++) slot[g] = halo->count + graph->ghost[g] - first;
      for (PetscInt i = 0; i < rows; i++) remote[halo->count++] = (PetscSFNode){owner, i};
    }
    for (; g < end; g++) {
      slot[g] = halo->count;
      remote[halo->count++] = (PetscSFNode){owner, graph->ghost[g] - first};
    }
  }
}

static PetscErrorCode Renumber(BsbmGraph graph, const PetscInt slot[], BsbmHalo *halo)
{
  const PetscInt nonzeros = graph->halo.start[graph->rows];

  PetscCall(BsbmRowsAllocate(nonzeros, false, &halo->matrix));
  halo->renumbered = halo->matrix.column;
  for (PetscInt j = 0; j < nonzeros; j++) halo->renumbered[j] = slot[graph->halo.column[j]];
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmHaloCreate(BsbmGraph graph, PetscInt width, BsbmHalo *halo)
{
  const PetscInt *ranges;
  PetscSFNode *remote;
  PetscInt *slot;

  *halo = (BsbmHalo){.matrix = graph->halo};
  PetscCall(MatGetOwnershipRanges(graph->L, &ranges));
  PetscCall(PetscMalloc1((size_t)(graph->ghosts / BSBM_HALO_WHOLE_SHARE) + 2, &remote));
  PetscCall(PetscMalloc1(graph->ghosts, &slot));
  ListRows(graph, ranges, halo, remote, slot);
  if (halo->count > graph->ghosts) PetscCall(Renumber(graph, slot, halo));
  PetscCall(PetscFree(slot));
  PetscCall(PetscSFCreate(graph->comm, &halo->sf));
  PetscCall(PetscSFSetGraph(halo->sf, graph->rows, halo->count, NULL, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetFromOptions(halo->sf));
  PetscCall(PetscSFSetUp(halo->sf));
  PetscCallMPI(MPI_Type_contiguous((int)width, MPIU_REAL, &halo->row));
  PetscCallMPI(MPI_Type_commit(&halo->row));
  PetscCall(BsbmAllocate((size_t)halo->count * width, &halo->panel));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmHaloBegin(BsbmHalo *halo, const PetscReal panel[])
{
  return PetscSFBcastBegin(halo->sf, halo->row, panel, halo->panel, MPI_REPLACE);
}

PetscErrorCode BsbmHaloEnd(BsbmHalo *halo, const PetscReal panel[])
{
  return PetscSFBcastEnd(halo->sf, halo->row, panel, halo->panel, MPI_REPLACE);
}

PetscErrorCode BsbmHaloDestroy(BsbmHalo *halo)
{
  PetscCall(PetscSFDestroy(&halo->sf));
  PetscCallMPI(MPI_Type_free(&halo->row));
  free(halo->panel);
  free(halo->renumbered);
  return PETSC_SUCCESS;
}
