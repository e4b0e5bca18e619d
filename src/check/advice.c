#include "check/advice.h"

#define TOO_LATE "the snapshots are too late for their precision: "
#define LATE_CURE "; observe earlier, or keep more digits"

/* Each component has the eigenvalue 1. Sampling parts two equal singular values by under 3.5 / sqrt(s) in their log;
   and unless the diffusion has had time to part unequal ones, a tie means nothing. */
static bool HasComponents(const BsbmScree *scree, const BsbmSettings *settings, PetscInt samples)
{
  const PetscReal *values = scree->values, decay = scree->sound > 1 ? log(values[0] / values[1]) : INFINITY;
  const PetscReal rest = values[scree->count / 2] / values[0];

  if (decay > 3.5 / sqrt(samples)) return false;
  if (rest < 1e-3) return true;
  return rest < 0.1 && settings->time >= 4 && decay < 0.07 * settings->time * fmin(1, fabs(settings->filter.alpha[1]));
}

static PetscErrorCode AdviseGiven(const BsbmScree *scree, int k, int gap, BsbmNotes *warnings)
{
  if (scree->sound < k)
    return BsbmNotesAdd(warnings, TOO_LATE "only %d of the %d directions stand above rounding error" LATE_CURE,
                        (int)scree->sound, k);
  if (scree->count < k + BSBM_GAP_WITNESSES)
    return BsbmNotesAdd(warnings,
                        "there are too few samples to check that %d groups stand out from the noise: that takes %d", k,
                        k + BSBM_GAP_WITNESSES + 1);
  if (gap > k)
    return BsbmNotesAdd(warnings,
                        "%d directions stand out from the bulk of the spectrum, so there may be more than %d group(s)",
                        gap, k);
  /* In late snapshots the bulk itself falls steeply, but a direction this far above the next is not mixed with it. */
  if (gap == k || k == 1 || scree->values[k - 1] > 10 * scree->values[k]) return PETSC_SUCCESS;
  return BsbmNotesAdd(warnings,
                      "direction %d lies inside the bulk of the spectrum, so the groups and the estimates may be "
                      "unreliable: the snapshots are too early or too few, or the groups are weak or fewer than %d",
                      k, k);
}

static PetscErrorCode AdviseChosen(const BsbmScree *scree, int samples, int k, int gap, BsbmNotes *warnings)
{
  if (k > 1 && k != gap)
    PetscCall(BsbmNotesAdd(warnings,
                           "no gap in the spectrum gives the number of groups; the nodes gather most tightly in %d, "
                           "but other numbers may fit as well: give -groups if it is known",
                           k));
  else if (k == 1 && gap == 0 && scree->count > BSBM_GAP_WITNESSES)
    PetscCall(BsbmNotesAdd(warnings, "no group structure was found, but no direction at all stands out from the noise: "
                                     "the snapshots are too early or too few; observe later, or give -groups"));
  else if (k == 1 && scree->sound > 1)
    PetscCall(BsbmNotesAdd(warnings, "no group structure was found; weak groups may show in later or more snapshots"));
  if (samples < PetscMax(12, 2 * k + 4))
    PetscCall(BsbmNotesAdd(warnings,
                           "%d samples are too few to be sure of the number of groups, since they can show at most %d: "
                           "take more, or give -groups",
                           samples, PetscMax((int)scree->count - BSBM_GAP_WITNESSES, 1)));
  if (scree->sound <= k && scree->sound < scree->count)
    PetscCall(BsbmNotesAdd(warnings,
                           TOO_LATE "all but %d direction(s) are rounding error, which may hide more groups" LATE_CURE,
                           (int)scree->sound));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmAdvise(const BsbmSpectrum *spectrum, const BsbmPartition *partition, const BsbmSettings *settings,
                          BsbmRemarks *remarks)
{
  const PetscInt samples = spectrum->rows.block.columns, groups = partition->groups, gap = spectrum->outside;
  const BsbmScree *scree = &partition->subset.scree;
  BsbmNotes *warnings = &remarks->warnings;

  if (HasComponents(scree, settings, samples))
    PetscCall(BsbmNotesAdd(warnings,
                           "the first two singular values are about equal: the network seems to have several "
                           "components, or to be nearly cut or bipartite; analyse each component on its own"));
  if (settings->groups == BSBM_GROUPS_AUTO) return AdviseChosen(scree, (int)samples, (int)groups, (int)gap, warnings);
  return AdviseGiven(scree, (int)groups, (int)gap, warnings);
}
