/* Compress a tall block into a square factor with the same singular values and right singular vectors. */
#ifndef BSBM_SPECTRAL_COMPRESS_H
#define BSBM_SPECTRAL_COMPRESS_H

#include "prepare/rows.h"

/* On rank 0, fill the column-major s x s matrix R so that R'R = X'X; other ranks use it as workspace. A value of X
   that is not finite leaves one in R. Collective. */
PetscErrorCode BsbmCompress(const BsbmPrepared *X, PetscReal R[]);

#endif
