/* The body of BsbmProductRun. product.c includes it once for each instruction set, with these defined:
   LANES, the doubles in a vector; TARGET, the function attribute; NAMED(name), a name of this instance. */

typedef double NAMED(Vector) __attribute__((vector_size(8 * LANES), may_alias));

/* With `width` and `weighted` constant, the loops over a panel row unroll and its sums stay in registers. */
TARGET static inline __attribute__((always_inline)) void NAMED(Rows)(const BsbmProduct *p, int width, bool weighted)
{
  const int vectors = width / LANES, ahead = PREFETCH_DOUBLES / width;
  const PetscInt *start = p->matrix.start, *column = p->matrix.column;
  const PetscReal *in = p->in, *value = p->matrix.value;

  for (PetscInt i = 0; i < p->rows; i++) {
    NAMED(Vector) sum[MAX_WIDTH / LANES], *out = (NAMED(Vector) *)(p->out + (size_t)i * width);
    const PetscReal gain = p->factor ? p->gain * p->factor[i] : p->gain;
    const PetscInt end = start[i + 1];

    UNROLLED for (int v = 0; v < vectors; v++) sum[v] = p->resume ? out[v] : (NAMED(Vector)){0};
    for (PetscInt j = start[i]; j < end; j++) {
      const NAMED(Vector) *row = (const NAMED(Vector) *)(in + (size_t)column[j] * width);
      const PetscReal *later = in + (size_t)column[j + ahead] * width;

      UNROLLED for (int at = 0; at < width; at += 8) __builtin_prefetch(later + at, 0, PREFETCH_LOCALITY);
      UNROLLED for (int v = 0; v < vectors; v++) sum[v] += (weighted ? value[j] : 1) * row[v];
    }
    if (p->blend != 0) {
      const NAMED(Vector) *origin = (const NAMED(Vector) *)(p->origin + (size_t)i * width);

      UNROLLED for (int v = 0; v < vectors; v++) out[v] = gain * sum[v] + p->blend * origin[v];
    } else {
      UNROLLED for (int v = 0; v < vectors; v++) out[v] = gain * sum[v];
    }
  }
}

TARGET static void NAMED(Run)(const BsbmProduct *product)
{
  const BsbmProduct p = *product; /* a copy, which no store to the panel can alias */

  if (p.width == 8) p.matrix.value ? NAMED(Rows)(&p, 8, true) : NAMED(Rows)(&p, 8, false);
  else if (p.width == 16) p.matrix.value ? NAMED(Rows)(&p, 16, true) : NAMED(Rows)(&p, 16, false);
  else p.matrix.value ? NAMED(Rows)(&p, 32, true) : NAMED(Rows)(&p, 32, false);
}

#undef LANES
#undef TARGET
#undef NAMED
