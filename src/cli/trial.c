#include "cli/trial.h"

#include "cli/analysis.h"
#include "cluster/match.h"
#include "core/block.h"
#include "core/parallel.h"
#include "core/random.h"
#include "graph/graph.h"

typedef struct {
  const Shape *shape;
  const Source *source;
  size_t number;
  Simulation simulation; /* with the samples and the time of the row in hand */
  Comparison comparison;
  BsbmInference inference;
} Trial;

/* Below 2^31, so that every spreadsheet and language reads it as a whole number. */
uint64_t TrialSeed(const TrialPlan *plan, size_t trial)
{
  BsbmStream stream = BsbmStreamOpen(plan->simulation.seed, BSBM_PURPOSE_TRIAL, 0, 0);

  return (BsbmStreamBits(&stream) + trial) & INT32_MAX;
}

static void Identify(const Trial *t, PetscReal method, PetscReal cell[])
{
  const BsbmModel model = t->source->model;
  PetscReal a, b;

  for (int c = 0; c < COLUMN_COUNT; c++) cell[c] = NAN;
  cell[COLUMN_NODES] = t->source->network.graph->nodes;
  cell[COLUMN_GROUPS] = model && !OptionGiven("-groups") ? model->groups : t->shape->groups;
  cell[COLUMN_SNR] = t->shape->snr;
  if (isnan(t->shape->snr) && model && BsbmModelIsPlanted(model, &a, &b))
    cell[COLUMN_SNR] = PetscSqr(a - b) / (model->groups * (a + (model->groups - 1) * b));
  cell[COLUMN_SAMPLES] = t->simulation.samples;
  cell[COLUMN_TIME] = t->simulation.time;
  cell[COLUMN_METHOD] = method;
  cell[COLUMN_TRIAL] = (PetscReal)t->number;
  cell[COLUMN_SEED] = (PetscReal)t->simulation.seed;
}

/* The relative Frobenius error, with the groups matched to the true ones. */
static PetscErrorCode OmegaError(const Trial *t, const PetscInt labels[], PetscReal cell[])
{
  const BsbmNetwork *network = &t->source->network;
  const PetscReal *omega, *errors, *truth = t->source->model->omega;
  PetscReal wrong = 0, whole = 0, covered = 0;
  PetscInt k, *match;

  PetscCall(BsbmInferenceGetGroups(t->inference, &k, NULL));
  PetscCall(BsbmInferenceGetOmega(t->inference, &omega, &errors, NULL));
  if (!omega || k != t->source->model->groups) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(k, &match));
  PetscCall(BsbmMatchGroups(network->graph->comm, network->graph->rows, labels, network->truth, k, match));
  for (PetscInt g = 0; g < k; g++)
    for (PetscInt h = 0; h < k; h++) {
      const PetscReal miss = omega[g * k + h] - truth[match[g] * k + match[h]];

      wrong += miss * miss;
      covered += h <= g && fabs(miss) <= 1.96 * errors[g * k + h];
      whole += PetscSqr(truth[g * k + h]);
    }
  cell[COLUMN_ERROR_OMEGA] = sqrt(wrong / whole);
  cell[COLUMN_OMEGA_COVERAGE] = 2 * covered / (k * (k + 1));
  PetscCall(PetscFree(match));
  return PETSC_SUCCESS;
}

static PetscErrorCode MeasureConfidence(const Trial *t, PetscInt groups, PetscReal cell[])
{
  const BsbmNetwork *network = &t->source->network;
  const BsbmGraph graph = network->graph;
  PetscReal counts[2] = {0, 0}, matched; /* confident; and right as well */
  const PetscReal *confidence;
  const PetscInt *labels;
  BsbmTable table = {0};
  PetscInt *match;

  PetscCall(BsbmInferenceGetLabels(t->inference, &labels, &confidence));
  PetscCall(PetscMalloc1(groups, &match));
  for (PetscInt g = 0; g < groups; g++) match[g] = -1;
  PetscCall(BsbmTabulate(graph->comm, graph->rows, labels, network->truth, &table));
  PetscCall(BsbmBestMatch(&table, &matched, match));
  for (PetscInt i = 0; i < graph->rows; i++) {
    if (!(confidence[i] > 0.9) || network->truth[i] < 0) continue;
    counts[0]++;
    counts[1] += match[labels[i]] == network->truth[i];
  }
  PetscCall(BsbmSum(graph->comm, 2, counts));
  if (cell[COLUMN_METHOD] == BSBM_METHOD_REFINED) cell[COLUMN_CONFIDENT] = counts[0] / graph->nodes;
  cell[COLUMN_CONFIDENT_ACCURACY] = counts[0] > 0 ? counts[1] / counts[0] : NAN;
  PetscCall(PetscFree(match));
  return PetscFree(table.cell);
}

static PetscErrorCode MeasureEstimates(const Trial *t, PetscReal cell[])
{
  const BsbmGraph graph = t->source->network.graph;
  PetscReal a, b, estimate, degree = (PetscReal)graph->nonzeros / graph->nodes;
  PetscBool estimated;

  if (t->source->model) PetscCall(BsbmModelGetDegree(t->source->model, &degree));
  PetscCall(BsbmInferenceGetDegree(t->inference, &cell[COLUMN_DEGREE], &estimated));
  if (estimated) cell[COLUMN_ERROR_DEGREE] = fabs(cell[COLUMN_DEGREE] / degree - 1);
  if (!t->source->model || !BsbmModelIsPlanted(t->source->model, &a, &b)) return PETSC_SUCCESS;
  for (int e = BSBM_ESTIMATOR_EIGENVALUE; e <= BSBM_ESTIMATOR_CORRECTED; e++) {
    PetscCall(BsbmInferenceGetPlanted(t->inference, (BsbmEstimator)e, &estimate, NULL));
    cell[COLUMN_ERROR_EIGENVALUE + e] = fabs(estimate / a - 1);
  }
  cell[COLUMN_ERROR_DIFFERENCE] = cell[COLUMN_ERROR_PARTITION] - cell[COLUMN_ERROR_EIGENVALUE];
  return PETSC_SUCCESS;
}

