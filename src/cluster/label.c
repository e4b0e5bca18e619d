#include "cluster/label.h"

#include "cluster/noisy.h"
#include "cluster/sphere.h"
#include "core/dense.h"
#include "core/parallel.h"

typedef struct {
  const BsbmClassifier *classifier;
  const bool *silent;
  PetscInt *labels;
  PetscReal *confidence;
} Labelling;

/* The k x count probabilities, which may take the place of the points. */
static const PetscReal *Posterior(const BsbmClassifier *classifier, PetscInt count, PetscReal points[],
                                  PetscReal work[])
{
  const BsbmMixture *mixture = &classifier->mixture;
  const size_t k = classifier->shape.groups;
  PetscReal doubt;

  switch (classifier->shape.rule) {
  case BSBM_RULE_STUDENT:
    BsbmScaleByLeading(mixture->dims, count, mixture->groups, points);
    BsbmMixturePosterior(mixture, count, points, classifier->sharpness, work + k * count, work);
    return work;
  case BSBM_RULE_NOISY:
    BsbmNoisyPosterior(classifier, count, points, work + k * count, work);
    return work;
  default:
    for (size_t g = 0; g < k; g++)
      for (PetscInt i = 0; i < count; i++) points[g * count + i] += mixture->log_prior[g] - mixture->lengths[g] / 2;
    BsbmSoftmax(k, count, classifier->sharpness, points, &doubt, NULL);
    return points;
  }
}

static void LabelChunk(PetscInt first, PetscInt count, PetscReal points[], PetscReal work[], void *context)
{
  const Labelling *l = context;
  const PetscInt k = l->classifier->shape.groups;
  const PetscReal *posterior = Posterior(l->classifier, count, points, work), chance = 1.0 / k;

  for (PetscInt i = 0; i < count; i++) {
    const PetscInt group = BsbmLikeliest(k, count, posterior, i);
    const bool silent = l->silent[first + i];

    l->labels[first + i] = silent ? -1 : group;
    if (l->confidence)
      l->confidence[first + i] =
          silent ? NAN
                 : fmin(chance + l->classifier->trust[group] * (posterior[(size_t)group * count + i] - chance), 1);
  }
}

/* The table lists the subset's nodes rank by rank. One group needs none, and has no confidence. */
static PetscErrorCode LookUp(const BsbmBlock *X, const BsbmSubset *subset, const Labelling *l)
{
  const BsbmClassifier *classifier = l->classifier;
  PetscInt before = 0;

  for (PetscInt i = 0; i < X->rows; i++) {
    l->labels[i] = l->silent[i] ? -1 : 0;
    if (l->confidence) l->confidence[i] = NAN;
  }
  if (!classifier->shape.entries) return PETSC_SUCCESS;
  PetscCallMPI(MPI_Exscan(&subset->local, &before, 1, MPIU_INT, MPI_SUM, X->comm));
  const PetscReal *groups = classifier->table + (BsbmRank(X->comm) ? before : 0);
  for (PetscInt i = 0; i < subset->local; i++) {
    l->labels[subset->list[i]] = (PetscInt)groups[i];
    if (l->confidence) l->confidence[subset->list[i]] = groups[classifier->shape.entries / 2 + i];
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmLabelNodes(const BsbmSpectrum *spectrum, const BsbmSubset *subset, const BsbmClassifier *classifier,
                              PetscInt labels[], PetscReal confidence[])
{
  const BsbmClassifierShape *shape = &classifier->shape;
  Labelling labelling = {
      .classifier = classifier, .silent = spectrum->rows.silent, .labels = labels, .confidence = confidence};
  PetscReal *map;

  if (shape->rule == BSBM_RULE_TABLE) return LookUp(&spectrum->rows.block, subset, &labelling);
  PetscCall(PetscMalloc1((size_t)shape->dims * shape->inputs, &map));
  BsbmTranspose(shape->dims, shape->inputs, classifier->map, map);
  PetscCall(BsbmSpectrumVisit(spectrum, shape->inputs, shape->dims, map, shape->groups + shape->dims, LabelChunk,
                              &labelling));
  return PetscFree(map);
}
