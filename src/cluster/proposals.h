/* Partitions of data that follow no mixture. Three methods that err in different ways each propose one, and the graph
   of nearest neighbours judges between them. Not collective. */
#ifndef BSBM_CLUSTER_PROPOSALS_H
#define BSBM_CLUSTER_PROPOSALS_H

#include "cluster/neighbors.h"
#include "cluster/starts.h"

typedef enum {
  BSBM_PROPOSE_MIXTURE, /* Student laws: groups of unlike size and breadth */
  BSBM_PROPOSE_MEANS,   /* k-means on the directions: round groups */
  BSBM_PROPOSE_WALK,    /* spectral clustering of the nearest neighbours: groups of any shape */
  BSBM_PROPOSERS
} BsbmProposer;

/* What the proposals for up to `most` groups share. Each part is made when it is first needed. */
typedef struct {
  const BsbmSubset *subset;
  PetscInt most;
  BsbmDirections directions;
  BsbmNeighbors judge;
  PetscReal *modes; /* most x count: the slowest modes of a walk on the nearest neighbours */
} BsbmProposals;

/* A proposal, and how good it looks. */
typedef struct {
  PetscInt groups;
  BsbmProposer proposer;
  PetscReal modularity; /* -infinity if a group is empty */
  PetscReal agreement;  /* the mean adjusted Rand index with the other proposals for so many groups */
} BsbmProposal;

PetscErrorCode BsbmProposalsDestroy(BsbmProposals *proposals);

PetscErrorCode BsbmPropose(BsbmProposals *proposals, BsbmProposer proposer, PetscInt groups, BsbmStarts starts,
                           PetscInt labels[]);

/* Make and judge all the proposals for so many groups. The best comes first, and `labels` are its. */
PetscErrorCode BsbmProposeAll(BsbmProposals *proposals, PetscInt groups, BsbmStarts starts,
                              BsbmProposal judged[BSBM_PROPOSERS], PetscInt labels[]);

#endif
