#include "estimate/parameters.h"

#include "core/parallel.h"
#include "estimate/degree.h"
#include "estimate/planted.h"

static PetscErrorCode FitModel(const BsbmEvidence *evidence, const BsbmSettings *settings, BsbmLevels *levels,
                               BsbmFit *fit, BsbmNotes *warnings)
{
  if (!settings->time)
    return BsbmNotesAdd(warnings, "the time of the snapshots is not given: without -time, a, b and omega cannot be "
                                  "estimated, nor as a rule the mean degree");
  if (evidence->scree.sound < evidence->groups)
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
                                 BsbmFit *fit, BsbmFindings *found)
{
  PetscReal error = 0;

  if (settings->degree == 0 && settings->method == BSBM_METHOD_REFINED) {
    PetscCall(BsbmEstimateDegree(evidence, settings, levels, fit, &found->warnings, &found->degree, &error));
    found->degree_estimated = !isnan(found->degree);
  } else if (settings->degree == 0) {
    PetscCall(BsbmNotesAdd(&found->warnings, "the mean degree is not given, and the paper's method does not estimate "
                                             "it. " BSBM_WITHOUT_DEGREE));
  }
  return fit->found && !isnan(found->degree) ? BsbmFitSetDegree(evidence, found->degree, error, fit) : PETSC_SUCCESS;
}

/* The settings hold the degree, given or estimated. */
static PetscErrorCode FindPlanted(const BsbmEvidence *evidence, const BsbmSettings *settings, const BsbmLevels *levels,
                                  const BsbmFit *fit, BsbmFindings *found)
{
  BsbmPlanted *planted = found->planted;

  if (evidence->groups == 1) { /* one probability */
    const PetscReal d = settings->degree, error = hypot(d * fit->degree_error, sqrt(2 * d / evidence->nodes));

    for (int e = 0; e <= BSBM_ESTIMATOR_CORRECTED; e++) planted[e] = (BsbmPlanted){d, d};
    found->planted_errors = (BsbmPlanted){error, error};
    return PETSC_SUCCESS;
  }
  if (evidence->scree.sound == 1)
    return BsbmNotesAdd(&found->warnings,
                        "the eigenvalue estimate is not given: the second singular value is rounding error");
  PetscCall(BsbmEigenvalueEstimator(evidence, settings, &found->warnings, &planted[BSBM_ESTIMATOR_EIGENVALUE]));
  if (evidence->scree.sound >= evidence->groups)
    PetscCall(BsbmPartitionEstimator(evidence, settings, &found->warnings, &planted[BSBM_ESTIMATOR_PARTITION]));
  if (fit->found)
    BsbmCorrectedEstimator(evidence, levels, fit, &planted[BSBM_ESTIMATOR_CORRECTED], &found->planted_errors);
  return PETSC_SUCCESS;
}

static PetscErrorCode KeepOmega(const BsbmEvidence *evidence, const BsbmFit *fit, BsbmFindings *found)
{
  const size_t entries = (size_t)evidence->groups * evidence->groups;

  PetscCall(PetscMalloc1(entries, &found->omega_relative));
  PetscCall(PetscArraycpy(found->omega_relative, fit->relative, entries));
  if (fit->degree == 0) return PETSC_SUCCESS;
  PetscCall(PetscMalloc1(entries, &found->omega));
  PetscCall(PetscMalloc1(entries, &found->omega_errors));
  BsbmFitOmega(evidence, fit, found->omega);
  return BsbmFitErrors(evidence, fit, found->omega, found->omega_errors);
}

static PetscErrorCode Estimate(const BsbmEvidence *evidence, const BsbmSettings *settings, BsbmFindings *found)
{
  BsbmSettings known = *settings;
  BsbmLevels levels = {0};
  BsbmFit fit = {0};

  PetscCall(FitModel(evidence, settings, &levels, &fit, &found->warnings));
  PetscCall(FindDegree(evidence, settings, &levels, &fit, found));
  known.degree = found->degree;
  if (known.time && !isnan(known.degree)) PetscCall(FindPlanted(evidence, &known, &levels, &fit, found));
  if (fit.found) PetscCall(KeepOmega(evidence, &fit, found));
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

static PetscErrorCode Share(MPI_Comm comm, PetscInt groups, BsbmFindings *found)
{
  PetscCallMPI(MPI_Bcast(&found->degree, 1, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&found->degree_estimated, 1, MPI_C_BOOL, 0, comm));
  PetscCallMPI(MPI_Bcast(found->planted, 2 * BSBM_LENGTH(found->planted), MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&found->planted_errors, 2, MPIU_REAL, 0, comm));
  PetscCall(ShareMatrix(comm, groups, &found->omega));
  PetscCall(ShareMatrix(comm, groups, &found->omega_errors));
  return ShareMatrix(comm, groups, &found->omega_relative);
}

PetscErrorCode BsbmEstimateParameters(const BsbmWorkspace *work, const BsbmSettings *settings, BsbmFindings *found)
{
  const MPI_Comm comm = work->leading.comm;
  BsbmEvidence evidence;
  PetscErrorCode outcome;

  if (settings->degree > 0) found->degree = settings->degree;
  if (settings->standardize)
    return BsbmNotesAdd(&found->warnings, "a, b, omega and the mean degree are not estimated: standardising removes "
                                          "the scales that they are read from");
  PetscCall(BsbmEvidenceCreate(work, found, &evidence));
  outcome = BsbmOnRoot(comm, Estimate(&evidence, settings, found));
  PetscCall(BsbmEvidenceDestroy(&evidence));
  return outcome ? outcome : Share(comm, work->leading.dimension, found);
}
