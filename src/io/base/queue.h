/* What a parser has read, in chunks. One rank parses and scatters the chunks round the ranks, so that none holds a
   whole file. Start it as {0}. Not collective, except where it says so. */
#ifndef BSBM_IO_BASE_QUEUE_H
#define BSBM_IO_BASE_QUEUE_H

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

typedef struct BsbmQueue {
  BsbmChunk *head, *tail, *filling;
  PetscInt64 chunks, bytes; /* held here */
  PetscInt64 next;          /* the number in the file of the next item */
  /* Offered each full chunk; what it does not take stays here. */
  PetscErrorCode (*sink)(void *context, const BsbmChunk *chunk, bool *taken);
  void *context;
} BsbmQueue;

/* Finish the chunk that is being filled. */
PetscErrorCode BsbmQueueFlush(BsbmQueue *queue);
/* The same, and begin another. */
PetscErrorCode BsbmQueueStartChunk(BsbmQueue *queue);

/* Add an item. All those of a queue have one size. */
static inline PetscErrorCode BsbmQueueAdd(BsbmQueue *queue, const void *item, size_t bytes)
{
  if (!queue->filling || queue->filling->bytes + bytes > BSBM_CHUNK_BYTES) PetscCall(BsbmQueueStartChunk(queue));
  memcpy(queue->filling->items + queue->filling->bytes, item, bytes);
  queue->filling->bytes += bytes;
  queue->next++;
  return PETSC_SUCCESS;
}

/* Add a copy of a chunk that was filled elsewhere. */
PetscErrorCode BsbmQueueAddChunk(BsbmQueue *queue, const BsbmChunk *chunk);
/* Free the first chunk. */
void BsbmQueuePop(BsbmQueue *queue);
void BsbmQueueFree(BsbmQueue *queue);

/* Call fill(context) on rank 0, and spread what it adds to its queue over the queues of all ranks. Collective. */
PetscErrorCode BsbmQueueScatter(MPI_Comm comm, BsbmQueue *queue, PetscErrorCode (*fill)(void *), void *context);

#endif
