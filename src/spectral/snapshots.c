#include "spectral/snapshots.h"

#include "model/model.h"

PetscErrorCode BsbmSnapshotsSpectrum(const BsbmData *data, const BsbmSettings *settings, BsbmRemarks *remarks,
                                     BsbmSpectrum *spectrum)
{
  const bool paper_centers = settings->method == BSBM_METHOD_PAPER && settings->centering == BSBM_CENTERING_AUTO;
  const BsbmSpectrumSettings request = {.centering = paper_centers ? BSBM_CENTERING_ON : settings->centering,
                                        .precision = settings->precision,
                                        .wanted = BsbmSpectrumVectors(settings->groups),
                                        .whole = settings->time > 0};

  (void)remarks;
  PetscCall(BsbmSpectrumCreate(data, &request, spectrum));
  const BsbmScree scree = BsbmSpectrumScree(spectrum);
  spectrum->outside = BsbmLastGap(&scree, PetscMin(PetscMax(data->active / 3, settings->groups), BSBM_MAX_GROUPS));
  PetscCallMPI(MPI_Bcast(&spectrum->outside, 1, MPIU_INT, 0, data->rows.block.comm));
  return PETSC_SUCCESS;
}
