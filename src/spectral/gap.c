#include "spectral/gap.h"

enum { WINDOW = 12 };

/* Exact zeros count as a hundredth of the unit roundoff. */
static PetscReal LogValue(const BsbmScree *scree, PetscInt j)
{
  return log(fmax(scree->values[j] / scree->values[0], 0.01 * PETSC_MACHINE_EPSILON));
}

/* At the edge of a random matrix's spectrum the i-th value lies about i^(2/3) inside it. The slope of that law, fitted
   to the `window` values from `first` on, is the scale of the gaps that chance makes. */
static PetscReal EdgeSlope(const BsbmScree *scree, PetscInt first, PetscInt window)
{
  PetscReal x = 0, xx = 0, y = 0, xy = 0;

  for (PetscInt i = 0; i < window; i++) {
    const PetscReal depth = cbrt((PetscReal)(i + 1) * (i + 1)), value = LogValue(scree, first + i);

    x += depth;
    xx += depth * depth;
    y += value;
    xy += depth * value;
  }
  return (x * y - window * xy) / (window * xx - x * x);
}

PetscReal BsbmGapStrength(const BsbmScree *scree, PetscInt j)
{
  const PetscInt below = scree->count - j;
  /* The last third of the values belongs to the lower edge, which falls much faster. */
  const PetscInt window = PetscMin(WINDOW, PetscMax(BSBM_GAP_WITNESSES, 2 * below / 3));
  /* A short window gives an uncertain slope, and that the groups take up nearly all of many samples is unlikely. */
  const PetscReal threshold = 2.6 + (4.0 + j) / ((window - 1) * (window - 1));
  /* Rounding error is a flatter bulk than the graph's own, which in snapshots that late falls steeply into it. */
  const PetscReal least_slope = j + window > scree->sound ? 0.6 : 1e-9;

  if (below < BSBM_GAP_WITNESSES || j > scree->sound) return 0;
  return (LogValue(scree, j - 1) - LogValue(scree, j)) / (threshold * fmax(EdgeSlope(scree, j, window), least_slope));
}

PetscInt BsbmLastGap(const BsbmScree *scree, PetscInt limit)
{
  PetscInt j = PetscMin(limit, scree->sound);

  while (j > 0 && !(BsbmGapStrength(scree, j) > 1)) j--;
  return j;
}
