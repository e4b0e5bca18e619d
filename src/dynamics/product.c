#include "dynamics/product.h"

/* A random row of a large panel misses every cache, so the loop asks for rows this far ahead. */
enum { MAX_WIDTH = 32, PREFETCH_DOUBLES = 1024, PREFETCH_LOCALITY = 3 };
_Static_assert(PREFETCH_DOUBLES / 8 <= BSBM_ROW_PADDING, "the look-ahead must stay within the padding");

#define UNROLLED _Pragma("GCC unroll 16")

#define LANES 2
#define TARGET
#define NAMED(name) name##Portable
#include "dynamics/product_loop.h"

#ifdef __x86_64__
#define LANES 4
#define TARGET __attribute__((target("avx2")))
#define NAMED(name) name##Avx2
#include "dynamics/product_loop.h"

#define LANES 8
#define TARGET __attribute__((target("avx512f")))
#define NAMED(name) name##Avx512
#include "dynamics/product_loop.h"
#else
#define RunAvx2 RunPortable
#define RunAvx512 RunPortable
#endif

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

void BsbmProductRun(BsbmInstructions instructions, const BsbmProduct *product)
{
  static void (*const run[])(const BsbmProduct *) = {RunPortable, RunAvx2, RunAvx512};

  run[instructions](product);
}
