#include "core/notes.h"

#include <stdarg.h>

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
