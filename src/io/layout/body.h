/* What the values of a wide table are like: the cells below its first row and right of its first column. */
#ifndef BSBM_IO_LAYOUT_BODY_H
#define BSBM_IO_LAYOUT_BODY_H

#include "io/layout/sample.h"

/* How long a pattern must run before it is unlikely to be chance. */
enum { BSBM_SHORT_RUN = 3, BSBM_RUN = 5, BSBM_LONG_RUN = 12 };
/* Numbers this many times the size of all values are not values. */
enum { BSBM_OUT_OF_PROPORTION = 10 };

typedef struct {
  bool real;      /* most are written with a point or an exponent */
  PetscReal most; /* the largest absolute value */
} BsbmBody;

static inline BsbmBody BsbmSampleBody(const BsbmSample *sample)
{
  PetscInt numbers = 0, integers = 0;
  PetscReal most = 0;

  for (PetscInt i = 1; i < sample->rows; i++) {
    const BsbmRun run = BsbmSampleAcross(sample, i, 1, sample->width);

    numbers += run.numbers;
    integers += run.integers;
    most = fmax(most, run.most);
  }
  return (BsbmBody){.real = 2 * integers < numbers, .most = most};
}

#endif
