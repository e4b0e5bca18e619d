#include "io/base/message.h"

#include <stdarg.h>

enum { SHOWN_BYTES = 48 };

BsbmPhrase BsbmShow(const char text[])
{
  BsbmPhrase phrase = {"\""};
  size_t length = strnlen(text, SHOWN_BYTES);

  while (length && ((unsigned char)text[length] & 0xC0) == 0x80) length--; /* not inside a UTF-8 character */
  for (size_t i = 0; i < length; i++) phrase.text[i + 1] = (unsigned char)text[i] < ' ' ? '?' : text[i];
  (void)snprintf(phrase.text + length + 1, sizeof "...\"", "%s\"", text[length] ? "..." : "");
  return phrase;
}

BsbmPhrase BsbmPlace(PetscInt64 column)
{
  BsbmPhrase phrase = {""};

  BsbmPhraseAdd(&phrase, "column %" PetscInt64_FMT, column);
  return phrase;
}

BsbmPhrase BsbmAt(const char path[], PetscInt64 line, PetscInt64 column)
{
  BsbmPhrase phrase = {""};

  BsbmPhraseAdd(&phrase, "%.400s", path);
  if (line) BsbmPhraseAdd(&phrase, "line %" PetscInt64_FMT, line);
  if (column) BsbmPhraseAdd(&phrase, "%s", BsbmPlace(column).text);
  return phrase;
}

BsbmPhrase BsbmCount(PetscInt64 count, const char noun[])
{
  BsbmPhrase phrase = {""};

  BsbmPhraseAdd(&phrase, "%" PetscInt64_FMT " %s%s", count, noun, count == 1 ? "" : "s");
  return phrase;
}

void BsbmPhraseAdd(BsbmPhrase *phrase, const char format[], ...)
{
  const size_t used = strlen(phrase->text), room = sizeof phrase->text - used;
  char item[sizeof phrase->text];
  va_list arguments;

  if (used >= 3 && strcmp(phrase->text + used - 3, "...") == 0) return;
  va_start(arguments, format);
  (void)vsnprintf(item, sizeof item, format, arguments);
  va_end(arguments);
  (void)snprintf(phrase->text + used, room, "%s%s", used ? ", " : "", strlen(item) + 8 < room ? item : "...");
}