static PetscErrorCode Measure(Trial *t, Mat X, PetscReal cell[])
{
  const BsbmNetwork *network = &t->source->network;
  BsbmScores scores = {NAN, NAN, NAN, NAN};
  PetscInt groups, warnings;
  const PetscInt *labels;

  PetscCall(BsbmInferenceGetGroups(t->inference, &groups, NULL));
  PetscCall(BsbmInferenceGetLabels(t->inference, &labels, NULL));
  PetscCall(BsbmInferenceGetWarnings(t->inference, &warnings, NULL));
  if (network->truth) PetscCall(BsbmScore(network->graph->comm, network->graph->rows, labels, network->truth, &scores));
  if (t->source->model) PetscCall(OmegaError(t, labels, cell));
  if (network->truth) PetscCall(MeasureConfidence(t, groups, cell));
  PetscCall(MeasureEstimates(t, cell));
  PetscCall(ComparisonMake(&t->comparison, t->source, &t->simulation, t->inference, X));
  cell[COLUMN_OVERLAP] = scores.overlap;
  cell[COLUMN_ACCURACY] = scores.accuracy;
  cell[COLUMN_ARI] = scores.ari;
  cell[COLUMN_NMI] = scores.nmi;
  cell[COLUMN_GROUPS_FOUND] = groups;
  cell[COLUMN_ORACLE_OVERLAP] = t->comparison.overlap;
  cell[COLUMN_ORACLE_AGREEMENT] = t->comparison.agreement;
  cell[COLUMN_COVARIANCE_ERROR] = t->comparison.error;
  cell[COLUMN_COVARIANCE_BOUND] = t->comparison.bounds.covariance.value;
  cell[COLUMN_WARNINGS] = warnings;
  return PETSC_SUCCESS;
}

/* The first samples of the trajectory with their noise: what `run` would have seen. */
static PetscErrorCode Observe(const Simulation *simulation, Mat states, Mat *X)
{
  BsbmBlock from, to;

  PetscCall(BsbmBlockOpenRead(states, &from));
  if (from.columns == simulation->samples && simulation->noise == 0) {
    PetscCall(PetscObjectReference((PetscObject)(*X = states)));
    return BsbmBlockCloseRead(states, &from);
  }
  PetscCall(BsbmBlockCreate(from.comm, from.rows, from.nodes, simulation->samples, X));
  PetscCall(BsbmBlockOpen(*X, &to));
  for (PetscInt j = 0; j < to.columns; j++)
    PetscCall(PetscArraycpy(BsbmBlockColumn(&to, j), BsbmBlockColumn(&from, j), to.rows));
  PetscCall(BsbmBlockClose(*X, &to));
  PetscCall(BsbmBlockCloseRead(states, &from));
  return BsbmSnapshotsAddNoise(*X, simulation->noise, simulation->seed);
}

/* Snapshots that the inference refuses, such as those of a graph without edges, leave their measurements empty. */
static PetscErrorCode InferEach(Trial *t, const List *methods, Mat states, BsbmRow rows[])
{
  Mat X;

  PetscCall(Observe(&t->simulation, states, &X));
  PetscCall(BsbmInferenceSetTime(t->inference, t->simulation.time));
  for (PetscInt m = 0; m < methods->count; m++) {
    Identify(t, methods->value[m], rows[m].cell);
    PetscCall(BsbmInferenceSetMethod(t->inference, (BsbmMethod)methods->value[m]));
    const PetscErrorCode outcome = BsbmInferenceSolve(t->inference, X);
    if (outcome == PETSC_ERR_USER_INPUT) continue;
    PetscCall(outcome);
    PetscCall(Measure(t, X, rows[m].cell));
  }
  return MatDestroy(&X);
}

PetscErrorCode TrialRun(const TrialPlan *plan, const Shape *shape, const Source *source, size_t trial, BsbmRow rows[])
{
  const BsbmGraph graph = source->network.graph;
  const List *samples = &plan->samples, *times = &plan->times;
  Trial t = {shape, source, trial, plan->simulation, plan->comparison, NULL};
  BsbmDynamics dynamics;
  Mat states;

  t.simulation.seed = TrialSeed(plan, trial);
  PetscCall(AnalysisCreate(graph->comm, &t.simulation.filter, t.simulation.seed, &t.inference));
  PetscCall(AnalysisInform(t.inference, source->model, graph->nodes, shape->groups, (PetscInt)samples->value[0]));
  PetscCall(SimulationCreateDynamics(&t.simulation, graph, &dynamics));
  PetscCall(BsbmDynamicsSimulate(dynamics, (PetscInt)samples->value[samples->count - 1], 0, &states));
  for (PetscInt i = 0; i < times->count; i++) {
    PetscCall(BsbmDynamicsAdvance(dynamics, (PetscInt)times->value[i] - t.simulation.time, states));
    t.simulation.time = (PetscInt)times->value[i];
    for (PetscInt j = 0; j < samples->count; j++) {
      t.simulation.samples = (PetscInt)samples->value[j];
      PetscCall(InferEach(&t, &plan->methods, states, rows + (size_t)(j * times->count + i) * plan->methods.count));
    }
  }
  PetscCall(MatDestroy(&states));
  PetscCall(BsbmDynamicsDestroy(&dynamics));
  PetscCall(BsbmInferenceDestroy(&t.inference));
  return ComparisonClear(&t.comparison);
}
