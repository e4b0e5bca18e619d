#include "cli/cost.h"

#include "dynamics/dynamics.h"
#include "dynamics/halo.h"

enum { REAL = sizeof(PetscReal), RANKS_EXAMINED = 64 };

/* One rank's part of a graph that is split evenly among `ranks` ranks. */
typedef struct {
  double rows, nonzeros, halo_nonzeros;
  double ghosts, fetched, packed, senders; /* rows referred to; received; received in part, so copied by the sender */
} Part;

/* The share of the nodes that lie both in group g and in part `rank`. */
static double Share(BsbmModel model, PetscInt g, double rank, double ranks)
{
  const double n = model->nodes;

  return fmax(0, fmin(model->start[g + 1] / n, (rank + 1) / ranks) - fmax(model->start[g] / n, rank / ranks));
}

/* A node of group h has Poisson(reach[h]) neighbours among this rank's rows, and is a ghost unless that is 0. */
static void AddSender(const Job *job, const double reach[], PetscInt sender, PetscInt ranks, Part *part)
{
  const BsbmModel model = job->model;
  double needed = 0;

  for (PetscInt h = BsbmModelGroupOf(model, (PetscInt)((double)sender / ranks * model->nodes));
       h < model->groups && (double)model->start[h] / model->nodes < (sender + 1.0) / ranks; h++) {
    const double rows = job->nodes * Share(model, h, sender, ranks);

    needed -= rows * expm1(-reach[h]);
    part->halo_nonzeros += rows * reach[h];
  }
  const bool whole = needed >= BSBM_HALO_WHOLE_SHARE * part->rows;
  part->ghosts += needed;
  part->fetched += whole ? part->rows : needed;
  part->packed += whole ? 0 : needed;
  part->senders -= expm1(-needed);
}

static Part PartOf(const Job *job, PetscInt rank, PetscInt ranks)
{
  const BsbmModel model = job->model;
  double reach[BSBM_MAX_GROUPS] = {0};
  Part part = {.rows = job->nodes / ranks};

  for (PetscInt g = 0; model && g < model->groups; g++) {
    const double share = Share(model, g, rank, ranks);

    if (share > 0) part.nonzeros += job->nodes * share * BsbmModelGroupDegree(model, g);
    for (PetscInt h = 0; share > 0 && h < model->groups; h++)
      reach[h] += share * model->nodes * model->omega[g * model->groups + h];
  }
  for (PetscInt sender = 0; model && sender < ranks; sender++)
    if (sender != rank) AddSender(job, reach, sender, ranks, &part);
  return part;
}

/* L's arrays and the degrees; and for each ghost, PETSc's list, vector and scatter. */
static double GraphBytes(const Part *part, double index)
{
  return part->nonzeros * (index + REAL) + part->rows * (6 * index + REAL) + part->ghosts * (5 * index + 2 * REAL);
}

/* The block, and the kernel's panels and halo. */
static double DiffusionBytes(const Job *job, const Part *part, double samples, double index)
{
  const double block = REAL * part->rows * samples, width = BsbmPanelWidth((PetscInt)fmin(samples, 1024));

  if (!job->steps) return block;
  if (job->kernel == BSBM_KERNEL_PETSC) return 3 * block + 2 * 2 * REAL * part->ghosts * samples;
  return block + REAL * width * ((job->filter_order > 1 ? 3 : 2) * part->rows + part->fetched + part->packed) +
         2 * REAL * part->rows + 5 * index * part->fetched +
         (part->fetched > part->ghosts) * index * part->halo_nonzeros;
}

static double InferenceBytes(const Job *job, double rows, double index)
{
  const double s = job->samples;

  return job->groups ? REAL * rows * (s + 2.0 * job->groups + 2) + 2 * index * rows + 6 * REAL * s * fmin(s, job->nodes)
                     : 0;
}

/* Raise the cost to that of one rank, and return the rank's bytes. */
static double Examine(const Job *job, PetscInt rank, double index, Cost *cost)
{
  const PetscInt members = job->ranks / job->sample_groups;
  const Part mine = PartOf(job, rank, job->ranks);
  const Part shared = job->sample_groups > 1 ? PartOf(job, rank % members, members) : mine;
  const double samples = ceil(job->samples / job->sample_groups), width = BsbmPanelWidth((PetscInt)fmin(samples, 1024));
  const double exchanges = job->steps * ceil(samples / width);
  double bytes = job->model ? GraphBytes(&mine, index) + DiffusionBytes(job, &shared, samples, index) : 0;

  if (job->sample_groups > 1)
    bytes = fmax(bytes + GraphBytes(&shared, index), GraphBytes(&mine, index) + 2 * REAL * mine.rows * job->samples);
  bytes = job->base_bytes + fmax(bytes, InferenceBytes(job, mine.rows, index));
  cost->bytes = fmax(cost->bytes, bytes);
  cost->halo_bytes = fmax(cost->halo_bytes, exchanges * shared.fetched * width * REAL);
  cost->halo_messages = fmax(cost->halo_messages, exchanges * shared.senders);
  cost->largest_count = fmax(fmax(cost->largest_count, shared.nonzeros), fmax(job->nodes, mine.rows * job->samples));
  return bytes;
}

static Cost WithIndexBytes(const Job *job, double index)
{
  const PetscInt examined = PetscMin(job->ranks, RANKS_EXAMINED);
  Cost cost = {0};

  for (PetscInt i = 0; i < examined; i++)
    cost.total_bytes +=
        Examine(job, (PetscInt)((PetscInt64)i * job->ranks / examined), index, &cost) * job->ranks / examined;
  return cost;
}

Cost CostOf(const Job *job)
{
  const Cost cost = WithIndexBytes(job, sizeof(PetscInt));

  return cost.largest_count > INT32_MAX ? WithIndexBytes(job, sizeof(int64_t)) : cost;
}
