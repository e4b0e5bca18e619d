/* Numbers the nodes of an edge list as they first appear, and adds its edges to a content. Not collective. */
#ifndef BSBM_IO_FORMATS_ROSTER_H
#define BSBM_IO_FORMATS_ROSTER_H

#include "io/formats/content.h"

typedef struct {
  const char *name; /* or NULL if its name is the number */
  PetscInt64 number;
} BsbmEnd;

typedef struct {
  BsbmEnd ends[2];
  PetscReal weight;
  PetscInt64 line;
} BsbmNamedEdge;

enum { BSBM_ROSTER_WAITING = 64 };

/* Start it with only its content set. */
typedef struct {
  BsbmContent *content;
  PetscInt64 edges;
  bool first_recurs; /* a node of the first edge occurs again */

  BsbmBuffer known;        /* 1 + the node of each small number that has been seen, which spares the hashing */
  PetscInt64 least_hashed; /* of the numbers that were too large for that when they came, or 0 */
  BsbmNamedEdge waiting[BSBM_ROSTER_WAITING];
  int count;
  BsbmStrings waiting_names; /* copies, in the order of the ends, since a name lasts only as long as its row */
} BsbmRoster;

PetscErrorCode BsbmRosterAdd(BsbmRoster *roster, const BsbmNamedEdge *edge);
/* After the last edge. */
PetscErrorCode BsbmRosterFlush(BsbmRoster *roster);
void BsbmRosterFree(BsbmRoster *roster);

#endif
