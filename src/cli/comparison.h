/* -oracle and -covariance_error: an inference beside what the graph and the model would have shown. */
#ifndef BSBM_CLI_COMPARISON_H
#define BSBM_CLI_COMPARISON_H

#include "cli/simulation.h"
#include "model/theory.h"

typedef struct {
  bool oracle, covariance;
  BsbmObservation observation;         /* its constants */
  PetscInt groups, *labels;            /* the oracle's partition of the present graph, kept while k stays the same */
  PetscReal overlap, agreement, error; /* NaN where not measured */
  BsbmBounds bounds;
} Comparison;

/* -epsilon and -bound_constant. */
PetscErrorCode ConstantsFromOptions(BsbmObservation *observation);

PetscErrorCode ComparisonFromOptions(Comparison *comparison);

/* Measure what was asked for, for a solved inference of the snapshots X. Collective. */
PetscErrorCode ComparisonMake(Comparison *comparison, const Source *source, const Simulation *simulation,
                              BsbmInference inference, Mat X);

/* Into the summary and the document. */
void ComparisonReport(Session *session, const Comparison *comparison);

/* Forget the graph. */
PetscErrorCode ComparisonClear(Comparison *comparison);

#endif
