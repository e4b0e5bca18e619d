#include "cluster/classifier.h"

#include "cluster/sphere.h"
#include "core/dense.h"

enum { ITERATIONS = 25, STUDENT_TAIL = 4, NODES_PER_DIMENSION = 20 };
static const double SURE = 0.98;

PetscErrorCode BsbmClassifierCreate(PetscInt groups, PetscInt inputs, PetscInt dims, PetscReal tail,
                                    BsbmClassifier *classifier)
{
  *classifier = (BsbmClassifier){.inputs = inputs, .temper = 1};
  PetscCall(PetscCalloc1((size_t)PetscMax(inputs, dims) * inputs, &classifier->map));
  return BsbmMixtureCreate(groups, dims, tail, &classifier->mixture);
}

PetscErrorCode BsbmClassifierDestroy(BsbmClassifier *classifier)
{
  PetscCall(PetscFree(classifier->map));
  return BsbmMixtureDestroy(&classifier->mixture);
}

PetscErrorCode BsbmClassifierApply(const BsbmClassifier *classifier, PetscInt count, PetscReal points[],
                                   PetscReal posterior[])
{
  const BsbmMixture *mixture = &classifier->mixture;

  if (mixture->tail > 0) BsbmScaleByLeading(mixture->dims, count, mixture->groups, points);
  PetscCall(BsbmMixturePosterior(mixture, count, points, classifier->temper, posterior));
  for (size_t e = 0; classifier->blunder > 0 && e < (size_t)mixture->groups * count; e++)
    posterior[e] += classifier->blunder * (1.0 / mixture->groups - posterior[e]);
  return PETSC_SUCCESS;
}

/* A fit looks surer than it is: noise adds dims k / count to the squared distances between the means, and more by the
   inverse square of the share of the labels' variance that the probabilities carry. */
static PetscReal Temper(PetscInt groups, PetscInt dims, PetscInt count, const PetscReal posterior[])
{
  const PetscReal information = fmax((groups * BsbmSureness(groups, count, posterior) - 1) / (groups - 1), 1e-3);

  return 1 / (1 + (PetscReal)dims * groups / (count * information * information));
}

/* Subtract from each of the rows x count values the mean of its row. */
static void Center(PetscInt rows, PetscInt count, PetscReal values[])
{
  for (PetscReal *row = values; row < values + (size_t)rows * count; row += count) {
    const PetscReal mean = BsbmTotal(count, row) / count;

    for (PetscInt i = 0; i < count; i++) row[i] -= mean;
  }
}

/* Take out of the k x count probabilities all that is linear in the first k singular vectors, and whiten the rest. */
static PetscErrorCode WhiteResidual(const BsbmSubset *subset, PetscInt groups, const PetscReal posterior[],
                                    PetscReal white[])
{
  const size_t k = groups, count = subset->count, rows = 2 * k - 1; /* the last group's is minus the others' sum */
  PetscReal *stack, *whiten;

  PetscCall(PetscMalloc2(rows * count, &stack, rows * rows, &whiten));
  PetscCall(PetscArraycpy(stack, subset->values, k * count));
  PetscCall(PetscArraycpy(stack + k * count, posterior, (k - 1) * count));
  Center(rows, count, stack);
  PetscCall(BsbmDenseMultiply("N", "T", rows, rows, count, stack, stack, whiten));
  BsbmWhiten(rows, whiten);
  PetscCall(BsbmDenseMultiply("N", "N", k - 1, count, rows, whiten + k * rows, stack, white));
  PetscCall(PetscFree2(stack, whiten));
  return PETSC_SUCCESS;
}

/* How many singular vectors are worth using. Each one after the k-th has a score statistic, chi^2 with k - 1 degrees
   of freedom if it says nothing more of the groups; Akaike's rule asks twice that of it. */
