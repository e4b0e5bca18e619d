/* What a parser has read, in chunks. One rank parses and deals the chunks round the ranks, so that none holds a whole
   file. Start it as {0}. Not collective, except where it says so. */
#ifndef BSBM_IO_BASE_PILE_H
#define BSBM_IO_BASE_PILE_H

#include "core/base.h"

enum { BSBM_CHUNK_BYTES = 1 << 18 };

typedef struct BsbmChunk {
  struct BsbmChunk *next;
  PetscInt64 first; /* the number of its first item in the file */
  size_t bytes;
  _Alignas(double) char items[BSBM_CHUNK_BYTES];
} BsbmChunk;

static inline size_t BsbmChunkBytes(const BsbmChunk *chunk)
{
  return offsetof(BsbmChunk, items) + chunk->bytes;
}

typedef struct BsbmPile {
  BsbmChunk *head, *tail, *filling;
  PetscInt64 chunks, bytes; /* held here */
  PetscInt64 next;          /* the number in the file of the next item */
  /* Offered each full chunk; what it does not take stays here. */
  PetscErrorCode (*outlet)(void *context, const BsbmChunk *chunk, bool *taken);
  void *context;
} BsbmPile;

/* Finish the chunk that is being filled. */
PetscErrorCode BsbmPileFlush(BsbmPile *pile);
/* The same, and begin another. */
PetscErrorCode BsbmPileTurn(BsbmPile *pile);

/* Add an item. All those of a pile have one size. */
static inline PetscErrorCode BsbmPileAdd(BsbmPile *pile, const void *item, size_t bytes)
{
  if (!pile->filling || pile->filling->bytes + bytes > BSBM_CHUNK_BYTES) PetscCall(BsbmPileTurn(pile));
  memcpy(pile->filling->items + pile->filling->bytes, item, bytes);
  pile->filling->bytes += bytes;
  pile->next++;
  return PETSC_SUCCESS;
}

/* Add a copy of a chunk that was filled elsewhere. */
PetscErrorCode BsbmPileAddChunk(BsbmPile *pile, const BsbmChunk *chunk);
/* Free the first chunk. */
void BsbmPileDrop(BsbmPile *pile);
void BsbmPileFree(BsbmPile *pile);

/* Call fill(context) on rank 0, and spread what it adds to its pile over the piles of all ranks. Collective. */
PetscErrorCode BsbmPileDeal(MPI_Comm comm, BsbmPile *pile, PetscErrorCode (*fill)(void *), void *context);

#endif
