/* The LAPACK routines that PETSc's header declares in some versions and not in others. They get names of their own, so
   that no declaration clashes. */
#ifndef BSBM_CORE_LAPACK_H
#define BSBM_CORE_LAPACK_H

#include "core/base.h"

#include <petscblaslapack.h>

#define BSBM_LAPACK(lower, upper) __asm__(PetscStringize(__USER_LABEL_PREFIX__) PetscStringize(PETSCBLAS(lower, upper)))

typedef const PetscBLASInt *LapackSize;

void LapackSyevd(const char *job, const char *half, LapackSize n, PetscReal *A, LapackSize lda, PetscReal *values,
                 PetscReal *work, LapackSize room, PetscBLASInt *integers, LapackSize integer_room, PetscBLASInt *info)
    BSBM_LAPACK(syevd, SYEVD);
void LapackGesdd(const char *job, LapackSize m, LapackSize n, PetscReal *A, LapackSize lda, PetscReal *values,
                 PetscReal *U, LapackSize ldu, PetscReal *Vt, LapackSize ldvt, PetscReal *work, LapackSize room,
                 PetscBLASInt *integers, PetscBLASInt *info) BSBM_LAPACK(gesdd, GESDD);
void LapackGeqp3(LapackSize m, LapackSize n, PetscReal *A, LapackSize lda, PetscBLASInt *pivots, PetscReal *tau,
                 PetscReal *work, LapackSize room, PetscBLASInt *info) BSBM_LAPACK(geqp3, GEQP3);
void LapackTpqrt(LapackSize m, LapackSize n, LapackSize l, LapackSize nb, PetscReal *A, LapackSize lda, PetscReal *B,
                 LapackSize ldb, PetscReal *T, LapackSize ldt, PetscReal *work, PetscBLASInt *info)
    BSBM_LAPACK(tpqrt, TPQRT);
void LapackGebrd(LapackSize m, LapackSize n, PetscReal *A, LapackSize lda, PetscReal *diagonal, PetscReal *above,
                 PetscReal *tau_left, PetscReal *tau_right, PetscReal *work, LapackSize room, PetscBLASInt *info)
    BSBM_LAPACK(gebrd, GEBRD);
void LapackOrmbr(const char *factor, const char *side, const char *op, LapackSize m, LapackSize n, LapackSize k,
                 PetscReal *A, LapackSize lda, const PetscReal *tau, PetscReal *C, LapackSize ldc, PetscReal *work,
                 LapackSize room, PetscBLASInt *info, size_t factor_length, size_t side_length, size_t op_length)
    BSBM_LAPACK(ormbr, ORMBR);
void LapackBdsqr(const char *half, LapackSize n, LapackSize right_columns, LapackSize left_rows, LapackSize columns,
                 PetscReal *diagonal, PetscReal *above, PetscReal *Vt, LapackSize ldvt, PetscReal *U, LapackSize ldu,
                 PetscReal *C, LapackSize ldc, PetscReal *work, PetscBLASInt *info) BSBM_LAPACK(bdsqr, BDSQR);
void LapackPotrs(const char *half, LapackSize n, LapackSize columns, const PetscReal *A, LapackSize lda, PetscReal *B,
                 LapackSize ldb, PetscBLASInt *info) BSBM_LAPACK(potrs, POTRS);

/* LAPACK's work space, in multiples of a matrix's order: ample for any block size that it may choose. */
enum { BSBM_LAPACK_WORK = 70 };

#define BsbmCheckLapack(info, what)                                                                                    \
  PetscCheck(!(info), PETSC_COMM_SELF, PETSC_ERR_LIB, "LAPACK's " what " failed with code %d", (int)(info))

#endif
