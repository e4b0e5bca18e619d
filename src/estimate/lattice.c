#include "estimate/lattice.h"

enum { MOST_NODES = 1024, MOST_STEPS = 8192 };

/* A peak's standard deviation in D is 0.11 over that of the shares; the search takes about three steps to it. */
static const double STEP = 0.04;
/* A half or a third of the true D may give a lesser peak, so the search goes a little over three times as far, and a
   later peak replaces an earlier one if it is higher by this much. */
static const double REACH = 3.2, CLEARLY_HIGHER = 0.05;
/* If chance alone gives a higher coherence, there are too few nodes for so many groups. */
static const double MOST_CHANCE = 0.8;

/* exp(2 pi i D share) for each node, which one complex product takes from a candidate D to the next. */
typedef struct {
  PetscInt count, groups, *labels, *sizes;
  PetscReal (*phase)[2], (*turn)[2], (*sums)[2];
} Comb;

PetscErrorCode BsbmSharesVariance(const BsbmDegreeShares *nodes, PetscReal *variance)
{
  PetscReal *sums, *sizes, total = 0;

  PetscCall(PetscCalloc2(nodes->groups, &sums, nodes->groups, &sizes));
  for (PetscInt i = 0; i < nodes->count; i++) {
    sums[nodes->labels[i]] += nodes->shares[i];
    sizes[nodes->labels[i]]++;
  }
  for (PetscInt i = 0; i < nodes->count; i++) {
    const PetscReal mean = sums[nodes->labels[i]] / sizes[nodes->labels[i]];

    total += PetscSqr(nodes->shares[i] / mean - 1);
  }
  *variance = total / (nodes->count - nodes->groups);
  PetscCall(PetscFree2(sums, sizes));
  return PETSC_SUCCESS;
}

/* With random phases count * coherence is Gamma(k), which passes this about once in 10^8. */
static PetscReal ChanceCoherence(PetscInt count, PetscInt groups)
{
  enum { DEVIATIONS = 6, TAIL = 14 };

  return (groups + DEVIATIONS * sqrt(groups) + TAIL) / count;
}

static PetscErrorCode CombCreate(const BsbmDegreeShares *nodes, PetscReal step, Comb *comb)
{
  const PetscInt count = PetscMin(nodes->count, MOST_NODES);
  const bool pooled = ChanceCoherence(count, nodes->groups) > MOST_CHANCE;

  *comb = (Comb){.count = count, .groups = pooled ? 1 : nodes->groups};
  PetscCall(PetscCalloc5(count, &comb->labels, comb->groups, &comb->sizes, count, &comb->phase, count, &comb->turn,
                         comb->groups, &comb->sums));
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt node = (PetscInt64)i * nodes->count / count;

    comb->labels[i] = pooled ? 0 : nodes->labels[node];
    comb->sizes[comb->labels[i]]++;
    comb->phase[i][0] = 1;
    comb->turn[i][0] = cos(2 * PETSC_PI * step * nodes->shares[node]);
    comb->turn[i][1] = sin(2 * PETSC_PI * step * nodes->shares[node]);
  }
  return PETSC_SUCCESS;
}

/* Go to the next candidate, and return the squared length of the mean phase: 1 on a lattice. The mean is taken group
   by group, since a trace of the other eigenvectors scales each group's shares a little differently. */
static PetscReal CombAdvance(Comb *comb)
{
  PetscReal coherence = 0;

  memset(comb->sums, 0, comb->groups * sizeof *comb->sums);
  for (PetscInt i = 0; i < comb->count; i++) {
    const PetscReal x = comb->phase[i][0], y = comb->phase[i][1], *turn = comb->turn[i];

    comb->phase[i][0] = x * turn[0] - y * turn[1];
    comb->phase[i][1] = x * turn[1] + y * turn[0];
    comb->sums[comb->labels[i]][0] += comb->phase[i][0];
    comb->sums[comb->labels[i]][1] += comb->phase[i][1];
  }
  for (PetscInt g = 0; g < comb->groups; g++)
    if (comb->sizes[g]) coherence += (PetscSqr(comb->sums[g][0]) + PetscSqr(comb->sums[g][1])) / comb->sizes[g];
  return coherence / comb->count;
}

/* The place, in steps, of the first clear peak. All phases start together, so peaks count only once they have parted.
 */
static PetscReal FirstPeak(Comb *comb, PetscInt steps, PetscReal least)
{
  PetscReal before = 1, here = 1, best = least, place = NAN;
  bool parted = false;

  for (PetscInt i = 0; i < steps && !(i > REACH * place); i++) {
    const PetscReal after = CombAdvance(comb);

    parted = parted || here < least;
    if (parted && here > best && here >= before && here > after) {
      place = i + 0.5 * log(after / before) / log(here * here / (before * after)); /* the top of a Gaussian */
      best = here + CLEARLY_HIGHER;
    }
    before = here;
    here = after;
  }
  return place;
}

PetscErrorCode BsbmLatticeDegree(const BsbmDegreeShares *nodes, PetscReal limit, PetscReal least, PetscReal *degree)
{
  PetscReal variance, step, chance;
  Comb comb;

  *degree = NAN;
  PetscCall(BsbmSharesVariance(nodes, &variance));
  if (!(variance > 0)) return PETSC_SUCCESS;
  step = STEP / sqrt(variance);
  PetscCall(CombCreate(nodes, step, &comb));
  chance = ChanceCoherence(comb.count, comb.groups);
  *degree = step * FirstPeak(&comb, (PetscInt)fmin(limit / step + 3, MOST_STEPS), fmax(least, chance));
  PetscCall(PetscFree5(comb.labels, comb.sizes, comb.phase, comb.turn, comb.sums));
  return PETSC_SUCCESS;
}
