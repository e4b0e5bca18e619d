#include "dynamics/product.h"

/* A random row of a large panel misses every cache, so the loop asks for rows this many cache lines ahead. */
enum { CACHE_LINE = 64, LINES_AHEAD = 128 };
_Static_assert(LINES_AHEAD <= (int)BSBM_ROW_PADDING, "the look-ahead must stay within the padding");

enum { MOST_VECTORS = 16 }; /* in a row: the widest one, in the narrowest vectors */

#define UNROLLED _Pragma("GCC unroll 16")

#define VALUE double
#define TAKES_SHIFT false
#define TYPED(name) name##Double
#include "dynamics/product_sets.h"

#define VALUE float
#define TAKES_SHIFT true
#define TYPED(name) name##Single
#include "dynamics/product_sets.h"

BsbmInstructions BsbmInstructionsBest(void)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return BSBM_INSTRUCTIONS_AVX512;
  if (__builtin_cpu_supports("avx2")) return BSBM_INSTRUCTIONS_AVX2;
#endif
  return BSBM_INSTRUCTIONS_PORTABLE;
}

const char *BsbmInstructionsName(BsbmInstructions instructions)
{
  static const char *const names[] = {"portable", "AVX2", "AVX-512"};

  return names[instructions];
}

void BsbmProductRun(BsbmInstructions instructions, const BsbmProduct *product, PetscInt from, PetscInt to,
                    BsbmMoments *moments)
{
  if (product->precision == BSBM_PRECISION_SINGLE) RunSingle(instructions, product, from, to, moments);
  else RunDouble(instructions, product, from, to, moments);
}
