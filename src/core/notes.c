#include "core/notes.h"

#include <stdarg.h>

#include "core/parallel.h"

enum { SENTENCE_BYTES = 1024 };

PetscErrorCode BsbmNotesAdd(BsbmNotes *notes, const char format[], ...)
{
  char sentence[SENTENCE_BYTES], **longer;
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(sentence, sizeof sentence, format, arguments);
  va_end(arguments);
  for (PetscInt i = 0; i < notes->count; i++)
    if (strcmp(notes->text[i], sentence) == 0) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(notes->count + 1, &longer));
  for (PetscInt i = 0; i < notes->count; i++) longer[i] = notes->text[i];
  PetscCall(PetscStrallocpy(sentence, &longer[notes->count]));
  PetscCall(PetscFree(notes->text));
  notes->text = longer;
  notes->count++;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmNotesClear(BsbmNotes *notes)
{
  for (PetscInt i = 0; i < notes->count; i++) PetscCall(PetscFree(notes->text[i]));
  PetscCall(PetscFree(notes->text));
  notes->count = 0;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmNotesShare(MPI_Comm comm, BsbmNotes *notes)
{
  const bool root = BsbmRank(comm) == 0;
  PetscInt count = notes->count;

  PetscCallMPI(MPI_Bcast(&count, 1, MPIU_INT, 0, comm));
  if (!root) PetscCall(BsbmNotesClear(notes));
  for (PetscInt i = 0; i < count; i++) {
    char sentence[SENTENCE_BYTES] = "";

    if (root) PetscCall(PetscStrncpy(sentence, notes->text[i], sizeof sentence));
    PetscCallMPI(MPI_Bcast(sentence, sizeof sentence, MPI_CHAR, 0, comm));
    if (!root) PetscCall(BsbmNotesAdd(notes, "%s", sentence));
  }
  return PETSC_SUCCESS;
}
