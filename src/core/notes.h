/* A list of sentences for the user, such as warnings. Start it as {0}. Not collective. */
#ifndef BSBM_CORE_NOTES_H
#define BSBM_CORE_NOTES_H

#include "core/base.h"

typedef struct {
  PetscInt count;
  char **text;
} BsbmNotes;

/* Append a sentence, unless the list has it already. */
PetscErrorCode BsbmNotesAdd(BsbmNotes *notes, const char format[], ...) BSBM_PRINTF(2);
PetscErrorCode BsbmNotesClear(BsbmNotes *notes);

#endif