static PetscErrorCode CountUseful(const BsbmSubset *subset, PetscInt groups, const PetscReal posterior[],
                                  PetscInt *dims)
{
  const PetscInt count = subset->count, others = groups - 1;
  const PetscInt most = PetscMin(PetscMin(subset->vectors, subset->scree.sound), count / (NODES_PER_DIMENSION / 2));
  PetscReal *white, *scores, gain = 0;

  *dims = groups;
  if (most <= groups) return PETSC_SUCCESS;
  PetscCall(PetscMalloc2((size_t)others * count, &white, (size_t)most * others, &scores));
  PetscCall(WhiteResidual(subset, groups, posterior, white));
  PetscCall(BsbmDenseMultiply("N", "T", most, others, count, subset->values, white, scores));
  for (PetscInt j = groups; j < most; j++) {
    const PetscReal *score = scores + (size_t)j * others, *vector = BsbmSubsetVector(subset, j);

    gain += count * BsbmDot(others, score, score) / BsbmDot(count, vector, vector) - 2 * others;
    if (gain > 0) {
      *dims = j + 1;
      gain = 0;
    }
  }
  PetscCall(PetscFree2(white, scores));
  return PETSC_SUCCESS;
}

/* Fit Gaussians to the first `dims` singular vectors. The log-odds are linear in them, so the classifier, if one is
   wanted, maps a node straight to its k log-odds. */
static PetscErrorCode FitGaussians(const BsbmSubset *subset, PetscInt groups, PetscInt dims, PetscReal posterior[],
                                   PetscReal *likelihood, BsbmClassifier *classifier)
{
  BsbmMixture mixture;

  PetscCall(BsbmMixtureCreate(groups, dims, 0, &mixture));
  PetscCall(BsbmMixtureFit(&mixture, subset->count, subset->values, ITERATIONS, posterior, likelihood));
  if (classifier) {
    PetscCall(BsbmClassifierCreate(groups, dims, groups, 0, classifier));
    PetscCall(PetscArraycpy(classifier->map, mixture.normals, (size_t)groups * dims));
    PetscCall(PetscArraycpy(classifier->mixture.lengths, mixture.lengths, groups));
    PetscCall(PetscArraycpy(classifier->mixture.log_prior, mixture.log_prior, groups));
    for (PetscInt g = 0; g < groups; g++) classifier->mixture.normals[(size_t)g * groups + g] = 1;
    classifier->temper = Temper(groups, dims, subset->count, posterior);
  }
  PetscCall(BsbmMixtureDestroy(&mixture));
  return PETSC_SUCCESS;
}

/* Noisy directions can mislead Algorithm 1 into a poor optimum. Start again with each weighted by its singular value,
   and keep that fit if it is clearly the likelier. */
static PetscErrorCode TrySecondStart(const BsbmSubset *subset, PetscInt groups, BsbmStarts starts, PetscReal to_beat,
                                     PetscReal posterior[])
{
  const PetscInt count = subset->count;
  PetscReal *rival, likelihood;

  starts.restarts = 1 + (starts.restarts - 1) / 5;
  PetscCall(PetscMalloc1((size_t)groups * count, &rival));
  PetscCall(BsbmClusterStart(groups, count, subset->values, subset->scree.values, groups, starts, rival));
  PetscCall(FitGaussians(subset, groups, groups, rival, &likelihood, NULL));
  if (likelihood > to_beat + 0.002 + 5.0 / count) PetscCall(PetscArraycpy(posterior, rival, (size_t)groups * count));
  PetscCall(PetscFree(rival));
  return PETSC_SUCCESS;
}

static PetscErrorCode LearnEven(const BsbmSubset *subset, PetscInt groups, BsbmStarts starts,
                                BsbmClassifier *classifier, PetscReal posterior[])
{
  PetscReal likelihood;
  PetscInt dims;

  PetscCall(BsbmClusterStart(groups, subset->count, subset->values, NULL, groups, starts, posterior));
  PetscCall(FitGaussians(subset, groups, groups, posterior, &likelihood, NULL));
  if (BsbmSureness(groups, subset->count, posterior) < SURE)
    PetscCall(TrySecondStart(subset, groups, starts, likelihood, posterior));
  PetscCall(CountUseful(subset, groups, posterior, &dims));
  PetscCall(FitGaussians(subset, groups, dims, posterior, &likelihood, classifier));
  return PETSC_SUCCESS;
}

/* Real data have many optima, and the likelihood tells them apart better than the k-means objective does: make
   several short fits, the more the fewer the nodes, and finish the best. */
