#include "cluster/resample.h"

#include "core/dense.h"
#include "core/random.h"

enum {
  /* Consecutive samples are weighted together, since those of a series are not independent and its groups may drift.
     The repeats use so many runs, and twice and four times as many and so on. */
  FEWEST_RUNS = 3,
  RUN_LENGTHS = 4,
  RESTARTS = 3
};

/* The subset as it would be with a random weight on each run of samples. The bootstrap weighs squares with a variance
   of 1. Here that is 2, as two independent sets of samples differ twice as much as one does from the truth. No sample
   is dropped, so even a few can be resampled. */
static PetscErrorCode Resample(const BsbmSubset *subset, BsbmSamples samples, size_t runs, BsbmStream *stream,
                               const BsbmZiggurat *ziggurat, BsbmSubset *drawn, PetscReal values[])
{
  const size_t p = drawn->vectors, s = samples.samples;
  PetscReal *factor, *left, weight = 0;

  PetscCall(PetscMalloc2(p * s, &factor, p * p, &left));
  for (size_t t = 0; t < s; t++) {
    if (!t || t * runs / s != (t - 1) * runs / s) weight = BsbmStreamNormal(stream, ziggurat);
    for (size_t j = 0; j < p; j++)
      factor[j * s + t] = weight * samples.right[j * s + t] * (subset->scree.values[j] / subset->scree.values[0]);
  }
  PetscCall(BsbmDenseLeftSVD(p, s, factor, values, left));
  PetscCall(BsbmDenseMultiply("T", "N", p, subset->count, p, left, subset->values, drawn->values));
  return PetscFree2(factor, left);
}

PetscErrorCode BsbmRepeatProposals(const BsbmSubset *subset, BsbmSamples samples, PetscInt count,
                                   const BsbmProposal rivals[], uint64_t seed, PetscInt repeats, PetscInt labels[])
{
  BsbmSubset drawn = *subset;
  PetscReal *values, *vectors;
  BsbmZiggurat ziggurat;

  BsbmZigguratBuild(&ziggurat);
  PetscCall(PetscMalloc2(subset->vectors, &values, (size_t)subset->vectors * subset->count, &vectors));
  if (samples.right) {
    drawn.values = vectors;
    drawn.scree.values = values;
  }
  for (PetscInt r = 0; r < repeats; r++) {
    BsbmStream stream = BsbmStreamOpen(seed, BSBM_PURPOSE_REFINE, 1, r);
    const BsbmProposal *rival = &rivals[r % count];
    const BsbmStarts starts = {.restarts = RESTARTS, .seed = BsbmStreamBits(&stream)};
    BsbmProposals again = {.subset = &drawn, .most = rival->groups};

    if (samples.right)
      PetscCall(Resample(subset, samples, (size_t)FEWEST_RUNS << r / count % RUN_LENGTHS, &stream, &ziggurat, &drawn,
                         values));
    PetscCall(BsbmPropose(&again, rival->proposer, rival->groups, starts, labels + (size_t)r * subset->count));
    PetscCall(BsbmProposalsDestroy(&again));
  }
  return PetscFree2(values, vectors);
}
