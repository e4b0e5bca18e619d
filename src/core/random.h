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

/* The first four words of the streams of `count` consecutive nodes: word w of node i goes to words[w * stride + i]. */
void BsbmStreamsFirstWords(uint64_t seed, BsbmPurpose purpose, uint64_t first_node, uint64_t sample, int count,
                           size_t stride, uint64_t words[]);

/* The top 52 bits as a whole number. Writing them into the mantissa of 2^52 is a conversion that vectorises. */
static inline double BsbmTopBits(uint64_t bits)
{
  const union {
    uint64_t bits;
    double value;
  } shifted = {.bits = bits >> 12 | 0x4330000000000000};

  return shifted.value - 0x1p52;
}

/* Uniform on the open interval (0, 1). */
static inline double BsbmUniformOf(uint64_t bits)
{
  return (BsbmTopBits(bits) + 0.5) * 0x1p-52;
}

static inline double BsbmStreamUniform(BsbmStream *stream)
{
  return BsbmUniformOf(BsbmStreamBits(stream));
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

/* The point that a word stands for, in the layer of its lowest bits; and whether it is accepted at once. */
static inline double BsbmZigguratPoint(const BsbmZiggurat *ziggurat, uint64_t bits)
{
  return (BsbmTopBits(bits) + 0.5 - 0x1p51) * 0x1p-51 * ziggurat->edge[bits % BSBM_ZIGGURAT_LAYERS];
}

static inline bool BsbmZigguratInCore(const BsbmZiggurat *ziggurat, uint64_t bits, double x)
{
  return fabs(x) < ziggurat->edge[bits % BSBM_ZIGGURAT_LAYERS + 1];
}

static inline double BsbmStreamNormal(BsbmStream *stream, const BsbmZiggurat *ziggurat)
{
  for (;;) {
    const uint64_t bits = BsbmStreamBits(stream);
    double x = BsbmZigguratPoint(ziggurat, bits);

    if (PetscLikely(BsbmZigguratInCore(ziggurat, bits, x))) return x;
    x = BsbmZigguratFringe(ziggurat, stream, (int)(bits % BSBM_ZIGGURAT_LAYERS), x);
    if (!isnan(x)) return x;
  }
}

#endif
