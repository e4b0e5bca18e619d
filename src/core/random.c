#include "core/random.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Where the tail begins, and the area of a layer, for 256 layers under exp(-x^2/2). */
static const double TAIL = 3.6541528853610088, AREA = 4.928673233974655e-3;

#ifdef __x86_64__
/* Philox 4x64-10 with Random123's constants, for eight nodes at once. A 128-bit product is made of four of 64 bits. */
enum { LANES = 8, PHILOX_ROUNDS = 10 };
typedef uint64_t Words __attribute__((vector_size(LANES * sizeof(uint64_t))));
#define AVX512 __attribute__((target("avx512f")))

AVX512 static inline Words LowHalvesProduct(Words x, uint64_t y)
{
  return (Words)_mm512_mul_epu32((__m512i)x, _mm512_set1_epi64((long long)y));
}

AVX512 static inline Words MultiplyWide(Words x, uint64_t y, Words *high)
{
  const Words low = LowHalvesProduct(x, y), middle = LowHalvesProduct(x >> 32, y) + (low >> 32);
  const Words other = LowHalvesProduct(x, y >> 32) + (middle & UINT32_MAX);

  *high = LowHalvesProduct(x >> 32, y >> 32) + (middle >> 32) + (other >> 32);
  return other << 32 | (low & UINT32_MAX);
}

AVX512 static inline void Round(Words v[4], philox4x64_key_t key)
{
  Words high0, high1;
  const Words low0 = MultiplyWide(v[0], PHILOX_M4x64_0, &high0), low1 = MultiplyWide(v[2], PHILOX_M4x64_1, &high1);

  v[0] = high1 ^ v[1] ^ key.v[0];
  v[1] = low1;
  v[2] = high0 ^ v[3] ^ key.v[1];
  v[3] = low0;
}

/* Two vectors take turns, to hide the latency of the products. Returns how many nodes were done. */
AVX512 static int FirstWordsAvx512(BsbmStream first, int count, size_t stride, uint64_t words[])
{
  const Words zero = {0}, lanes = {0, 1, 2, 3, 4, 5, 6, 7};
  int i = 0;

  for (; i + 2 * LANES <= count; i += 2 * LANES) {
    const Words nodes = lanes + (first.counter.v[0] + (uint64_t)i), sample = zero + first.counter.v[1];
    Words v[2][4] = {{nodes, sample, zero, zero}, {nodes + (uint64_t)LANES, sample, zero, zero}};
    philox4x64_key_t key = first.key;

    for (int round = 0; round < PHILOX_ROUNDS; round++) {
      Round(v[0], key);
      Round(v[1], key);
      key.v[0] += PHILOX_W64_0;
      key.v[1] += PHILOX_W64_1;
    }
    for (size_t w = 0; w < 4; w++) {
      memcpy(words + w * stride + i, &v[0][3 - w], sizeof(Words));
      memcpy(words + w * stride + i + LANES, &v[1][3 - w], sizeof(Words));
    }
  }
  return i;
}
#endif

void BsbmStreamsFirstWords(uint64_t seed, BsbmPurpose purpose, uint64_t first_node, uint64_t sample, int count,
                           size_t stride, uint64_t words[])
{
  int i = 0;

#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f"))
    i = FirstWordsAvx512(BsbmStreamOpen(seed, purpose, first_node, sample), count, stride, words);
#endif
  for (; i < count; i++) {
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
