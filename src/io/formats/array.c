#include "io/formats/array.h"

#include <float.h>

enum { PIECE_BYTES = 1 << 16 };

void BsbmSwapBytes(void *items, size_t count, size_t bytes)
{
  for (char *item = items; count--; item += bytes) {
    if (bytes == sizeof(uint64_t)) {
      uint64_t word;

      memcpy(&word, item, sizeof word);
      word = __builtin_bswap64(word);
      memcpy(item, &word, sizeof word);
      continue;
    }
    for (size_t low = 0, high = bytes - 1; low < high; low++, high--) {
      const char byte = item[low];

      item[low] = item[high];
      item[high] = byte;
    }
  }
}

/* NumPy's longdouble is whatever C's was on the machine that wrote it; it is read as this machine's. */
bool BsbmArrayIsReadable(const BsbmArray *array)
{
  const size_t bytes = array->bytes;

  if (array->kind == 'f') return bytes == 2 || bytes == 4 || bytes == 8 || bytes == sizeof(long double);
  if (array->kind == 'i' || array->kind == 'u') return bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
  return array->kind == 'b' && bytes == 1;
}

PetscReal BsbmFloatPrecision(size_t bytes)
{
  return bytes <= 2 ? 0x1p-11 : bytes < sizeof(double) ? FLT_EPSILON / 2 : 0;
}

static double FromHalf(uint16_t bits)
{
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double special = fraction ? NAN : INFINITY;
  const double size = exponent == 31 ? special : exponent ? ldexp(fraction + 1024, exponent - 25) : fraction * 0x1p-24;

  return bits >> 15 ? -size : size;
}

#define CONVERT_IF(condition, type, function)                                                                          \
  if ((condition) && array->bytes == sizeof(type)) {                                                                   \
    for (size_t i = 0; i < count; i++) values[i] = (PetscReal)function(((const type *)items)[i]);                      \
    return;                                                                                                            \
  }

void BsbmArrayConvert(const BsbmArray *array, void *items, size_t count, PetscReal values[])
{
  if (array->big_endian != BSBM_BIG_ENDIAN) BsbmSwapBytes(items, count, array->bytes);
  if (items == values) return;
  CONVERT_IF(array->kind == 'f', uint16_t, FromHalf)
  CONVERT_IF(array->kind == 'f', float, )
  CONVERT_IF(array->kind == 'f', double, )
  CONVERT_IF(array->kind == 'f', long double, )
  CONVERT_IF(array->kind == 'i', int8_t, )
  CONVERT_IF(array->kind == 'i', int16_t, )
  CONVERT_IF(array->kind == 'i', int32_t, )
  CONVERT_IF(array->kind == 'i', int64_t, )
  CONVERT_IF(array->kind == 'b', uint8_t, !!)
  CONVERT_IF(true, uint8_t, )
  CONVERT_IF(true, uint16_t, )
  CONVERT_IF(true, uint32_t, )
  CONVERT_IF(true, uint64_t, )
}

PetscErrorCode BsbmArrayRead(const BsbmSource *source, const BsbmArray *array, PetscInt64 first, size_t count,
                             PetscReal values[])
{
  const bool in_place = array->kind == 'f' && array->bytes == sizeof *values;
  _Alignas(max_align_t) char piece[PIECE_BYTES];

  for (size_t done = 0, step; done < count; done += step) {
    void *items = in_place ? (void *)(values + done) : piece;

    step = in_place ? count : PetscMin(count - done, PIECE_BYTES / array->bytes);
    PetscCall(BsbmSourceReadAt(source, array->offset + (first + (PetscInt64)done) * (PetscInt64)array->bytes, items,
                               step * array->bytes));
    BsbmArrayConvert(array, items, step, values + done);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmRequireLength(const BsbmSource *source, double end, const char what[])
{
  BsbmRequire(end <= (double)source->size,
              "%s is cut off, or its header is wrong: %s would take %.15g bytes, and it has %" PetscInt64_FMT
              "; copy or write it again",
              source->path, what, end, source->size);
  return PETSC_SUCCESS;
}
