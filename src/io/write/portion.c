/* Every rank writes its own range of a file, through a buffer of fixed size. Plain pwrite rather than MPI-IO, because
   errno tells a full disk from any other failure. */
#include <fcntl.h>
#include <unistd.h>

#include "core/parallel.h"
#include "io/base/source.h"
#include "io/write/output.h"

enum { FLUSH_BYTES = 1 << 18 };

/* Format all items, and write them unless the descriptor is -1. */
static PetscErrorCode Emit(const BsbmTarget *target, const BsbmPortion *portion, int descriptor, BsbmBuffer *buffer,
                           PetscInt64 *offset)
{
  for (PetscInt next = 0; next < portion->items;) {
    buffer->size = 0;
    while (next < portion->items && buffer->size < FLUSH_BYTES)
      PetscCall(portion->format(portion->context, &next, buffer));
    if (descriptor >= 0 && !BsbmWriteFully(descriptor, *offset, buffer->data, buffer->size))
      return BsbmTargetFail(target);
    *offset += (PetscInt64)buffer->size;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteOwn(const BsbmTarget *target, const BsbmPortion *portion, size_t header, BsbmBuffer *buffer,
                               PetscInt64 offset)
{
  const int descriptor = open(target->path, O_WRONLY);
  PetscErrorCode outcome = PETSC_SUCCESS;

  if (descriptor < 0) return BsbmTargetFail(target);
  if (!BsbmWriteFully(descriptor, offset, portion->header, header)) outcome = BsbmTargetFail(target);
  offset += (PetscInt64)header;
  if (!outcome) outcome = Emit(target, portion, descriptor, buffer, &offset);
  /* A network file system may report a full disk only now. */
  if (close(descriptor) != 0 && !outcome) outcome = BsbmTargetFail(target);
  return outcome;
}

PetscErrorCode BsbmTargetWrite(const BsbmTarget *target, const BsbmPortion *portion)
{
  const int rank = BsbmRank(target->comm);
  const size_t header = rank == 0 ? portion->header_bytes : 0;
  PetscInt64 bytes = (PetscInt64)(header + (size_t)portion->items * portion->item_bytes), end;
  PetscErrorCode outcome = PETSC_SUCCESS;
  BsbmBuffer buffer = {0};

  /* Text is formatted twice, first to learn where the next rank starts, rather than held whole. */
  if (!portion->item_bytes && rank + 1 < BsbmSize(target->comm)) outcome = Emit(target, portion, -1, &buffer, &bytes);
  PetscCallMPI(MPI_Scan(&bytes, &end, 1, MPIU_INT64, MPI_SUM, target->comm));
  if (!outcome && (header || portion->items))
    outcome = WriteOwn(target, portion, header, &buffer, portion->offset + end - bytes);
  BsbmBufferFree(&buffer);
  return BsbmAgree(target->comm, outcome);
}

PetscErrorCode BsbmWriteText(BsbmOutput output, const char name[], const char text[])
{
  BsbmPortion portion = {.header = text};
  BsbmTarget target;

  PetscCall(BsbmTargetCreate(output, name, &target));
  if (BsbmRank(target.comm) == 0) portion.header_bytes = strlen(text);
  return BsbmTargetWrite(&target, &portion);
}
