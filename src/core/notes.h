/* A list of sentences for the user, such as warnings. Start it as {0}. */
#ifndef BSBM_CORE_NOTES_H
#define BSBM_CORE_NOTES_H

#include "core/base.h"

typedef struct {
  PetscInt count;
  char **text;
} BsbmNotes;

/* What an inference has to say. A warning casts doubt on a result; a note says what was not estimated, and why. */
typedef struct {
  BsbmNotes warnings, notes;
} BsbmRemarks;

/* Append a sentence, unless the list has it already. Not collective. */
PetscErrorCode BsbmNotesAdd(BsbmNotes *notes, const char format[], ...) BSBM_PRINTF(2);
PetscErrorCode BsbmNotesClear(BsbmNotes *notes);

/* Give every rank the list of rank 0. Collective. */
PetscErrorCode BsbmNotesShare(MPI_Comm comm, BsbmNotes *notes);

#endif
