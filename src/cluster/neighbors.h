/* The graph that joins each node to those nearest to it in direction. Each link counts half for either end. Not
 * collective. */
#ifndef BSBM_CLUSTER_NEIGHBORS_H
#define BSBM_CLUSTER_NEIGHBORS_H

#include "cluster/directions.h"

typedef struct {
  PetscInt count, each;
  PetscInt *nearest;  /* count x each */
  PetscReal *degrees; /* count */
} BsbmNeighbors;

/* By the components of the directions, with the square root of the number of nodes as neighbours. There must be two
   nodes. */
PetscErrorCode BsbmNeighborsByDirection(const BsbmDirections *directions, BsbmNeighbors *graph);
/* By the correlation of the rows, with at most that many. */
PetscErrorCode BsbmNeighborsByCorrelation(const BsbmSubset *subset, PetscInt most, BsbmNeighbors *graph);
PetscErrorCode BsbmNeighborsDestroy(BsbmNeighbors *graph);

/* The share of the links that lie inside the groups, less `resolution` times the share that chance would put there. */
PetscErrorCode BsbmModularity(const BsbmNeighbors *graph, PetscInt groups, const PetscInt labels[],
                              PetscReal resolution, PetscReal *modularity);

/* The largest eigenvalues of the random walk on the graph, falling, and unless `vectors` is NULL, the wanted x count
   eigenvectors of its symmetric form. The walk jumps to any node with about the chance `jump`. */
PetscErrorCode BsbmWalkSpectrum(const BsbmNeighbors *graph, PetscReal jump, PetscInt wanted, PetscReal values[],
                                PetscReal vectors[]);

#endif
