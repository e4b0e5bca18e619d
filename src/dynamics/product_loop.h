/* The body of BsbmProductRun. product_sets.h includes it once for each instruction set, with these defined:
   VECTOR_BYTES, the size of a vector; TARGET, the function attribute; NAMED(name), a name of this instance. */

#define VECTOR NAMED(Vector)
typedef VALUE VECTOR __attribute__((vector_size(VECTOR_BYTES), may_alias));

/* With `vectors` and `weighted` constant, the loops over a panel row unroll and its sums stay in registers. */
TARGET static inline __attribute__((always_inline)) void NAMED(Rows)(const BsbmProduct *p, PetscInt from, PetscInt to,
                                                                     BsbmMoments *moments, int vectors, bool weighted)
{
  const size_t row_bytes = vectors * sizeof(VECTOR);
  const int lines = (int)((row_bytes + CACHE_LINE - 1) / CACHE_LINE), ahead = LINES_AHEAD / lines;
  const bool deflate = TAKES_SHIFT && p->shift;
  const PetscInt *start = p->matrix.start, *column = p->matrix.column;
  const VECTOR *in = p->in, zero = {0};
  VECTOR shift[MOST_VECTORS] = {0}, mean[MOST_VECTORS] = {0}, power[MOST_VECTORS] = {0};

  if (deflate) memcpy(shift, p->shift, row_bytes);
  for (PetscInt i = from; i < to; i++) {
    VECTOR sum[MOST_VECTORS], *out = (VECTOR *)p->out + (size_t)i * vectors;
    const VALUE gain = (VALUE)(p->factor ? p->gain * p->factor[i] : p->gain);
    const PetscInt end = start[i + 1];

    UNROLLED for (int v = 0; v < vectors; v++) sum[v] = p->resume ? out[v] : zero;
    for (PetscInt j = start[i]; j < end; j++) {
      const VECTOR *row = in + (size_t)column[j] * vectors;
      const char *later = (const char *)(in + (size_t)column[j + ahead] * vectors);
      const VALUE value = weighted ? (VALUE)p->matrix.value[j] : 1;

      UNROLLED for (int line = 0; line < lines; line++) __builtin_prefetch(later + line * CACHE_LINE);
      UNROLLED for (int v = 0; v < vectors; v++) sum[v] += value * row[v];
    }
    UNROLLED for (int v = 0; v < vectors; v++)
    {
      VECTOR result = gain * sum[v];

      if (p->blend != 0) result += (VALUE)p->blend * ((const VECTOR *)p->origin)[(size_t)i * vectors + v];
      if (deflate) {
        result -= (VALUE)p->right[i] * shift[v];
        mean[v] += (VALUE)p->left[i] * result;
        power[v] += result * result;
      }
      out[v] = result;
    }
  }
  if (deflate) {
    memcpy(moments->mean, mean, row_bytes);
    memcpy(moments->power, power, row_bytes);
  }
}

TARGET static inline __attribute__((always_inline)) void NAMED(RowsOf)(const BsbmProduct *p, PetscInt from, PetscInt to,
                                                                       BsbmMoments *moments, int vectors)
{
  if (vectors * sizeof(VECTOR) > BSBM_WIDE_ROW_BYTES) return; /* no such panel: spare the compiler */
  if (p->matrix.value) NAMED(Rows)(p, from, to, moments, vectors, true);
  else NAMED(Rows)(p, from, to, moments, vectors, false);
}

TARGET static void NAMED(Run)(const BsbmProduct *product, PetscInt from, PetscInt to, BsbmMoments *moments)
{
  const BsbmProduct p = *product; /* a copy, which no store to the panel can alias */
  const size_t vectors = (size_t)p.width * sizeof(VALUE) / sizeof(VECTOR);

  if (vectors == 1) NAMED(RowsOf)(&p, from, to, moments, 1);
  else if (vectors == 2) NAMED(RowsOf)(&p, from, to, moments, 2);
  else if (vectors == 4) NAMED(RowsOf)(&p, from, to, moments, 4);
  else if (vectors == 8) NAMED(RowsOf)(&p, from, to, moments, 8);
  else NAMED(RowsOf)(&p, from, to, moments, 16);
}

#undef VECTOR
#undef VECTOR_BYTES
#undef TARGET
#undef NAMED
