/* Counter-based random numbers, keyed by (seed, purpose, node, sample): the same on any number of ranks.
   Nothing here is collective. */
#ifndef BSBM_CORE_RANDOM_H
#define BSBM_CORE_RANDOM_H

#include <Random123/philox.h>

#include "core/base.h"

/* The values are part of what a seed means: append, never renumber. */
typedef enum {
  BSBM_PURPOSE_GRAPH,
  BSBM_PURPOSE_INITIAL,
  BSBM_PURPOSE_NOISE,
  BSBM_PURPOSE_KMEANS,
  BSBM_PURPOSE_SUBSET,
  BSBM_PURPOSE_START_VECTOR,
  BSBM_PURPOSE_TRIAL,
  BSBM_PURPOSE_REFINE
} BsbmPurpose;

typedef struct {
  philox4x64_key_t key;
  philox4x64_ctr_t counter, bits;
  int left;
} BsbmStream;

static inline BsbmStream BsbmStreamOpen(uint64_t seed, BsbmPurpose purpose, uint64_t node, uint64_t sample)
{
  return (BsbmStream){.key = {{seed, (uint64_t)purpose}}, .counter = {{node, sample, 0, 0}}};
}

static inline uint64_t BsbmStreamBits(BsbmStream *stream)
{
  if (!stream->left) {
    stream->bits = philox4x64(stream->counter, stream->key);
    stream->counter.v[2]++;
    stream->left = 4;
  }
  return stream->bits.v[--stream->left];
}

/* Uniform on the open interval (0, 1). */
static inline double BsbmStreamUniform(BsbmStream *stream)
{
  return ((double)(int64_t)(BsbmStreamBits(stream) >> 12) + 0.5) * 0x1p-52;
}

/* Marsaglia and Tsang's ziggurat: layers of equal area under the normal density, of which layer i reaches to edge[i]
   at the height height[i]. */
enum { BSBM_ZIGGURAT_LAYERS = 256 };
typedef struct {
  double edge[BSBM_ZIGGURAT_LAYERS + 1], height[BSBM_ZIGGURAT_LAYERS + 1];
} BsbmZiggurat;

void BsbmZigguratBuild(BsbmZiggurat *ziggurat);

/* Settle a point that fell outside the core of its layer: a normal deviate, or NaN if the point is rejected. */
double BsbmZigguratFringe(const BsbmZiggurat *ziggurat, BsbmStream *stream, int layer, double x);

static inline double BsbmStreamNormal(BsbmStream *stream, const BsbmZiggurat *ziggurat)
{
  for (;;) {
    const uint64_t bits = BsbmStreamBits(stream);
    const int layer = (int)(bits % BSBM_ZIGGURAT_LAYERS);
    double x = ((double)(int64_t)(bits >> 12) + 0.5 - 0x1p51) * 0x1p-51 * ziggurat->edge[layer];

    if (PetscLikely(fabs(x) < ziggurat->edge[layer + 1])) return x;
    x = BsbmZigguratFringe(ziggurat, stream, layer, x);
    if (!isnan(x)) return x;
  }
}

#endif
