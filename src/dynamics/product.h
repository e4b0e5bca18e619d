/* The inner loop: sparse rows times a panel of samples that is stored row by row. Not collective. */
#ifndef BSBM_DYNAMICS_PRODUCT_H
#define BSBM_DYNAMICS_PRODUCT_H

#include "graph/graph.h"

typedef enum { BSBM_INSTRUCTIONS_PORTABLE, BSBM_INSTRUCTIONS_AVX2, BSBM_INSTRUCTIONS_AVX512 } BsbmInstructions;

/* With sum[i] the sum over row i of value * in[column], plus out[i] if `resume`:
     out[i] = gain * factor[i] * sum[i] + blend * origin[i].
   A NULL `value` or `factor` stands for ones, and `origin` is not read if `blend` is 0. */
typedef struct {
  PetscInt rows, width; /* the width is 8, 16 or 32, and panels are aligned to 64 bytes */
  BsbmRows matrix;
  const PetscReal *in, *origin, *factor;
  PetscReal *out;
  PetscReal gain, blend;
  bool resume;
} BsbmProduct;

/* Asked at run time, because login and compute nodes differ. */
BsbmInstructions BsbmInstructionsBest(void);
const char *BsbmInstructionsName(BsbmInstructions instructions);

void BsbmProductRun(BsbmInstructions instructions, const BsbmProduct *product);

#endif
