#include "cli/simulation.h"

#include "cli/console.h"
#include "cli/options/options.h"
#include "core/parallel.h"
#include "dynamics/dynamics.h"

PetscErrorCode FilterFromOptions(Session *session, BsbmFilter *filter)
{
  PetscReal alpha[BSBM_MAX_FILTER_ORDER + 1] = {0};
  List list;

  PetscCall(OptionReal("-filter_identity", -INFINITY, &alpha[0]));
  PetscCall(OptionReals("-filter", -INFINITY, &list));
  PetscCall(PetscArraycpy(alpha + 1, list.value, PetscMin(list.count, BSBM_MAX_FILTER_ORDER)));
  PetscCall(PetscFree(list.value));
  PetscCall(BsbmFilterSet(filter, list.count, alpha));
  if (!BsbmFilterIsStable(filter))
    PetscCall(BsbmNotesAdd(&session->report.warnings,
                           "the filter reaches |f| = %.4g on [-1, 1], so the states can grow without bound and the "
                           "paper's theory does not hold: scale -filter so that |f| <= 1",
                           BsbmFilterMaximum(filter, -1, 1)));
  return PETSC_SUCCESS;
}

PetscErrorCode DynamicsFromOptions(Session *session, Simulation *simulation)
{
  *simulation = (Simulation){.sample_groups = 1};
  PetscCall(OptionRequire("-samples"));
  PetscCall(OptionRequire("-time"));
  PetscCall(FilterFromOptions(session, &simulation->filter));
  PetscCall(OptionWord("-initial", &simulation->initial));
  PetscCall(OptionWord("-kernel", &simulation->kernel));
  PetscCall(OptionReal("-noise", 0, &simulation->noise));
  return OptionSeed(&simulation->seed);
}

PetscErrorCode SimulationFromOptions(Session *session, Simulation *simulation)
{
  PetscInt ranks = BsbmSize(session->comm);

  PetscCall(DynamicsFromOptions(session, simulation));
  PetscCall(OptionInteger("-samples", 1, &simulation->samples));
  PetscCall(OptionInteger("-time", 0, &simulation->time));
  PetscCall(OptionInteger("-sample_groups", 1, &simulation->sample_groups));
  PetscCall(OptionInteger("-for_ranks", 1, &ranks));
  BsbmRequire(simulation->sample_groups <= PetscMin(ranks, simulation->samples),
              "-sample_groups %" PetscInt_FMT " is more than the %" PetscInt_FMT " rank(s) and %" PetscInt_FMT
              " sample(s) allow: every group needs one of each",
              simulation->sample_groups, ranks, simulation->samples);
  return PETSC_SUCCESS;
}

PetscErrorCode SimulationCreateDynamics(const Simulation *simulation, BsbmGraph graph, BsbmDynamics *dynamics)
{
  PetscCall(BsbmDynamicsCreate(graph, dynamics));
  PetscCall(BsbmDynamicsSetFilter(*dynamics, simulation->filter.order, simulation->filter.alpha));
  PetscCall(BsbmDynamicsSetInitial(*dynamics, (BsbmInitial)simulation->initial, simulation->seed));
  PetscCall(BsbmDynamicsSetKernel(*dynamics, (BsbmKernel)simulation->kernel));
  return BsbmDynamicsSetSampleGroups(*dynamics, simulation->sample_groups);
}

static PetscErrorCode Describe(Session *session, const Simulation *simulation, BsbmDynamics dynamics)
{
  const BsbmGraph graph = dynamics->graph;
  const bool panel = dynamics->kernel == BSBM_KERNEL_PANEL;
  const double flops =
      2.0 * (double)graph->nonzeros * simulation->samples * simulation->time * simulation->filter.order;
  PetscReal most[3] = {dynamics->seconds, (PetscReal)dynamics->halo.bytes, (PetscReal)dynamics->halo.messages};

  PetscCall(BsbmMax(session->comm, 3, most));
  session->seconds.diffusion = most[0];
  if (panel)
    SessionRecord(session, "halo_per_rank",
                  json_pack("{sI sI}", "bytes", (json_int_t)most[1], "messages", (json_int_t)most[2]));
  ConsoleSay("dynamics", "%" PetscInt_FMT " samples to time %" PetscInt_FMT " in %.3g s (%s kernel, %.3g Gflop/s)",
             simulation->samples, simulation->time, session->seconds.simulate,
             panel ? BsbmInstructionsName(dynamics->instructions) : "PETSc", most[0] > 0 ? flops / most[0] / 1e9 : 0);
  return PETSC_SUCCESS;
}

PetscErrorCode SimulationRun(Session *session, const Simulation *simulation, BsbmGraph graph, Mat *X)
{
  BsbmDynamics dynamics;
  BsbmTimer timer;

  ConsoleProgress("initial states", 0, NULL);
  PetscCall(BsbmTimerBegin(session->comm, "BsbmSimulate", &timer));
  PetscCall(SimulationCreateDynamics(simulation, graph, &dynamics));
  PetscCall(BsbmDynamicsSetMonitor(dynamics, ConsoleProgress, NULL));
  PetscCall(BsbmDynamicsSimulate(dynamics, simulation->samples, simulation->time, X));
  PetscCall(BsbmSnapshotsAddNoise(*X, simulation->noise, simulation->seed));
  PetscCall(BsbmTimerEnd(&timer, &session->seconds.simulate));
  PetscCall(Describe(session, simulation, dynamics));
  return BsbmDynamicsDestroy(&dynamics);
}
