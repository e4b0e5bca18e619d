#include "io/base/buffer.h"

#include <stdlib.h>

#include "core/memory.h"

enum { SMALLEST = 256, WORTH_CHECKING = 1 << 24 };

PetscErrorCode BsbmBufferGrow(BsbmBuffer *buffer, size_t extra)
{
  const size_t capacity = PetscMax(buffer->size + extra + SMALLEST, buffer->capacity + buffer->capacity / 2);
  char *data = NULL;

  /* With overcommit, realloc grants what the kernel later kills for. */
  if (capacity < WORTH_CHECKING || (double)capacity < BsbmMemoryLimit()) data = realloc(buffer->data, capacity);
  PetscCheck(data, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "out of memory, asking for %.3g GB for the contents of a file: use a machine with more, or less data",
             (double)capacity / 1e9);
  BsbmAdviseHugePages(data, capacity);
  buffer->data = data;
  buffer->capacity = capacity;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmBufferZero(BsbmBuffer *buffer, size_t count, size_t bytes)
{
  buffer->size = 0;
  PetscCall(BsbmBufferReserve(buffer, count * bytes));
  buffer->size = count * bytes;
  memset(buffer->data, 0, buffer->size);
  return PETSC_SUCCESS;
}

void BsbmBufferFree(BsbmBuffer *buffer)
{
  free(buffer->data);
  *buffer = (BsbmBuffer){0};
}
