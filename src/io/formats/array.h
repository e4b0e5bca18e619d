/* Numbers stored end to end in a binary file. Not collective. */
#ifndef BSBM_IO_FORMATS_ARRAY_H
#define BSBM_IO_FORMATS_ARRAY_H

#include "io/base/source.h"

#define BSBM_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

typedef struct {
  PetscInt64 offset;
  char kind; /* as in NumPy: f, i, u or b */
  size_t bytes;
  bool big_endian;
} BsbmArray;

void BsbmSwapBytes(void *items, size_t count, size_t bytes);
bool BsbmArrayIsReadable(const BsbmArray *array);
/* The relative rounding error of a float of this size, or 0 from a double on. */
PetscReal BsbmFloatPrecision(size_t bytes);
/* Turn items into doubles. Their bytes may be left swapped. */
void BsbmArrayConvert(const BsbmArray *array, void *items, size_t count, PetscReal values[]);
/* The items first, ..., first + count - 1. */
PetscErrorCode BsbmArrayRead(const BsbmSource *source, const BsbmArray *array, PetscInt64 first, size_t count,
                             PetscReal values[]);
/* Refuse a file that ends before `end`, which is what its header promises for `what`. */
PetscErrorCode BsbmRequireLength(const BsbmSource *source, double end, const char what[]);

#endif