static PetscErrorCode FitStudents(PetscInt count, const PetscReal points[], BsbmStarts starts, BsbmMixture *mixture,
                                  PetscReal posterior[])
{
  const PetscInt k = mixture->groups, fits = (PetscInt)fmax(1, starts.restarts * fmin(3, 400.0 / count));
  PetscReal *rival, *ones, best = -INFINITY, likelihood;

  PetscCall(PetscMalloc2((size_t)k * count, &rival, k, &ones));
  for (PetscInt j = 0; j < k; j++) ones[j] = 1;
  for (PetscInt fit = 0; fit < fits; fit++) {
    PetscCall(
        BsbmClusterStart(k, count, points, ones, k, (BsbmStarts){fit ? 1 : starts.restarts, starts.seed + fit}, rival));
    PetscCall(BsbmMixtureFit(mixture, count, points, ITERATIONS / 3, rival, &likelihood));
    if (fit && !(likelihood > best + 1e-6)) continue;
    best = likelihood + (fit ? 0 : 5.0 / count); /* Algorithm 1's start yields only to a clearly likelier one */
    PetscCall(PetscArraycpy(posterior, rival, (size_t)k * count));
  }
  PetscCall(PetscFree2(rival, ones));
  PetscCall(BsbmMixtureFit(mixture, count, points, ITERATIONS, posterior, &likelihood));
  return PETSC_SUCCESS;
}

/* Such data follow no mixture closely, and the less so the more sampling has mixed directions 2 to k with the first one
   that is left out, or even put that one in their place. One bad direction spoils a small part of many groups, but all
   of two. The constants are empirical. */
static void Humble(const BsbmScree *scree, BsbmClassifier *classifier)
{
  const PetscInt others = classifier->mixture.groups - 1, next = classifier->mixture.dims;
  PetscReal mixed = 0, swapped = 0;

  for (PetscInt j = 1; next < scree->count && j <= others; j++) {
    mixed += fmin(BsbmMixingVariance(scree, j, next), 1);
    swapped += pow(fmin(scree->values[next] / scree->values[j], 1), (scree->freedom - others) / 2.0);
  }
  classifier->temper *= 0.36 / (1 + 6 * mixed / (others * others));
  classifier->blunder = fmin(1.5 * swapped / (others * others), 0.5);
}

static PetscErrorCode LearnUneven(const BsbmSubset *subset, PetscInt groups, BsbmStarts starts,
                                  BsbmClassifier *classifier, PetscReal posterior[])
{
  const PetscInt count = subset->count, sound = PetscMin(subset->vectors, subset->scree.sound);
  const PetscInt inputs = PetscMax(groups, sound);
  const PetscInt dims = PetscMax(groups, PetscMin(PetscMin(inputs, 3 * groups), count / NODES_PER_DIMENSION));
  PetscReal *points, *values;

  PetscCall(PetscMalloc2((size_t)dims * count, &points, inputs, &values));
  PetscCall(BsbmClassifierCreate(groups, inputs, dims, STUDENT_TAIL, classifier));
  PetscCall(BsbmSphereMap(subset, groups, inputs, classifier->map, values));
  PetscCall(BsbmDenseMultiply("N", "N", dims, count, inputs, classifier->map, subset->values, points));
  BsbmScaleByLeading(dims, count, groups, points);
  PetscCall(FitStudents(count, points, starts, &classifier->mixture, posterior));
  classifier->temper = Temper(groups, dims, count, posterior);
  Humble(&(BsbmScree){inputs, inputs, values, subset->scree.freedom}, classifier);
  if (sound < groups) { /* a fit that rests on rounding error is never sure */
    classifier->temper /= 2;
    classifier->blunder = fmax(classifier->blunder, 0.25);
  }
  PetscCall(PetscFree2(points, values));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmClassifierLearn(const BsbmSubset *subset, PetscInt groups, bool uneven, BsbmStarts starts,
                                   BsbmClassifier *classifier, PetscReal posterior[])
{
  const PetscInt sound = subset->scree.sound;
  PetscReal likelihood;

  if (!uneven && sound >= groups) return LearnEven(subset, groups, starts, classifier, posterior);
  /* Directions at the rounding level may still tell of the groups, but are far from Gaussian: do without them if the
     others settle the matter. */
  if (!uneven && sound > 1) {
    PetscCall(BsbmClusterStart(sound, subset->count, subset->values, NULL, groups, starts, posterior));
    PetscCall(FitGaussians(subset, groups, sound, posterior, &likelihood, classifier));
    if (BsbmSureness(groups, subset->count, posterior) >= SURE) return PETSC_SUCCESS;
    PetscCall(BsbmClassifierDestroy(classifier));
  }
  return LearnUneven(subset, groups, starts, classifier, posterior);
}
