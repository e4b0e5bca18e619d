#include "io/read/clean.h"

#include "core/block.h"
#include "core/parallel.h"
#include "io/base/message.h"

enum { ROWS_AT_ONCE = 512 };

static PetscInt CountKept(PetscInt count, const PetscInt place[])
{
  PetscInt kept = 0;

  for (PetscInt i = 0; i < count; i++) kept += place[i] >= 0;
  return kept;
}

PetscErrorCode BsbmBlockKeep(Mat *X, const PetscInt node_place[], const PetscInt sample_place[])
{
  BsbmBlock old, new;
  Mat kept;

  PetscCall(BsbmBlockOpenRead(*X, &old));
  PetscCall(BsbmBlockCreate(old.comm, CountKept(old.rows, node_place + old.first), CountKept(old.nodes, node_place),
                            CountKept(old.columns, sample_place), &kept));
  PetscCall(BsbmBlockOpen(kept, &new));
  for (PetscInt j = 0; j < old.columns; j++)
    for (PetscInt i = 0; i < old.rows && sample_place[j] >= 0; i++) {
      const PetscInt node = node_place[old.first + i];

      if (node >= 0) BsbmBlockColumn(&new, sample_place[j])[node - new.first] = BsbmBlockColumn(&old, j)[i];
    }
  PetscCall(BsbmBlockClose(kept, &new));
  PetscCall(BsbmBlockCloseRead(*X, &old));
  PetscCall(MatDestroy(X));
  *X = kept;
  return PETSC_SUCCESS;
}

/* x * 0 is NaN exactly if x is not finite, and the sum needs no branch. */
static bool AllFinite(const BsbmBlock *block)
{
  PetscReal sum = 0;

  for (PetscInt j = 0; j < block->columns; j++) {
    const PetscReal *column = BsbmBlockColumn(block, j);

#pragma omp simd reduction(+ : sum)
    for (PetscInt i = 0; i < block->rows; i++) sum += column[i] * 0;
  }
  return sum == 0;
}

/* The first value that must be refused, as node * samples + sample, or INT64_MAX. */
static PetscInt64 FindFault(const BsbmBlock *block, bool missing_too)
{
  PetscInt64 first = INT64_MAX;

  for (PetscInt j = 0; j < block->columns; j++)
    for (PetscInt i = 0; i < block->rows; i++) {
      const PetscReal value = BsbmBlockColumn(block, j)[i];

      if (isinf(value) || (missing_too && isnan(value)))
        first = PetscMin(first, (PetscInt64)(block->first + i) * block->columns + j);
    }
  return first;
}

static PetscErrorCode RefuseFault(const BsbmSnapshotsRequest *request, const BsbmStrings *names, PetscInt64 node,
                                  PetscInt64 sample, bool missing)
{
  BsbmRefuse("%s: the value of node %" PetscInt64_FMT "%s%s in sample %" PetscInt64_FMT " (both counted from 0) is %s",
             request->path, node, names->count ? " " : "",
             names->count ? BsbmShow(BsbmStringAt(names, (PetscInt)node)).text : "", sample,
             missing ? "missing: fill it in, or use -missing mean"
                     : "infinite: replace it with a number, or with NaN if it is missing");
}

static PetscErrorCode RequireNoFault(const BsbmBlock *block, const BsbmSnapshotsRequest *request,
                                     const BsbmStrings *names, bool missing)
{
  PetscInt64 fault = FindFault(block, missing);

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fault, 1, MPIU_INT64, MPI_MIN, block->comm));
  if (fault == INT64_MAX) return PETSC_SUCCESS;
  return BsbmOnRoot(block->comm, RefuseFault(request, names, fault / block->columns, fault % block->columns, missing));
}

/* A running mean cannot overflow, and keeps a constant node exactly constant. A node without any value becomes 0. */
static void FillRows(BsbmBlock *block, PetscInt start, PetscInt count, PetscInt64 *values, PetscInt64 *blank_nodes)
{
  PetscReal mean[ROWS_AT_ONCE] = {0};
  PetscInt known[ROWS_AT_ONCE] = {0};

  for (PetscInt j = 0; j < block->columns; j++)
    for (PetscInt i = 0; i < count; i++) {
      const PetscReal value = BsbmBlockColumn(block, j)[start + i];

      if (isnan(value)) continue;
      known[i]++;
      mean[i] += value / known[i] - mean[i] / known[i];
    }
  for (PetscInt j = 0; j < block->columns; j++)
    for (PetscInt i = 0; i < count; i++)
      if (isnan(BsbmBlockColumn(block, j)[start + i])) BsbmBlockColumn(block, j)[start + i] = mean[i];
  for (PetscInt i = 0; i < count; i++) {
    *values += block->columns - known[i];
    *blank_nodes += !known[i];
  }
}

static PetscErrorCode Fill(BsbmBlock *block, const BsbmSnapshotsRequest *request, const BsbmStrings *names,
                           BsbmNotes *warnings)
{
  PetscInt64 faulty = !AllFinite(block), counts[2] = {0, 0};

  PetscCall(BsbmSumCounts(block->comm, 1, &faulty));
  if (!faulty) return PETSC_SUCCESS;
  PetscCall(RequireNoFault(block, request, names, false));
  if (request->missing_is_error) PetscCall(RequireNoFault(block, request, names, true));
  for (PetscInt64 start = 0; start < block->rows; start += ROWS_AT_ONCE)
    FillRows(block, (PetscInt)start, (PetscInt)PetscMin(block->rows - start, ROWS_AT_ONCE), &counts[0], &counts[1]);
  PetscCall(BsbmSumCounts(block->comm, 2, counts));
  BsbmRequire(counts[1] < block->nodes, "%s: every value is missing: check the step that wrote it", request->path);
  PetscCall(BsbmNotesAdd(warnings, "%s: replaced %s (%.2g%% of all) with the node's mean; -missing error refuses them",
                         request->path, BsbmCount(counts[0], "missing value").text,
                         100 * (double)counts[0] / (double)block->nodes / (double)block->columns));
  if (!counts[1]) return PETSC_SUCCESS;
  return BsbmNotesAdd(warnings, "%s has no value at all for %s", request->path, BsbmCount(counts[1], "node").text);
}

PetscErrorCode BsbmBlockFillMissing(Mat X, const BsbmSnapshotsRequest *request, const BsbmStrings *names,
                                    BsbmNotes *warnings)
{
  PetscErrorCode outcome;
  BsbmBlock block;

  PetscCall(BsbmBlockOpen(X, &block));
  outcome = Fill(&block, request, names, warnings);
  PetscCall(BsbmBlockClose(X, &block));
  return outcome;
}
