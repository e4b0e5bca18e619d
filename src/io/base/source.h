/* The bytes of a file or a pipe, unpacked if they are gzip. Start it as {0}. Not collective. */
#ifndef BSBM_IO_BASE_SOURCE_H
#define BSBM_IO_BASE_SOURCE_H

#include "io/base/buffer.h"

typedef struct {
  const char *path; /* as the user gave it */
  bool open, gzip, regular;
  int descriptor;
  void *inflater;
  PetscInt64 size;  /* of a regular file */
  BsbmBuffer head;  /* the first bytes, which tell the format; Read returns them too */
  size_t delivered; /* how many of them it has returned */
  char *copy;       /* the name of the temporary file that Settle made, or NULL */
} BsbmSource;

PetscErrorCode BsbmSourceOpen(const char path[], BsbmSource *source);
/* Up to `count` bytes; fewer only at the end. */
PetscErrorCode BsbmSourceRead(BsbmSource *source, void *bytes, size_t count, size_t *got);
/* Prepare for ReadAt: a pipe or a gzip file is copied to a temporary file, which only this rank can reach. */
PetscErrorCode BsbmSourceSpool(BsbmSource *source);
/* The name under which a library can open a settled source. */
const char *BsbmSourceFile(const BsbmSource *source);
PetscErrorCode BsbmSourceReadAt(const BsbmSource *source, PetscInt64 offset, void *bytes, size_t count);
void BsbmSourceClose(BsbmSource *source);

/* Whole reads and writes in spite of signals. They return false and set errno on failure. An offset of -1 stands for
   the descriptor's own position. */
bool BsbmReadFully(int descriptor, PetscInt64 offset, void *bytes, size_t count, size_t *got);
bool BsbmWriteFully(int descriptor, PetscInt64 offset, const void *bytes, size_t count);

/* Refuse a format whose library was left out of the build. */
PetscErrorCode BsbmRefuseWithout(const char subject[], const char library[], const char package[]);

#endif
