#include "estimate/fit.h"

#include "core/dense.h"
#include "estimate/invert.h"

/* Reflect the columns of P so that the first becomes `first`, a unit vector. The others turn as little as they can. */
static void SetFirstAxis(PetscInt k, const PetscReal first[], PetscReal P[], PetscReal mirror[])
{
  PetscReal sign = 0, length;

  for (PetscInt g = 0; g < k; g++) sign += first[g] * P[(size_t)g * k];
  for (PetscInt g = 0; g < k; g++) mirror[g] = first[g] + copysign(1, sign) * P[(size_t)g * k];
  length = BsbmDot(k, mirror, mirror);
  for (PetscInt j = 1; j < k; j++) {
    PetscReal along = 0;

    for (PetscInt g = 0; g < k; g++) along += mirror[g] * P[(size_t)g * k + j];
    for (PetscInt g = 0; g < k; g++) P[(size_t)g * k + j] -= 2 * along / length * mirror[g];
  }
  for (PetscInt g = 0; g < k; g++) P[(size_t)g * k] = first[g];
}

/* The singular vectors in the basis of the groups' indicators, weighted by theta, would be P but for noise: take the
   nearest orthogonal matrix. */
static PetscErrorCode FindAxes(const BsbmEvidence *evidence, PetscReal P[])
{
  const PetscInt k = evidence->groups;
  PetscReal *left, *right, *roots, *work;

  PetscCall(PetscMalloc4((size_t)k * k, &left, (size_t)k * k, &right, k, &roots, k, &work));
  for (PetscInt g = 0; g < k; g++) {
    const PetscReal *moments = evidence->moments + (size_t)g * k;

    roots[g] = sqrt(fmax(BsbmDot(k, moments, evidence->blend), 1e-30));
    for (PetscInt j = 0; j < k; j++) left[(size_t)g * k + j] = j < evidence->rank ? moments[j] / roots[g] : 0;
  }
  PetscCall(BsbmDenseSVD(k, left, work, right));
  PetscCall(BsbmDenseMultiply("N", "N", k, k, k, left, right, P));
  SetFirstAxis(k, roots, P, work);
  PetscCall(PetscFree4(left, right, roots, work));
  return PETSC_SUCCESS;
}

/* omega_gh = Gamma_gh sqrt(volume_g volume_h) / (n_g n_h), with negative entries raised to 0, over its own density. */
static void Assemble(const BsbmEvidence *evidence, BsbmFit *fit)
{
  const size_t k = evidence->groups;
  const PetscReal *P = fit->axes;
  PetscReal total = 0;

  for (size_t g = 0; g < k; g++) {
    for (size_t h = 0; h <= g; h++) {
      PetscReal edges = 0;

      for (size_t j = 0; j < k; j++) edges += P[g * k + j] * fit->mu[j] * P[h * k + j];
      edges = fmax(edges, 0) * P[g * k] * P[h * k];
      total += g == h ? edges : 2 * edges;
      fit->relative[g * k + h] = fit->relative[h * k + g] = edges / evidence->sizes[g] / evidence->sizes[h];
    }
  }
  for (size_t e = 0; e < k * k; e++) fit->relative[e] *= PetscSqr((PetscReal)evidence->active) / total;
}

