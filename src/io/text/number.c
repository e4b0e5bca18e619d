#include "io/text/number.h"

#include <float.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 19, DOUBLE_POWER = 22, LONG_POWER = 27, DECISIVE_DIGITS = 780, FAR_EXPONENT = 100000000 };

static const long double POWERS[LONG_POWER + 1] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
                                                   1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
                                                   1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};

/* The number is its `digits` digits from `start` on, as an integer, times 10^exponent. */
typedef struct {
  const char *start;
  uint64_t mantissa; /* valid up to EXACT_DIGITS */
  long digits, exponent;
} Decimal;

bool BsbmIsOneOf(const char text[], const char list[])
{
  for (const char *word = list; *word;) {
    const size_t length = strcspn(word, " ");
    size_t same = 0;

    while (same < length && BsbmLower(text[same]) == word[same]) same++;
    if (same == length && !text[length]) return true;
    word += length + (word[length] == ' ');
  }
  return false;
}

/* strtod sees no decimal point, so the locale cannot matter. Digits past the decisive ones only break ties. */
static double ConvertSlowly(const Decimal *decimal)
{
  char text[DECISIVE_DIGITS + 2 + BSBM_INTEGER_BYTES];
  const char *from = decimal->start;
  long length = 0;

  for (long seen = 0; seen < decimal->digits; from++) {
    if (!BsbmIsDigit(*from)) continue;
    if (seen++ < DECISIVE_DIGITS || (*from != '0' && length == DECISIVE_DIGITS)) text[length++] = *from;
  }
  text[length] = 'e';
  *BsbmPutInteger(text + length + 1, decimal->exponent + decimal->digits - length) = '\0';
  return strtod(text, NULL);
}

/* One operation on exact operands rounds correctly (Clinger). In extended precision the result is rounded twice,
   which is harmless unless it lies next to the midpoint of two doubles. */
static double Convert(const Decimal *decimal)
{
  const long power = labs(decimal->exponent);

  if (!decimal->digits) return 0;
  if (decimal->digits > EXACT_DIGITS || power > LONG_POWER) return ConvertSlowly(decimal);
  if (decimal->mantissa <= (uint64_t)1 << DBL_MANT_DIG && power <= DOUBLE_POWER && FLT_EVAL_METHOD == 0) {
    const double mantissa = (double)decimal->mantissa, scale = (double)POWERS[power];

    return decimal->exponent < 0 ? mantissa / scale : mantissa * scale;
  }
  if (LDBL_MANT_DIG >= 64) {
    const long double mantissa = (long double)decimal->mantissa;
    const long double value = decimal->exponent < 0 ? mantissa / POWERS[power] : mantissa * POWERS[power];
    const long double slack = value * 0x1p-62L;

    if ((double)(value - slack) == (double)(value + slack)) return (double)value;
  }
  return ConvertSlowly(decimal);
}

static const char *ScanDigits(const char *at, Decimal *decimal)
{
  uint64_t mantissa = decimal->mantissa;
  const char *first;

  if (!decimal->digits) {
    while (*at == '0') at++;
    decimal->start = at;
  }
  for (first = at; BsbmIsDigit(*at); at++) mantissa = 10 * mantissa + (uint64_t)(*at - '0');
  decimal->mantissa = mantissa;
  decimal->digits += at - first;
  return at;
}

/* Fortran writes D or Q for E, and no letter at all before an exponent of three digits. */
static bool ScanExponent(const char *at, bool has_point, long *exponent)
{
  const char letter = BsbmLower(*at);
  const bool lettered = letter == 'e' || letter == 'd' || letter == 'q';
  const char *sign = at + lettered, *first = sign + (*sign == '-' || *sign == '+');
  long value = 0;

  for (at = first; BsbmIsDigit(*at); at++) value = PetscMin(10 * value + (*at - '0'), 10L * FAR_EXPONENT);
  *exponent += *sign == '-' ? -value : value;
  return !*at && at > first && (lettered || (has_point && first > sign && at - first == 3 && *first != '0'));
}

