/* A list of strings, such as the names of the nodes. Start it as {0}. Not collective, except where it says so. */
#ifndef BSBM_IO_BASE_NAMES_H
#define BSBM_IO_BASE_NAMES_H

#include "io/base/buffer.h"
#include "io/io.h"

typedef struct BsbmNames_ {
  PetscInt count;
  BsbmBuffer text, starts; /* the strings end to end, each with its NUL; where each starts, as size_t */
  BsbmBuffer slots;        /* a hash table of the first `indexed` strings */
  PetscInt indexed;
} BsbmStrings;

static inline const char *BsbmStringAt(const BsbmStrings *strings, PetscInt i)
{
  return strings->text.data + BsbmItems(size_t, strings->starts)[i];
}

PetscErrorCode BsbmStringsAdd(BsbmStrings *strings, const char text[]);
PetscErrorCode BsbmStringsAddInteger(BsbmStrings *strings, PetscInt64 value);
/* Add the strings that lie end to end in `bytes` bytes. */
PetscErrorCode BsbmStringsAddPacked(BsbmStrings *strings, const char packed[], size_t bytes);
/* The number of the first string equal to `text`, or -1. */
PetscErrorCode BsbmStringsFind(BsbmStrings *strings, const char text[], PetscInt *found);
/* The same, after adding it if it is new. */
PetscErrorCode BsbmStringsIntern(BsbmStrings *strings, const char text[], PetscInt *found);
/* Fetch into the cache what the searches for the first few of `wanted` will read. */
void BsbmStringsPrefetch(const BsbmStrings *strings, const BsbmStrings *wanted);
/* The number of the first string that is empty or equal to an earlier one, or -1. */
PetscErrorCode BsbmStringsFindRepeat(BsbmStrings *strings, PetscInt *found);
/* Keep string i as number place[i] of `count`, or drop it if that is -1. An empty list stands for 0, ..., total - 1. */
PetscErrorCode BsbmStringsRearrange(BsbmStrings *strings, PetscInt total, const PetscInt place[], PetscInt count);
PetscErrorCode BsbmStringsDropFirst(BsbmStrings *strings);
/* Where each string goes when integers are sorted as numbers. Any other list keeps its order, unless `words_too`. */
PetscErrorCode BsbmStringsSortedPlaces(const BsbmStrings *strings, bool words_too, PetscInt place[]);
/* Empty the list, and keep its memory. */
void BsbmStringsClear(BsbmStrings *strings);
void BsbmStringsFree(BsbmStrings *strings);

/* Move rank 0's list into a handle, which is NULL if the list is empty. Collective. */
PetscErrorCode BsbmNamesCreate(MPI_Comm comm, BsbmStrings *strings, BsbmNames *names);
/* Give each rank the names of its `rows` rows. Collective. */
PetscErrorCode BsbmNamesScatter(MPI_Comm comm, BsbmNames names, PetscInt rows, BsbmStrings *own);

#endif
