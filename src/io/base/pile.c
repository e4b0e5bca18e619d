#include "io/base/pile.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/parallel.h"

enum { CHUNKS_BETWEEN_CHECKS = 64 };

PetscErrorCode BsbmPileFlush(BsbmPile *pile)
{
  BsbmChunk *chunk = pile->filling;
  bool taken = false;

  if (!chunk || !chunk->bytes) return PETSC_SUCCESS;
  if (pile->outlet) PetscCall(pile->outlet(pile->context, chunk, &taken));
  if (taken) {
    chunk->first = pile->next;
    chunk->bytes = 0;
    return PETSC_SUCCESS;
  }
  chunk->next = NULL;
  *(pile->head ? &pile->tail->next : &pile->head) = chunk;
  pile->tail = chunk;
  pile->filling = NULL;
  pile->chunks++;
  pile->bytes += (PetscInt64)chunk->bytes;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmPileTurn(BsbmPile *pile)
{
  PetscCall(BsbmPileFlush(pile));
  if (!pile->filling) {
    /* Half the memory, because the pile is copied into a matrix or a graph. */
    const bool fits = (pile->chunks + 1) % CHUNKS_BETWEEN_CHECKS || 2 * (double)pile->bytes < BsbmMemoryLimit();

    pile->filling = fits ? malloc(sizeof *pile->filling) : NULL;
    PetscCheck(pile->filling, PETSC_COMM_SELF, PETSC_ERR_MEM,
               "out of memory after reading %.3g GB of values on one rank: use more machines, or less data",
               (double)pile->bytes / 1e9);
  }
  pile->filling->first = pile->next;
  pile->filling->bytes = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmPileAddChunk(BsbmPile *pile, const BsbmChunk *chunk)
{
  PetscCall(BsbmPileTurn(pile));
  memcpy(pile->filling, chunk, BsbmChunkBytes(chunk));
  return BsbmPileFlush(pile);
}

void BsbmPileDrop(BsbmPile *pile)
{
  BsbmChunk *chunk = pile->head;

  pile->head = chunk->next;
  pile->chunks--;
  pile->bytes -= (PetscInt64)chunk->bytes;
  free(chunk);
}

void BsbmPileFree(BsbmPile *pile)
{
  while (pile->head) BsbmPileDrop(pile);
  free(pile->filling);
  *pile = (BsbmPile){0};
}

typedef struct {
  MPI_Comm comm;
  int turn;
} Dealer;

/* The send is synchronous so that chunks cannot queue up in MPI's buffers. */
static PetscErrorCode DealChunk(void *context, const BsbmChunk *chunk, bool *taken)
{
  Dealer *dealer = context;

  *taken = dealer->turn != 0;
  if (*taken) PetscCallMPI(MPI_Ssend(chunk, (int)BsbmChunkBytes(chunk), MPI_BYTE, dealer->turn, 0, dealer->comm));
  dealer->turn = (dealer->turn + 1) % BsbmSize(dealer->comm);
  return PETSC_SUCCESS;
}

static PetscErrorCode Deal(MPI_Comm comm, BsbmPile *pile, PetscErrorCode (*fill)(void *), void *context)
{
  Dealer dealer = {comm, 0};
  PetscErrorCode outcome;

  pile->outlet = DealChunk;
  pile->context = &dealer;
  outcome = fill(context);
  if (!outcome) outcome = BsbmPileFlush(pile);
  pile->outlet = NULL;
  pile->context = NULL;
  for (int r = 1; r < BsbmSize(comm); r++) PetscCallMPI(MPI_Send(NULL, 0, MPI_BYTE, r, 0, comm));
  return outcome;
}

/* A rank that has run out of memory goes on receiving until the empty message, or rank 0 would wait for ever. */
static PetscErrorCode Receive(MPI_Comm comm, BsbmPile *pile)
{
  PetscErrorCode outcome = PETSC_SUCCESS;
  BsbmChunk chunk;

  for (;;) {
    MPI_Status status;
    int bytes;

    PetscCallMPI(MPI_Recv(&chunk, sizeof chunk, MPI_BYTE, 0, 0, comm, &status));
    PetscCallMPI(MPI_Get_count(&status, MPI_BYTE, &bytes));
    if (!bytes) return outcome;
    if (!outcome) outcome = BsbmPileAddChunk(pile, &chunk);
  }
}

PetscErrorCode BsbmPileDeal(MPI_Comm comm, BsbmPile *pile, PetscErrorCode (*fill)(void *), void *context)
{
  PetscErrorCode outcome;
  MPI_Comm own;

  PetscCallMPI(MPI_Comm_dup(comm, &own));
  outcome = BsbmRank(comm) == 0 ? Deal(own, pile, fill, context) : Receive(own, pile);
  PetscCallMPI(MPI_Comm_free(&own));
  return BsbmAgree(comm, outcome);
}
