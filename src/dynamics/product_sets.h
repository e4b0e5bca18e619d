/* The product's loop for each instruction set. product.c includes this once for each precision, with these defined:
   VALUE, the type of a panel's entries; TAKES_SHIFT, whether it is deflated; TYPED(name), a name of this instance. */

#define VECTOR_BYTES sizeof(VALUE)
#define TARGET
#define NAMED(name) TYPED(name##Scalar)
#include "dynamics/product_loop.h"

#define VECTOR_BYTES 16
#define TARGET
#define NAMED(name) TYPED(name##Portable)
#include "dynamics/product_loop.h"

#ifdef __x86_64__
#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2")))
#define NAMED(name) TYPED(name##Avx2)
#include "dynamics/product_loop.h"

#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx512f")))
#define NAMED(name) TYPED(name##Avx512)
#include "dynamics/product_loop.h"
#endif

/* The widest vectors that the processor has and that a row of the panel fills. */
static void TYPED(Run)(BsbmInstructions instructions, const BsbmProduct *product, PetscInt from, PetscInt to,
                       BsbmMoments *moments)
{
  const size_t row_bytes = (size_t)product->width * sizeof(VALUE);
  void (*run)(const BsbmProduct *, PetscInt, PetscInt, BsbmMoments *) = TYPED(RunScalar);

  if (row_bytes >= sizeof(TYPED(VectorPortable))) run = TYPED(RunPortable);
#ifdef __x86_64__
  if (row_bytes >= sizeof(TYPED(VectorAvx2)) && instructions >= BSBM_INSTRUCTIONS_AVX2) run = TYPED(RunAvx2);
  if (row_bytes >= sizeof(TYPED(VectorAvx512)) && instructions >= BSBM_INSTRUCTIONS_AVX512) run = TYPED(RunAvx512);
#else
  (void)instructions;
#endif
  run(product, from, to, moments);
}

#undef VALUE
#undef TAKES_SHIFT
#undef TYPED
