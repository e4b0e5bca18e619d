#include "prepare/prepare.h"

#include "core/parallel.h"

static PetscErrorCode CountActive(BsbmData *data, BsbmRemarks *remarks)
{
  const BsbmBlock *block = &data->rows.block;
  PetscInt64 active = 0;

  for (PetscInt i = 0; i < block->rows; i++) active += !data->rows.silent[i];
  PetscCall(BsbmSumCounts(block->comm, 1, &active));
  BsbmRequire(active > 0, "every node is constant over the samples, so the snapshots carry no signal: check the file, "
                          "and which way round its nodes are");
  data->active = (PetscInt)active;
  if (data->active == block->nodes) return PETSC_SUCCESS;
  return BsbmNotesAdd(&remarks->warnings,
                      "%" PetscInt_FMT " node(s) carry no signal, being isolated or constant, and get group -1",
                      block->nodes - data->active);
}

PetscErrorCode BsbmPrepare(Mat X, const BsbmSettings *settings, BsbmRemarks *remarks, BsbmData *data)
{
  PetscCall(BsbmPreparedOpen(X, settings->standardize, settings->threads, &data->rows));
  return CountActive(data, remarks);
}

PetscErrorCode BsbmDataDestroy(BsbmData *data)
{
  return BsbmPreparedClose(&data->rows);
}
