/* The inner loop: sparse rows times a panel of samples that is stored row by row. Not collective. */
#ifndef BSBM_DYNAMICS_PRODUCT_H
#define BSBM_DYNAMICS_PRODUCT_H

#include "dynamics/layout.h"
#include "graph/graph.h"

enum { BSBM_WIDE_ROW_BYTES = 2 * BSBM_PANEL_ROW_BYTES, BSBM_MAX_PANEL_WIDTH = BSBM_WIDE_ROW_BYTES / sizeof(float) };

typedef enum { BSBM_INSTRUCTIONS_PORTABLE, BSBM_INSTRUCTIONS_AVX2, BSBM_INSTRUCTIONS_AVX512 } BsbmInstructions;

/* Sums over some rows of each column of a panel of floats: of left[i] out[i], and of out[i]^2. */
typedef struct {
  float mean[BSBM_MAX_PANEL_WIDTH], power[BSBM_MAX_PANEL_WIDTH];
} BsbmMoments;

/* With sum[i] the sum over row i of value * in[column], plus out[i] if `resume`:
     out[i] = gain * factor[i] * sum[i] + blend * origin[i] - right[i] * shift.
   A NULL `value` or `factor` stands for ones, and `origin` is not read if `blend` is 0. Only floats take a `shift`. */
typedef struct {
  BsbmPrecision precision;
  PetscInt width; /* a power of two, up to BSBM_WIDE_ROW_BYTES a row; panels are aligned to 64 bytes */
  BsbmRows matrix;
  const void *in, *origin;
  void *out;
  const PetscReal *factor;
  PetscReal gain, blend;
  bool resume;
  const float *shift; /* a panel row, or NULL */
  const PetscReal *left, *right;
} BsbmProduct;

/* Asked at run time, because login and compute nodes differ. */
BsbmInstructions BsbmInstructionsBest(void);
const char *BsbmInstructionsName(BsbmInstructions instructions);

/* Compute the rows from, ..., to - 1, and their moments if there is a shift. */
void BsbmProductRun(BsbmInstructions instructions, const BsbmProduct *product, PetscInt from, PetscInt to,
                    BsbmMoments *moments);

#endif
