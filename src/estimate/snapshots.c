#include "estimate/snapshots.h"

#include "core/parallel.h"
#include "estimate/degree.h"
#include "estimate/planted.h"

static PetscErrorCode FitModel(const BsbmEvidence *evidence, const BsbmSettings *settings, BsbmLevels *levels,
                               BsbmFit *fit, BsbmRemarks *remarks)
{
  BsbmNotes *warnings = &remarks->warnings;

  if (!settings->time)
    return BsbmNotesAdd(&remarks->notes,
                        "the time of the snapshots is not given: without -time, a, b and omega cannot be "
                        "estimated, nor as a rule the mean degree");
  if (evidence->scree.sound < evidence->rank)
    return BsbmNotesAdd(warnings, "omega, the partition estimate and the corrected estimate are not given, since they "
                                  "need all k singular values, and some are rounding error");
  PetscCall(BsbmLevelsCreate(evidence, settings, levels));
  if (levels->scale != 1)
    PetscCall(BsbmNotesAdd(warnings,
                           "the first singular value is %.3g times what initial states of variance 1 give; check -time "
                           "and -filter. Omega and the corrected estimate allow for that scale, the other two do not",
                           levels->scale));
  return BsbmFitCreate(evidence, settings, levels, warnings, fit);
}

static PetscErrorCode FindDegree(const BsbmEvidence *evidence, const BsbmSettings *settings, const BsbmLevels *levels,
                                 BsbmFit *fit, BsbmRemarks *remarks, BsbmEstimates *estimates)
{
  PetscReal error = 0;

  if (settings->degree == 0 && settings->method == BSBM_METHOD_REFINED) {
    PetscCall(BsbmEstimateDegree(evidence, settings, levels, fit, &remarks->notes, &estimates->degree, &error));
    estimates->degree_estimated = !isnan(estimates->degree);
  } else if (settings->degree == 0) {
    PetscCall(BsbmNotesAdd(&remarks->notes, "the mean degree is not given, and the paper's method does not estimate "
                                            "it. " BSBM_WITHOUT_DEGREE));
  }
  return fit->found && !isnan(estimates->degree) ? BsbmFitSetDegree(evidence, estimates->degree, error, fit)
                                                 : PETSC_SUCCESS;
}

/* The settings hold the degree, given or estimated. */
static PetscErrorCode FindPlanted(const BsbmEvidence *evidence, const BsbmSettings *settings, const BsbmLevels *levels,
                                  const BsbmFit *fit, BsbmRemarks *remarks, BsbmEstimates *estimates)
{
  BsbmPlanted *planted = estimates->planted;

  if (evidence->groups == 1) { /* one probability */
    const PetscReal d = settings->degree, error = hypot(d * fit->degree_error, sqrt(2 * d / evidence->nodes));

    for (int e = 0; e <= BSBM_ESTIMATOR_CORRECTED; e++) planted[e] = (BsbmPlanted){d, d};
    estimates->planted_errors = (BsbmPlanted){error, error};
    return PETSC_SUCCESS;
  }
  if (evidence->scree.sound == 1)
    return BsbmNotesAdd(&remarks->warnings,
                        "the eigenvalue estimate is not given: the second singular value is rounding error");
  PetscCall(BsbmEigenvalueEstimator(evidence, settings, &remarks->warnings, &planted[BSBM_ESTIMATOR_EIGENVALUE]));
  if (evidence->scree.sound >= evidence->groups)
    PetscCall(BsbmPartitionEstimator(evidence, settings, &remarks->warnings, &planted[BSBM_ESTIMATOR_PARTITION]));
  if (fit->found)
    BsbmCorrectedEstimator(evidence, levels, fit, &planted[BSBM_ESTIMATOR_CORRECTED], &estimates->planted_errors);
  return PETSC_SUCCESS;
}

static PetscErrorCode KeepOmega(const BsbmEvidence *evidence, const BsbmFit *fit, BsbmEstimates *estimates)
{
  const size_t entries = (size_t)evidence->groups * evidence->groups;

  PetscCall(PetscMalloc1(entries, &estimates->omega_relative));
  PetscCall(PetscArraycpy(estimates->omega_relative, fit->relative, entries));
  if (fit->degree == 0) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(entries, &estimates->omega));
  PetscCall(PetscMalloc1(entries, &estimates->omega_errors));
  BsbmFitOmega(evidence, fit, estimates->omega);
  return BsbmFitErrors(evidence, fit, estimates->omega, estimates->omega_errors);
}

static PetscErrorCode Estimate(const BsbmEvidence *evidence, const BsbmSettings *settings, BsbmRemarks *remarks,
                               BsbmEstimates *estimates)
{
  BsbmSettings known = *settings;
  BsbmLevels levels = {0};
  BsbmFit fit = {0};

  PetscCall(FitModel(evidence, settings, &levels, &fit, remarks));
  PetscCall(FindDegree(evidence, settings, &levels, &fit, remarks, estimates));
  known.degree = estimates->degree;
  if (known.time && !isnan(known.degree)) PetscCall(FindPlanted(evidence, &known, &levels, &fit, remarks, estimates));
  if (fit.found) PetscCall(KeepOmega(evidence, &fit, estimates));
  if (fit.axes) PetscCall(BsbmFitDestroy(&fit));
  return levels.log_gain ? BsbmLevelsDestroy(&levels) : PETSC_SUCCESS;
}

static PetscErrorCode ShareMatrix(MPI_Comm comm, PetscInt groups, PetscReal **matrix)
{
  bool present = *matrix;

  PetscCallMPI(MPI_Bcast(&present, 1, MPI_C_BOOL, 0, comm));
  if (present && !*matrix) PetscCall(PetscMalloc1((size_t)groups * groups, matrix));
  if (present) PetscCallMPI(MPI_Bcast(*matrix, (int)(groups * groups), MPIU_REAL, 0, comm));
  return PETSC_SUCCESS;
}

static PetscErrorCode Share(MPI_Comm comm, PetscInt groups, BsbmEstimates *estimates)
{
  PetscCallMPI(MPI_Bcast(&estimates->degree, 1, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&estimates->degree_estimated, 1, MPI_C_BOOL, 0, comm));
  PetscCallMPI(MPI_Bcast(estimates->planted, 2 * BSBM_LENGTH(estimates->planted), MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&estimates->planted_errors, 2, MPIU_REAL, 0, comm));
  PetscCall(ShareMatrix(comm, groups, &estimates->omega));
  PetscCall(ShareMatrix(comm, groups, &estimates->omega_errors));
  return ShareMatrix(comm, groups, &estimates->omega_relative);
}

PetscErrorCode BsbmSnapshotsEstimate(const BsbmData *data, const BsbmSpectrum *spectrum, const BsbmPartition *partition,
                                     const BsbmSettings *settings, BsbmRemarks *remarks, BsbmEstimates *estimates)
{
  const MPI_Comm comm = data->rows.block.comm;
  BsbmEvidence evidence;
  PetscErrorCode outcome;

  if (settings->degree > 0) estimates->degree = settings->degree;
  if (settings->standardize)
    return BsbmNotesAdd(&remarks->notes, "a, b, omega and the mean degree are not estimated: standardising removes "
                                         "the scales that they are read from");
  PetscCall(BsbmEvidenceCreate(spectrum, partition, &evidence));
  outcome = BsbmOnRoot(comm, Estimate(&evidence, settings, remarks, estimates));
  PetscCall(BsbmEvidenceDestroy(&evidence));
  return outcome ? outcome : Share(comm, partition->groups, estimates);
}
