/* Small dense matrices on one rank, stored row by row, through the BLAS and LAPACK that PETSc uses. */
#ifndef BSBM_CORE_DENSE_H
#define BSBM_CORE_DENSE_H

#include "core/base.h"

/* Compile a hot loop for each of these instruction sets, and choose when the program starts. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define BSBM_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define BSBM_VECTORIZED
#endif

/* C (m x n) = op(A) op(B), where op(A) is m x inner; "N" leaves a matrix as it is and "T" transposes it. */
PetscErrorCode BsbmDenseMultiply(const char op_a[], const char op_b[], PetscInt m, PetscInt n, PetscInt inner,
                                 const PetscReal A[], const PetscReal B[], PetscReal C[]);

/* The eigenvalues of the symmetric n x n matrix A, rising. Row i of A becomes the eigenvector of values[i]. */
PetscErrorCode BsbmDenseEigen(PetscInt n, PetscReal A[], PetscReal values[]);

/* A = U diag(values) Vt for the n x n matrix A, with the values falling. U takes the place of A. */
PetscErrorCode BsbmDenseSVD(PetscInt n, PetscReal A[], PetscReal values[], PetscReal Vt[]);

/* out = the transpose of the rows x columns matrix `in`. */
void BsbmTranspose(PetscInt rows, PetscInt columns, const PetscReal in[], PetscReal out[]);

PetscReal BsbmDot(PetscInt count, const PetscReal x[], const PetscReal y[]);
PetscReal BsbmTotal(PetscInt count, const PetscReal x[]);

#endif