static BsbmCell ParseWord(const char text[], const char unsigned_text[], double sign)
{
  if (BsbmIsOneOf(unsigned_text, "inf infinity 1.#inf \u221e")) return (BsbmCell){.value = sign * INFINITY};
  if (!*text || BsbmIsOneOf(unsigned_text, "nan nan(ind) 1.#ind 1.#qnan") ||
      BsbmIsOneOf(text, "na n/a #n/a <na> null none missing ."))
    return (BsbmCell){.kind = BSBM_CELL_MISSING, .value = NAN};
  return (BsbmCell){.kind = BSBM_CELL_WORD, .value = NAN};
}

static const char *SkipSign(const char text[], double *sign)
{
  static const char minus[] = "\u2212";
  const bool typeset = *text == minus[0] && strncmp(text, minus, sizeof minus - 1) == 0;

  *sign = 1 - 2 * (typeset | (*text == '-'));
  return text + (typeset ? sizeof minus - 1 : (size_t)((*text == '-') | (*text == '+')));
}

BsbmCell BsbmParseCell(const char text[])
{
  BsbmCell cell = {.kind = BSBM_CELL_NUMBER};
  Decimal decimal = {0};
  double sign;
  const char *first = SkipSign(text, &sign), *at = ScanDigits(first, &decimal);
  const long leading = at - first;

  if (*at == '.' || *at == ',') {
    const char *fraction = at + 1;

    cell.mark = *at;
    at = ScanDigits(fraction, &decimal);
    decimal.exponent = fraction - at;
    cell.groupable = decimal.exponent == -3 && leading >= 1 && leading <= 3 && *first != '0' && !*at;
  }
  if ((!leading && !decimal.exponent) || (*at && !ScanExponent(at, cell.mark, &decimal.exponent)))
    return ParseWord(text, first, sign);
  cell.value = sign * Convert(&decimal);
  cell.digits = (int)PetscMin(decimal.digits, DECISIVE_DIGITS);
  cell.integer = !cell.mark && !*at;
  cell.scaled = decimal.exponent > 0;
  return cell;
}

bool BsbmParseInteger(const char text[], PetscInt64 *value)
{
  const char *first = text + (*text == '-' || *text == '+');
  Decimal decimal = {0};
  const char *end = ScanDigits(first, &decimal);

  if (*end || end == first || decimal.digits > EXACT_DIGITS || decimal.mantissa > INT64_MAX) return false;
  *value = *text == '-' ? -(PetscInt64)decimal.mantissa : (PetscInt64)decimal.mantissa;
  return true;
}

bool BsbmParseWhole(const char text[], PetscInt64 *value)
{
  BsbmCell cell;

  if (BsbmParseInteger(text, value)) return true;
  if (!strpbrk(text, ".+")) return false;
  cell = BsbmParseCell(text);
  if (!(fabs(cell.value) < 0x1p53) || cell.value != floor(cell.value)) return false;
  *value = (PetscInt64)cell.value;
  return true;
}

char *BsbmPutInteger(char *to, PetscInt64 value)
{
  uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
  char *end;

  if (value < 0) *to++ = '-';
  end = to + 1;
  for (uint64_t bound = 10; rest >= bound; bound *= 10) end++;
  for (char *at = end; at > to; rest /= 10) *--at = (char)('0' + rest % 10);
  return end;
}

char *BsbmPutReal(char *to, PetscReal value)
{
  const int length = snprintf(to, BSBM_REAL_BYTES, "%.17g", value);
  char *comma = memchr(to, ',', (size_t)length);

  if (comma) *comma = '.';
  return to + length;
}

char *BsbmPutProbability(char *to, PetscReal value)
{
  const PetscInt64 millionths = (PetscInt64)(fmin(fmax(value, 0), 1) * 1e6 + 0.5);
  char *end = BsbmPutInteger(to + 1, 1000000 + millionths % 1000000); /* its leading 1 gives way to the point */

  to[0] = (char)('0' + millionths / 1000000);
  to[1] = '.';
  return end;
}
