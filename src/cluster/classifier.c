#include "cluster/classifier.h"

#include "core/parallel.h"

PetscErrorCode BsbmClassifierCreate(BsbmClassifierShape shape, BsbmClassifier *classifier)
{
  *classifier = (BsbmClassifier){.shape = shape, .sharpness = 1};
  PetscCall(PetscCalloc3((size_t)PetscMax(shape.inputs, shape.dims) * shape.inputs + 1, &classifier->map, shape.groups,
                         &classifier->trust, shape.entries + 1, &classifier->table));
  for (PetscInt g = 0; g < shape.groups; g++) classifier->trust[g] = 1;
  return BsbmMixtureCreate(shape.groups, shape.dims, shape.rule == BSBM_RULE_STUDENT ? BSBM_STUDENT_TAIL : 0,
                           &classifier->mixture);
}

PetscErrorCode BsbmClassifierDestroy(BsbmClassifier *classifier)
{
  if (!classifier->map) return PETSC_SUCCESS;
  PetscCall(PetscFree3(classifier->map, classifier->trust, classifier->table));
  PetscCall(BsbmMixtureDestroy(&classifier->mixture));
  *classifier = (BsbmClassifier){.map = NULL};
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmClassifierShare(MPI_Comm comm, BsbmClassifier *classifier)
{
  BsbmClassifierShape shape = classifier->shape;

  PetscCallMPI(MPI_Bcast(&shape, sizeof shape, MPI_BYTE, 0, comm));
  if (BsbmRank(comm) > 0) PetscCall(BsbmClassifierCreate(shape, classifier));
  PetscCallMPI(MPI_Bcast(classifier->map, (int)(shape.dims * shape.inputs), MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(classifier->mixture.whiten, (int)BsbmMixtureLength(&classifier->mixture), MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(&classifier->sharpness, 1, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(classifier->trust, (int)shape.groups, MPIU_REAL, 0, comm));
  PetscCallMPI(MPI_Bcast(classifier->table, (int)shape.entries, MPIU_REAL, 0, comm));
  return PETSC_SUCCESS;
}
