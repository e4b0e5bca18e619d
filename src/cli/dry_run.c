#include "cli/dry_run.h"

#include "cli/console.h"
#include "cli/cost.h"
#include "cli/options/options.h"
#include "cli/peak.h"
#include "core/parallel.h"
#include "graph/graph.h"

enum { GROUPS_ASSUMED = 8 }; /* while k is yet to be found */

static PetscErrorCode Print(Job *job)
{
  job->paper = job->groups && strcmp(OptionText("-method"), "paper") == 0;
  job->timed = OptionGiven("-time");
  PetscCall(OptionInteger("-for_ranks", 1, &job->ranks));
  const Cost cost = CostOf(job);

  ConsoleStart(false); /* this is the answer, which -quiet does not silence */
  ConsoleSay("job", "%.0f nodes, %.0f samples, %" PetscInt_FMT " rank(s) in %" PetscInt_FMT " sample group(s)",
             job->nodes, job->samples, job->ranks, job->sample_groups);
  ConsoleSay("memory", "%.0f bytes (%.3g GB) on the busiest rank", cost.bytes, cost.bytes / 1e9);
  ConsoleSay("total", "%.0f bytes (%.3g GB) on all ranks", cost.total_bytes, cost.total_bytes / 1e9);
  if (job->steps && job->kernel == BSBM_KERNEL_PANEL)
    ConsoleSay("halo", "%.0f bytes in %.0f messages to the busiest rank", cost.halo_bytes, cost.halo_messages);
  ConsoleSay("indices", "64-bit indices are %s, for counts up to %.3g; this build has %d-bit indices",
             cost.largest_count > INT32_MAX ? "needed" : "not needed", cost.largest_count, (int)(8 * sizeof(PetscInt)));
  return PETSC_SUCCESS;
}

/* A given network is costed as a random graph of the same density. */
static PetscErrorCode ModelOfFile(Session *session, const Shape *shape, Source *source)
{
  PetscCall(SourceLoad(session, session->comm, shape, 0, source));
  SourceDescribe(session, source);
  const BsbmGraph graph = source->network.graph;
  const PetscReal degree = (PetscReal)graph->nonzeros / graph->nodes;
  return BsbmModelCreatePlanted(graph->nodes, 1, degree, degree, &source->model);
}

/* `scale` is how many nodes of the job each node of the shape stands for. */
static PetscErrorCode Estimate(Session *session, const Shape *shape, double scale, const Simulation *simulation,
                               PetscInt ranks)
{
  Job job = {.ranks = ranks, .sample_groups = 1, .base_bytes = PeakBytes()};
  Source source = {0};

  PetscCall(ModelFromOptions(session->comm, shape, &source.model));
  if (OptionText("-method"))
    job.groups = shape->groups ? shape->groups : source.model ? source.model->groups : GROUPS_ASSUMED;
  if (!source.model) PetscCall(ModelOfFile(session, shape, &source));
  job.model = source.model;
  job.nodes = round(scale * source.model->nodes);
  if (simulation) {
    job.samples = simulation->samples;
    job.filter_order = simulation->filter.order;
    job.steps = (double)simulation->time * job.filter_order;
    job.sample_groups = PetscMax(1, simulation->sample_groups);
    job.kernel = (BsbmKernel)simulation->kernel;
  }
  PetscCall(Print(&job));
  return SourceDestroy(&source);
}

/* A planted partition beyond this build's indices is costed through a smaller one with the same degrees. */
PetscErrorCode DryRunNetwork(Session *session, const Simulation *simulation)
{
  const double stand_in = 1e9;
  double nodes = 0, scale = 1;
  Shape shape;

  PetscCall(OptionReal("-nodes", 1, &nodes));
  if (nodes >= (double)BSBM_INT_MAX && nodes < 0x1p53 && !OptionGiven("-density")) {
    scale = nodes / stand_in;
    PetscCall(PetscOptionsSetValue(NULL, "-nodes", "1e9"));
  }
  PetscCall(ShapeFromOptions(&shape));
  return Estimate(session, &shape, scale, simulation, BsbmSize(session->comm));
}

PetscErrorCode DryRunTrial(Session *session, const Shape *shape, const Simulation *simulation, PetscInt ranks)
{
  return Estimate(session, shape, 1, simulation, ranks);
}

PetscErrorCode DryRunInference(Session *session, double base_bytes, PetscInt nodes, PetscInt samples, PetscInt groups)
{
  Job job = {.nodes = nodes,
             .samples = samples,
             .groups = groups ? groups : GROUPS_ASSUMED,
             .ranks = BsbmSize(session->comm),
             .sample_groups = 1,
             .base_bytes = base_bytes};

  return Print(&job);
}
