#include "inference/observation.h"

#include "check/advice.h"
#include "estimate/snapshots.h"
#include "spectral/snapshots.h"

static PetscErrorCode CheckSnapshots(const BsbmData *data, const BsbmSpectrum *spectrum, const BsbmPartition *partition,
                                     const BsbmSettings *settings, BsbmRemarks *remarks, BsbmEstimates *estimates)
{
  (void)data;
  (void)estimates;
  return BsbmAdvise(spectrum, partition, settings, remarks);
}

static const BsbmObservation SNAPSHOTS = {
    .spectrum = BsbmSnapshotsSpectrum, .estimate = BsbmSnapshotsEstimate, .check = CheckSnapshots};

const BsbmObservation *BsbmObservationOf(const BsbmSettings *settings)
{
  (void)settings;
  return &SNAPSHOTS;
}
