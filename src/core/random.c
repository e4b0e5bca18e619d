#include "core/random.h"

/* Where the tail begins, and the area of a layer, for 256 layers under exp(-x^2/2). */
static const double TAIL = 3.6541528853610088, AREA = 4.928673233974655e-3;

void BsbmStreamsFirstWords(uint64_t seed, BsbmPurpose purpose, uint64_t first_node, uint64_t sample, int count,
                           size_t stride, uint64_t words[])
{
  for (int i = 0; i < count; i++) {
    const BsbmStream stream = BsbmStreamOpen(seed, purpose, first_node + (uint64_t)i, sample);
    const philox4x64_ctr_t bits = philox4x64(stream.counter, stream.key);

    for (size_t w = 0; w < 4; w++) words[w * stride + (size_t)i] = bits.v[3 - w];
  }
}

static double Density(double x)
{
  return exp(-0.5 * x * x);
}

void BsbmZigguratBuild(BsbmZiggurat *ziggurat)
{
  double *edge = ziggurat->edge;

  edge[0] = AREA / Density(TAIL);
  edge[1] = TAIL;
  for (int i = 2; i < BSBM_ZIGGURAT_LAYERS; i++) edge[i] = sqrt(-2 * log(AREA / edge[i - 1] + Density(edge[i - 1])));
  edge[BSBM_ZIGGURAT_LAYERS] = 0;
  for (int i = 0; i <= BSBM_ZIGGURAT_LAYERS; i++) ziggurat->height[i] = Density(edge[i]);
}

static double Tail(BsbmStream *stream)
{
  for (;;) {
    const double beyond = -log(BsbmStreamUniform(stream)) / TAIL;

    if (-2 * log(BsbmStreamUniform(stream)) > beyond * beyond) return TAIL + beyond;
  }
}

double BsbmZigguratFringe(const BsbmZiggurat *ziggurat, BsbmStream *stream, int layer, double x)
{
  const double low = ziggurat->height[layer], high = ziggurat->height[layer + 1];

  if (layer == 0) return copysign(Tail(stream), x);
  return low + BsbmStreamUniform(stream) * (high - low) < Density(x) ? x : NAN;
}