PetscErrorCode BsbmFitCreate(const BsbmEvidence *evidence, const BsbmSettings *known, const BsbmLevels *levels,
                             BsbmNotes *warnings, BsbmFit *fit)
{
  const size_t k = evidence->groups;

  *fit = (BsbmFit){0};
  PetscCall(PetscCalloc6(k * k, &fit->axes, k, &fit->lambda, k, &fit->mu, k, &fit->variance, k, &fit->noise, k * k,
                         &fit->relative));
  fit->mu[0] = fit->lambda[0] = 1;
  for (PetscInt j = 1; j < evidence->rank; j++) {
    const PetscReal gain = exp(levels->log_gain[j] / (2 * known->time));
    PetscReal lambda;

    PetscCall(BsbmInvertFilter(known, gain, "omega, with the corrected estimate,", warnings, &lambda));
    if (isnan(lambda)) return PETSC_SUCCESS;
    fit->mu[j] = fit->lambda[j] = fmin(fmax(lambda, -1), 1);
    fit->variance[j] =
        fmin(levels->variance[j] / PetscSqr(2 * known->time * BsbmFilterLogSlope(&known->filter, lambda)), 1);
  }
  PetscCall(FindAxes(evidence, fit->axes));
  Assemble(evidence, fit);
  fit->found = true;
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmFitDestroy(BsbmFit *fit)
{
  return PetscFree6(fit->axes, fit->lambda, fit->mu, fit->variance, fit->noise, fit->relative);
}

void BsbmFitOmega(const BsbmEvidence *evidence, const BsbmFit *fit, PetscReal omega[])
{
  const PetscReal density = fit->degree * evidence->nodes / PetscSqr((PetscReal)evidence->active);

  for (size_t e = 0; e < (size_t)evidence->groups * evidence->groups; e++)
    omega[e] = fmin(density * fit->relative[e], 1);
}

/* A row of L in group g has the variance sum over h of n_h omega (1 - omega) / (d_g d_h): 1/d in a sparse graph. */
static void MeasureNoise(const BsbmEvidence *evidence, const PetscReal omega[], BsbmFit *fit)
{
  const size_t k = evidence->groups;
  const PetscReal degree = fit->degree * evidence->nodes / evidence->active;

  memset(fit->noise, 0, k * sizeof *fit->noise);
  for (size_t g = 0; g < k; g++) {
    PetscReal q = 0;

    for (size_t h = 0; h < k; h++)
      q += evidence->sizes[h] * omega[g * k + h] * (1 - omega[g * k + h]) / BsbmFitDegreeShare(evidence, fit, h);
    q = fmin(q / (degree * degree * BsbmFitDegreeShare(evidence, fit, g)), 0.45);
    for (size_t j = 0; j < k; j++) fit->noise[j] += q * PetscSqr(fit->axes[g * k + j]);
  }
}

/* The discriminant of lambda = mu + q (1 - mu^2) / mu. It is 0 at the edge of the bulk. */
static PetscReal Clearance(const BsbmFit *fit, PetscInt j)
{
  return sqrt(fmax(PetscSqr(fit->lambda[j]) - 4 * fit->noise[j] * (1 - fit->noise[j]), 0));
}

PetscErrorCode BsbmFitSetDegree(const BsbmEvidence *evidence, PetscReal degree, PetscReal error, BsbmFit *fit)
{
  const PetscInt k = evidence->groups;
  PetscReal *omega;

  fit->degree = degree;
  fit->degree_error = error;
  PetscCall(PetscMalloc1((size_t)k * k, &omega));
  for (int round = 0; round < 3; round++) { /* q depends on omega, but weakly */
    BsbmFitOmega(evidence, fit, omega);
    MeasureNoise(evidence, omega, fit);
    for (PetscInt j = 1; j < evidence->rank; j++)
      fit->mu[j] = (fit->lambda[j] + copysign(Clearance(fit, j), fit->lambda[j])) / (2 * (1 - fit->noise[j]));
    Assemble(evidence, fit);
  }
  for (PetscInt j = 1; j < evidence->rank; j++) {
    /* d mu / d lambda, which has no bound at the edge; and the shift itself, a mean over n rows, varies too. */
    const PetscReal slope = fmin(fabs(fit->mu[j]) / Clearance(fit, j), 4), shift = fit->lambda[j] - fit->mu[j];

    fit->variance[j] = slope * slope * (fit->variance[j] + 2 * shift * shift / evidence->active);
  }
  PetscCall(PetscFree(omega));
  return PETSC_SUCCESS;
}
