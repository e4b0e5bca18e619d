/* Zip and tar archives, and xz, bzip2 and zstd streams, through libarchive. Nothing is ever written under a name that
   an archive gives. Not collective. */
#ifndef BSBM_IO_CONTAINERS_ARCHIVE_H
#define BSBM_IO_CONTAINERS_ARCHIVE_H

#include "io/base/names.h"
#include "io/base/source.h"

/* Each member is found by a walk from the first, so only this many are looked into to choose one. */
enum { BSBM_MEMBERS_SURVEYED = 256 };

/* Start it as {0}. */
typedef struct {
  const BsbmSource *source;
  BsbmStrings members; /* the names of its regular files */
} BsbmArchive;

/* Replace a compressed source by what it unpacks to. */
PetscErrorCode BsbmStreamUnpack(BsbmSource *source);

/* Move the source to its `inner` and list that, so that the source can be opened on a member. */
PetscErrorCode BsbmArchiveOpen(BsbmSource *source, BsbmArchive *archive);
/* The member outlives the archive, but not the archive's source. */
PetscErrorCode BsbmArchiveOpenMember(BsbmArchive *archive, const char name[], BsbmSource *member);
bool BsbmArchiveHas(const BsbmArchive *archive, const char name[]);
void BsbmArchiveClose(BsbmArchive *archive);

#endif
