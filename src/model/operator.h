/* The matrix that the filter is a polynomial in. */
#ifndef BSBM_MODEL_OPERATOR_H
#define BSBM_MODEL_OPERATOR_H

#include "core/base.h"

/* D^(-1/2) A D^(-1/2); D^(-1) A; A D^(-1); and A over its largest eigenvalue. */
typedef enum {
  BSBM_OPERATOR_NORMALIZED,
  BSBM_OPERATOR_DEGROOT,
  BSBM_OPERATOR_WALK,
  BSBM_OPERATOR_ADJACENCY
} BsbmOperator;

#endif
