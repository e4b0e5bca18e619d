/* The rows of a sweep, as sweep.csv and summary.csv. Not collective. */
#ifndef BSBM_IO_RESULTS_SWEEP_TABLE_H
#define BSBM_IO_RESULTS_SWEEP_TABLE_H

#include "core/base.h"

/* Scripts may rely on this order: add columns at the end. */
typedef enum {
  COLUMN_NODES,
  COLUMN_GROUPS, /* BSBM_GROUPS_AUTO is written as a word */
  COLUMN_SNR,
  COLUMN_SAMPLES,
  COLUMN_TIME,
  COLUMN_METHOD, /* a BsbmMethod, written as a word */
  COLUMN_TRIAL,
  COLUMN_SEED,
  COLUMN_OVERLAP, /* the first of the measurements */
  COLUMN_ACCURACY,
  COLUMN_ARI,
  COLUMN_NMI,
  COLUMN_GROUPS_FOUND,
  COLUMN_ERROR_EIGENVALUE,
  COLUMN_ERROR_PARTITION,
  COLUMN_ERROR_CORRECTED,
  COLUMN_ERROR_DIFFERENCE,
  COLUMN_ERROR_OMEGA,
  COLUMN_DEGREE,
  COLUMN_ERROR_DEGREE,
  COLUMN_ORACLE_OVERLAP,
  COLUMN_ORACLE_AGREEMENT,
  COLUMN_COVARIANCE_ERROR,
  COLUMN_COVARIANCE_BOUND,
  COLUMN_CONFIDENT, /* the share of the nodes with a confidence above 0.9 */
  COLUMN_CONFIDENT_ACCURACY,
  COLUMN_OMEGA_COVERAGE, /* the share of the 95% intervals that hold the truth */
  COLUMN_WARNINGS,
  COLUMN_COLUMNS, /* of the block. The trials of release 1.0 end before it */
  COLUMN_ERROR_RELATIVE,
  COLUMN_TIME_FOUND,
  COLUMN_DOUBTFUL,
  COLUMN_COUNT
} BsbmColumn;

/* NaN is an empty cell. */
typedef struct {
  PetscReal cell[COLUMN_COUNT];
} BsbmRow;

/* The text is freed with free(). */
PetscErrorCode BsbmRowsFormat(size_t count, const BsbmRow rows[], char *text[]);

/* The mean, standard error and count of each measurement, over each run of `trials` rows. */
PetscErrorCode BsbmRowsSummarize(size_t count, size_t trials, const BsbmRow rows[], char *text[]);

/* Whether the file holds just `count` rows as BsbmRowsFormat writes them. They go to rows[0], rows[stride], ... */
bool BsbmRowsLoad(const char path[], size_t count, size_t stride, BsbmRow rows[]);

#endif
