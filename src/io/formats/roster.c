#include "io/formats/roster.h"

#include "io/text/number.h"

/* The table of numbers stays in proportion to the nodes, whatever their names. */
enum { SMALL_NUMBERS = 1 << 20, SPREAD = 16 };

static PetscInt *Known(const BsbmRoster *roster, PetscInt64 number)
{
  return (uint64_t)number < roster->known.size / sizeof(PetscInt) ? BsbmItems(PetscInt, roster->known) + number : NULL;
}

static PetscErrorCode Widen(BsbmBuffer *known, PetscInt64 number)
{
  const size_t extra = ((size_t)number + 1) * sizeof(PetscInt) - known->size;

  PetscCall(BsbmBufferReserve(known, extra));
  memset(known->data + known->size, 0, extra);
  known->size += extra;
  return PETSC_SUCCESS;
}

static PetscErrorCode Enter(BsbmRoster *roster, PetscInt64 number, PetscInt *node)
{
  BsbmStrings *names = &roster->content->row_names;
  const bool is_new = number >= 0 && (!roster->least_hashed || number < roster->least_hashed);
  char digits[BSBM_INTEGER_BYTES];
  PetscInt *known;

  if (!Known(roster, number) && number >= 0 && number < SMALL_NUMBERS + SPREAD * (PetscInt64)names->count)
    PetscCall(Widen(&roster->known, number));
  known = Known(roster, number);
  *BsbmPutInteger(digits, number) = '\0';
  *node = names->count;
  PetscCall(known && is_new ? BsbmStringsAdd(names, digits) : BsbmStringsIntern(names, digits, node));
  if (known) *known = *node + 1;
  else if (is_new) roster->least_hashed = number;
  return PETSC_SUCCESS;
}

/* `used` counts the waiting names that earlier ends have taken. */
static PetscErrorCode Find(BsbmRoster *roster, const BsbmEnd *end, PetscInt *used, PetscInt *node)
{
  const PetscInt *known;

  if (end->name)
    return BsbmStringsIntern(&roster->content->row_names, BsbmStringAt(&roster->waiting_names, (*used)++), node);
  known = Known(roster, end->number);
  *node = known ? *known - 1 : -1;
  return *node < 0 ? Enter(roster, end->number, node) : PETSC_SUCCESS;
}

PetscErrorCode BsbmRosterFlush(BsbmRoster *roster)
{
  BsbmStringsPrefetch(&roster->content->row_names, &roster->waiting_names);
  for (PetscInt e = 0, used = 0; e < roster->count; e++) {
    const BsbmNamedEdge *edge = &roster->waiting[e];
    PetscInt from, to;

    PetscCall(Find(roster, &edge->ends[0], &used, &from));
    PetscCall(Find(roster, &edge->ends[1], &used, &to));
    roster->first_recurs |= roster->edges++ ? from < 2 || to < 2 : from == to;
    PetscCall(BsbmContentAddEdge(roster->content, from, to, edge->weight, edge->line));
  }
  roster->count = 0;
  BsbmStringsClear(&roster->waiting_names);
  return PETSC_SUCCESS;
}

static PetscErrorCode Wait(BsbmRoster *roster, const BsbmEnd *end)
{
  if (end->name) return BsbmStringsAdd(&roster->waiting_names, end->name);
  __builtin_prefetch(Known(roster, end->number));
  return PETSC_SUCCESS;
}

/* Edges wait while their places in the tables are fetched. */
PetscErrorCode BsbmRosterAdd(BsbmRoster *roster, const BsbmNamedEdge *edge)
{
  roster->waiting[roster->count++] = *edge;
  PetscCall(Wait(roster, &edge->ends[0]));
  PetscCall(Wait(roster, &edge->ends[1]));
  return roster->count == BSBM_ROSTER_WAITING ? BsbmRosterFlush(roster) : PETSC_SUCCESS;
}

void BsbmRosterFree(BsbmRoster *roster)
{
  BsbmBufferFree(&roster->known);
  BsbmStringsFree(&roster->waiting_names);
}
