#include "io/read/transform.h"

#include "core/block.h"
#include "core/parallel.h"

const char *BsbmTransformName(BsbmTransform transform)
{
  static const char *const names[] = {"none", "difference", "log_difference", "log1p"};

  return names[transform];
}

PetscInt BsbmTransformLoss(BsbmTransform transform)
{
  return transform == BSBM_TRANSFORM_DIFFERENCE || transform == BSBM_TRANSFORM_LOG_DIFFERENCE;
}

static PetscReal Apply(BsbmTransform transform, PetscReal before, PetscReal value)
{
  if (transform == BSBM_TRANSFORM_LOG1P) return log1p(value);
  return transform == BSBM_TRANSFORM_DIFFERENCE ? value - before : log(value) - log(before);
}

/* Returns the first place, as node * samples + sample, whose value is outside the domain, or INT64_MAX. */
static PetscInt64 Fill(const BsbmBlock *old, BsbmTransform transform, BsbmBlock *new)
{
  const PetscReal bound = transform == BSBM_TRANSFORM_LOG1P        ? -1
                          : transform == BSBM_TRANSFORM_DIFFERENCE ? -INFINITY
                                                                   : 0;
  const PetscInt loss = BsbmTransformLoss(transform);
  PetscInt64 fault = INT64_MAX;

  for (PetscInt j = 0; j < old->columns; j++)
    for (PetscInt i = 0; i < old->rows; i++) {
      const PetscReal value = BsbmBlockColumn(old, j)[i];
      const PetscReal result = j < loss ? 0 : Apply(transform, BsbmBlockColumn(old, j - loss)[i], value);

      if (j >= loss) BsbmBlockColumn(new, j - loss)[i] = result;
      if (value <= bound || isinf(result)) fault = PetscMin(fault, (PetscInt64)(old->first + i) * old->columns + j);
    }
  return fault;
}

static PetscErrorCode RefuseValue(const BsbmNamedBlock *named, BsbmTransform transform, PetscInt64 node,
                                  PetscInt64 sample)
{
  BsbmRefuse(
      "%s: -transform %s needs values %s, and that of %s in %s (both counted from 0) is not: give it to -na if it "
      "means missing, leave the node out with -exclude, or use another transform",
      named->input->request.path, BsbmTransformName(transform),
      transform == BSBM_TRANSFORM_LOG1P        ? "above -1"
      : transform == BSBM_TRANSFORM_DIFFERENCE ? "whose differences are finite"
                                               : "above 0",
      BsbmNameLine("node", named->nodes, node).text, BsbmNameLine("sample", named->samples, sample).text);
}

PetscErrorCode BsbmBlockTransform(Mat *X, BsbmTransform transform, const BsbmNamedBlock *named)
{
  const PetscInt loss = BsbmTransformLoss(transform);
  PetscInt nodes, samples, rows;
  BsbmBlock old, new;
  PetscInt64 fault;
  MPI_Comm comm;
  Mat result;

  if (!transform) return PETSC_SUCCESS;
  PetscCall(PetscObjectGetComm((PetscObject)*X, &comm));
  PetscCall(MatGetSize(*X, &nodes, &samples));
  PetscCall(MatGetLocalSize(*X, &rows, NULL));
  BsbmRequire(samples > loss, "%s has one sample, and -transform %s needs two: check -nodes_in",
              named->input->request.path, BsbmTransformName(transform));
  PetscCall(BsbmBlockCreate(comm, rows, nodes, samples - loss, &result));
  PetscCall(BsbmBlockOpenRead(*X, &old));
  PetscCall(BsbmBlockOpen(result, &new));
  fault = Fill(&old, transform, &new);
  PetscCall(BsbmBlockClose(result, &new));
  PetscCall(BsbmBlockCloseRead(*X, &old));
  PetscCall(MatDestroy(X));
  *X = result;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fault, 1, MPIU_INT64, MPI_MIN, comm));
  if (fault < INT64_MAX) return BsbmOnRoot(comm, RefuseValue(named, transform, fault / samples, fault % samples));
  return BsbmAgree(comm, loss ? BsbmStringsDropFirst(named->samples) : PETSC_SUCCESS);
}
