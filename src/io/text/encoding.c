#include "io/text/encoding.h"

#include <iconv.h>

const char *BsbmDetectEncoding(const BsbmBuffer *head, size_t *mark)
{
  static const struct {
    const char *bytes, *name;
    size_t length;
  } marks[] = {{"\xef\xbb\xbf", NULL, 3},
               {"\xff\xfe\0\0", "UTF-32LE", 4},
               {"\0\0\xfe\xff", "UTF-32BE", 4},
               {"\xff\xfe", "UTF-16LE", 2},
               {"\xfe\xff", "UTF-16BE", 2}};
  size_t zeros[2] = {0, 0};

  for (size_t i = 0; i < BSBM_LENGTH(marks); i++) {
    *mark = marks[i].length;
    if (head->size >= *mark && memcmp(head->data, marks[i].bytes, *mark) == 0) return marks[i].name;
  }
  /* Without a mark, UTF-16 shows in the zero high bytes of digits and separators. */
  *mark = 0;
  for (size_t i = 0; i < head->size; i++) zeros[i % 2] += !head->data[i];
  if (4 * zeros[1] > head->size && 8 * zeros[0] < zeros[1]) return "UTF-16LE";
  if (4 * zeros[0] > head->size && 8 * zeros[1] < zeros[0]) return "UTF-16BE";
  return NULL;
}

/* The length of the well-formed character at `text`, or 0: table 3-7 of the Unicode standard. */
static size_t CharacterLength(const char text[], size_t left)
{
  const unsigned char *c = (const unsigned char *)text;
  const size_t length = c[0] < 0x80 ? 1 : c[0] < 0xC2 ? 0 : c[0] < 0xE0 ? 2 : c[0] < 0xF0 ? 3 : c[0] < 0xF5 ? 4 : 0;

  if (length > left) return 0;
  for (size_t i = 1; i < length; i++)
    if ((c[i] & 0xC0) != 0x80) return 0;
  if (length == 3 && ((c[0] == 0xE0 && c[1] < 0xA0) || (c[0] == 0xED && c[1] > 0x9F))) return 0;
  if (length == 4 && ((c[0] == 0xF0 && c[1] < 0x90) || (c[0] == 0xF4 && c[1] > 0x8F))) return 0;
  return length;
}

bool BsbmIsUtf8(const char text[], size_t length)
{
  unsigned char any = 0;

  for (size_t i = 0; i < length; i++) any |= (unsigned char)text[i];
  if (any < 0x80) return true;
  for (size_t at = 0, step; at < length; at += step) {
    step = CharacterLength(text + at, length - at);
    if (!step) return false;
  }
  return true;
}

PetscErrorCode BsbmAddCodePoint(BsbmBuffer *to, uint32_t point)
{
  const size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
  unsigned char bytes[4];

  for (size_t i = length - 1; i > 0; i--, point >>= 6) bytes[i] = 0x80 | (point & 0x3F);
  bytes[0] = (unsigned char)(length == 1 ? point : 0xFF00U >> length | point);
  return BsbmBufferAdd(to, bytes, length);
}

/* Windows-1252 differs from Latin-1 only below 0xA0. Its five unused bytes keep their number, as in browsers. */
static PetscErrorCode AddLegacyByte(BsbmBuffer *to, char byte)
{
  char character[4], *in = &byte, *out = character;
  size_t in_left = 1, out_left = sizeof character;

  if ((unsigned char)byte < 0xA0) {
    iconv_t converter = iconv_open("UTF-8", "CP1252");

    if ((intptr_t)converter != -1) {
      (void)iconv(converter, &in, &in_left, &out, &out_left);
      (void)iconv_close(converter);
    }
  }
  return in_left ? BsbmAddCodePoint(to, (unsigned char)byte) : BsbmBufferAdd(to, character, (size_t)(out - character));
}

PetscErrorCode BsbmAddAsUtf8(BsbmBuffer *to, const char text[], size_t length)
{
  PetscCall(BsbmBufferAdd(to, "", 0));
  for (size_t at = 0; at < length;) {
    const size_t step = CharacterLength(text + at, length - at);

    PetscCall(step ? BsbmBufferAdd(to, text + at, step) : AddLegacyByte(to, text[at]));
    at += step ? step : 1;
  }
  return PETSC_SUCCESS;
}

/* 0x1A is the end-of-file mark of DOS programs. */
static bool IsSpace(char c)
{
  return c == ' ' || (c >= '\t' && c <= '\r') || c == 0x1A;
}

void BsbmTrim(const char **start, const char **end)
{
  const char *from = *start, *to = *end;

  while (from < to) {
    if (IsSpace(*from)) from++;
    else if (IsSpace(to[-1])) to--;
    else if (to - from > 1 && memcmp(from, "\u00a0", 2) == 0) from += 2;
    else if (to - from > 1 && memcmp(to - 2, "\u00a0", 2) == 0) to -= 2;
    else break;
  }
  *start = from;
  *end = to;
}
