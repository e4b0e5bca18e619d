#include "cli/cost.h"

#include "cluster/points.h"
#include "cluster/refine.h"
#include "core/parallel.h"
#include "dynamics/dynamics.h"
#include "dynamics/halo.h"

enum { REAL = sizeof(PetscReal), RANKS_EXAMINED = 64 };
/* The bytes of library code and buffers that a rank touches after it has started, measured on tiny jobs. */
enum { CODE = 2000000, PARALLEL_CODE = 3000000, INFERENCE_CODE = 3000000 };

/* One rank's part of the graph. */
typedef struct {
  double rows, nonzeros, halo_nonzeros;
  double ghosts, fetched, senders; /* other ranks' rows that it refers to; that it receives; and from how many */
  bool partly;                     /* whether it fetches only some of a sender's rows */
} Part;

/* A run of nodes, as fractions of all. */
typedef struct {
  double from, to;
} Span;

static PetscInt Capped(double count)
{
  return (PetscInt)fmin(count, INT32_MAX);
}

/* The job's ranks split the nodes evenly, and a member of a sample group takes over the rows of a run of them. */
static Span SpanOf(const Job *job, double member, double members)
{
  return (Span){ceil(member * job->ranks / members) / job->ranks,
                ceil((member + 1) * job->ranks / members) / job->ranks};
}

/* The share of the nodes that lie both in group g and in the span. */
static double Share(BsbmModel model, PetscInt g, Span span)
{
  const double n = model->nodes;

  return fmax(0, fmin(model->start[g + 1] / n, span.to) - fmax(model->start[g] / n, span.from));
}

/* A node of group h has Poisson(reach[h]) neighbours among this rank's rows, and is a ghost unless that is 0. */
static void AddSender(const Job *job, const double reach[], Span sender, Part *part)
{
  const BsbmModel model = job->model;
  const double held = job->nodes * (sender.to - sender.from);
  double needed = 0;

  for (PetscInt h = BsbmModelGroupOf(model, (PetscInt)(sender.from * model->nodes));
       h < model->groups && (double)model->start[h] / model->nodes < sender.to; h++) {
    const double rows = job->nodes * Share(model, h, sender);

    needed -= rows * expm1(-reach[h]);
    part->halo_nonzeros += rows * reach[h];
  }
  const bool partly = needed < BSBM_HALO_WHOLE_SHARE * held;
  part->ghosts += needed;
  part->fetched += partly ? needed : held;
  part->senders -= expm1(-needed);
  part->partly |= partly;
}

static Part PartOf(const Job *job, PetscInt member, PetscInt members)
{
  const BsbmModel model = job->model;
  const Span span = SpanOf(job, member, members);
  double reach[BSBM_MAX_GROUPS] = {0};
  Part part = {.rows = job->nodes * (span.to - span.from)};

  for (PetscInt g = 0; model && g < model->groups; g++) {
    const double share = Share(model, g, span);

    if (share > 0) part.nonzeros += job->nodes * share * BsbmModelGroupDegree(model, g);
    for (PetscInt h = 0; share > 0 && h < model->groups; h++)
      reach[h] += share * model->nodes * model->omega[g * model->groups + h];
  }
  for (PetscInt sender = 0; model && sender < members; sender++)
    if (sender != member) AddSender(job, reach, SpanOf(job, sender, members), &part);
  return part;
}

/* The part of its sample group's graph that a rank holds, and that group's samples. */
static Part SharedPartOf(const Job *job, PetscInt rank, double *samples)
{
  const PetscInt groups = job->sample_groups, all = Capped(job->samples);
  PetscInt group = 0;

  while (BsbmSplitStart(job->ranks, groups, group + 1) <= rank) group++;
  const PetscInt first = BsbmSplitStart(job->ranks, groups, group);
  *samples = BsbmSplitStart(all, groups, group + 1) - BsbmSplitStart(all, groups, group);
  return PartOf(job, rank - first, BsbmSplitStart(job->ranks, groups, group + 1) - first);
}

/* L's arrays; for each row, its degree and PETSc's counts; for each ghost, PETSc's list, vector and scatter. */
static double GraphBytes(const Part *part, double index)
{
  return part->nonzeros * (index + REAL) + (part->rows + part->ghosts) * (10 * index + 3 * REAL);
}

static double PanelWidth(double samples)
{
  return BsbmPanelsFor(samples, BSBM_PRECISION_DOUBLE).width;
}

/* The panels, and the halo: its rows as received and as packed for sending, their lists, and L's columns renumbered.
   PetscSF packs nothing only if a rank sends all its rows to a single other. */
