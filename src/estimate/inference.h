/* An inference: its settings, and what the last solve found. */
#ifndef BSBM_ESTIMATE_INFERENCE_H
#define BSBM_ESTIMATE_INFERENCE_H

#include "core/notes.h"
#include "core/stage.h"
#include "model/filter.h"

typedef struct {
  PetscInt groups, restarts, time;
  BsbmMethod method;
  BsbmCentering centering;
  bool standardize, disassortative, allow_low_rank;
  uint64_t seed;
  PetscReal precision, degree;
  BsbmFilter filter;
} BsbmSettings;

typedef struct {
  PetscReal a, b;
} BsbmPlanted;

typedef struct {
  PetscInt groups; /* 0 until a solve has succeeded */
  PetscInt *sizes, *labels;
  PetscReal *confidence;
  Mat embedding;
  PetscInt value_count;
  PetscReal *values;
  bool centered, degree_estimated;
  PetscReal degree;
  BsbmPlanted planted[BSBM_ESTIMATOR_CORRECTED + 1], planted_errors;
  PetscReal *omega, *omega_errors, *omega_relative;
  BsbmNotes warnings;
  PetscReal seconds[BSBM_STAGE_ESTIMATE + 1];
} BsbmFindings;

struct BsbmInference_ {
  MPI_Comm comm;
  BsbmSettings settings;
  BsbmMonitor monitor;
  BsbmFindings found;
};

/* Free what a solve found, and mark every estimate as missing. Collective. */
PetscErrorCode BsbmFindingsClear(BsbmFindings *found);

/* Refuse a number of groups (or BSBM_GROUPS_AUTO) that a block of this size cannot give. Not collective. */
PetscErrorCode BsbmRequireSolvable(PetscInt nodes, PetscInt samples, PetscInt groups);

#endif
