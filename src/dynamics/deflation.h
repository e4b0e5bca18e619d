/* States in single precision. Plain floats lose the groups, because the stationary part of a state comes to take all
   their digits. So a sample is held as z = mean * right + unit * y, where `right` is the stationary vector, `mean` and
   `unit` are doubles, and only y is in floats. Each step moves the stationary part that rounding has left in y to the
   mean, and rescales y by a power of two. */
#ifndef BSBM_DYNAMICS_DEFLATION_H
#define BSBM_DYNAMICS_DEFLATION_H

#include "dynamics/stepper.h"

/* Threads take this many rows at a time, and sums are made over the same pieces whatever the threads. A piece of a
   panel and its transpose fit in any second-level cache. */
enum { BSBM_PIECE_ROWS = 512 };

static inline PetscInt BsbmPieces(PetscInt rows)
{
  return rows / BSBM_PIECE_ROWS + (rows % BSBM_PIECE_ROWS > 0);
}

static inline PetscInt BsbmPieceEnd(PetscInt rows, PetscInt piece)
{
  return piece * BSBM_PIECE_ROWS + PetscMin(BSBM_PIECE_ROWS, rows - piece * BSBM_PIECE_ROWS);
}

typedef struct {
  const BsbmStepperSettings *settings;
  PetscInt width, samples; /* of the panel in hand */
  PetscReal mean[BSBM_MAX_PANEL_WIDTH], unit[BSBM_MAX_PANEL_WIDTH];
  PetscReal residue[BSBM_MAX_PANEL_WIDTH];    /* left . y */
  PetscReal size;                             /* the root mean square of y */
  float shift[BSBM_MAX_PANEL_WIDTH];          /* for the product that ends this step */
  BsbmMoments *moments;                       /* of each piece, from that product */
  PetscReal (*sums)[2][BSBM_MAX_PANEL_WIDTH]; /* work space for each piece */
} BsbmDeflation;

/* Not collective. */
PetscErrorCode BsbmDeflationCreate(const BsbmStepperSettings *settings, BsbmDeflation *deflation);
void BsbmDeflationFree(BsbmDeflation *deflation);

/* Split the states, and fill the panel of this width with their y. Collective. */
PetscErrorCode BsbmDeflationLoad(BsbmDeflation *deflation, const BsbmBlock *states, PetscInt width, float panel[]);

/* Begin a step: set the shift, and return the number to multiply the filter by. Not collective. */
PetscReal BsbmDeflationBeginStep(BsbmDeflation *deflation);
/* End it, with the moments of the last product. Collective. */
PetscErrorCode BsbmDeflationEndStep(BsbmDeflation *deflation);

/* Put the states together again, and add their squares to `energy`. Not collective. */
void BsbmDeflationStore(BsbmDeflation *deflation, const float panel[], const BsbmBlock *states, BsbmEnergy *energy);

#endif