static double PanelBytes(const Job *job, const Part *part, double samples, double index)
{
  const double packed = part->partly || part->senders > 1 ? part->fetched : 0;

  return REAL * PanelWidth(samples) * ((job->filter_order > 1 ? 3 : 2) * part->rows + part->fetched + packed) +
         2 * REAL * part->rows + 3 * index * part->fetched +
         (part->fetched > part->ghosts) * index * part->halo_nonzeros;
}

/* The block and the kernel's work space. Each of MatMatMult's two products keeps a block and its ghost rows. */
static double DiffusionBytes(const Job *job, const Part *part, double samples, double index)
{
  const double block = REAL * part->rows * samples;

  if (!job->steps) return block;
  if (job->kernel == BSBM_KERNEL_PANEL) return block + PanelBytes(job, part, samples, index);
  return block + fmin(job->steps, 2) * (block + REAL * part->ghosts * samples);
}

/* Drawing exchanges the mirror entries, whose buffers the allocator tends to keep for what follows. With sample groups
   a rank holds a second part of L while it diffuses, and its block twice while they regroup. */
static double SimulationBytes(const Job *job, const Part *mine, const Part *shared, double samples, double index)
{
  double beside = DiffusionBytes(job, shared, samples, index);

  if (job->sample_groups > 1)
    beside = fmax(beside + GraphBytes(shared, index), REAL * (shared->rows * samples + mine->rows * job->samples));
  return GraphBytes(mine, index) + fmax(beside, 2 * index * mine->halo_nonzeros);
}

/* A tall block is reduced to an s x s factor, which rank 0 decomposes. Of any other, SLEPc gets a copy. */
static double SpectrumBytes(const Job *job, double rows, bool root)
{
  const double s = job->samples, wanted = BsbmRefinementVectors(job->groups);

  if (BsbmSpectrumIsTall(Capped(job->nodes), Capped(s))) return (root ? 14 : 3) * REAL * s * s;
  if (BsbmSpectrumIsDirect(Capped(job->nodes), Capped(s), (PetscInt)wanted, job->timed))
    return REAL * s * (7 * rows + fmin(s, job->nodes));
  return REAL * (s * rows + wanted * (s + 4 * (rows + s / job->ranks)));
}

/* Each row's leading vectors, label and confidence. Rank 0 fits a subset in a few copies, then the embedding comes. */
static double PartitionBytes(const Job *job, double rows, bool root, double index)
{
  const double k = job->groups, vectors = job->paper ? k : fmin(job->samples, BsbmRefinementVectors(job->groups));
  const double subset = root ? REAL * fmin(job->nodes, BsbmSubsetLimit(job->groups)) * (vectors + k) : 0;

  return rows * (REAL * (k + 1) + 2 * index) + subset + fmax(2 * subset, REAL * rows * k);
}

static double InferenceBytes(const Job *job, double rows, bool root, double index)
{
  return INFERENCE_CODE + REAL * rows * job->samples + SpectrumBytes(job, rows, root) +
         PartitionBytes(job, rows, root, index);
}

/* Raise the cost to that of one rank, and return the rank's bytes. */
static double Examine(const Job *job, PetscInt rank, double index, Cost *cost)
{
  double samples;
  const Part mine = PartOf(job, rank, job->ranks), shared = SharedPartOf(job, rank, &samples);
  const double width = PanelWidth(samples), exchanges = job->steps * ceil(samples / width);
  const double bytes = job->base_bytes + CODE + (job->ranks > 1) * PARALLEL_CODE +
                       fmax(job->model ? SimulationBytes(job, &mine, &shared, samples, index) : 0,
                            job->groups ? InferenceBytes(job, mine.rows, rank == 0, index) : 0);

  cost->bytes = fmax(cost->bytes, bytes);
  cost->halo_bytes = fmax(cost->halo_bytes, exchanges * shared.fetched * width * REAL);
  cost->halo_messages = fmax(cost->halo_messages, exchanges * shared.senders);
  cost->largest_count = fmax(fmax(cost->largest_count, shared.nonzeros), fmax(job->nodes, mine.rows * job->samples));
  return bytes;
}

/* Of many ranks a few stand for all, staggered so that they are not the same member of every sample group. */
static Cost WithIndexBytes(const Job *job, double index)
{
  const PetscInt examined = PetscMin(job->ranks, RANKS_EXAMINED), stride = job->ranks / examined;
  Cost cost = {0};

  for (PetscInt i = 0; i < examined; i++) {
    const PetscInt rank = BsbmSplitStart(job->ranks, examined, i) + i % stride;

    cost.total_bytes += Examine(job, rank, index, &cost) * job->ranks / examined;
  }
  return cost;
}

Cost CostOf(const Job *job)
{
  const Cost cost = WithIndexBytes(job, sizeof(PetscInt));

  return cost.largest_count > INT32_MAX ? WithIndexBytes(job, sizeof(int64_t)) : cost;
}
