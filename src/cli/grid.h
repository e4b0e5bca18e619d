/* The points of a sweep, from the comma lists among its options. Not collective. */
#ifndef BSBM_CLI_GRID_H
#define BSBM_CLI_GRID_H

#include "cli/trial.h"

/* A point is one choice from each of the three lists that change the graph; the plan holds the other three. */
typedef struct {
  List nodes, groups, snr;
  TrialPlan plan;
  PetscInt trials;
} Grid;

PetscErrorCode GridFromOptions(Session *session, Grid *grid);
size_t GridPoints(const Grid *grid);
Shape GridShape(const Grid *grid, size_t point);
PetscErrorCode GridDestroy(Grid *grid);

#endif
