/* MATLAB's .mat, versions 4 to 7.3, through matio, which reads a variable whole. */
#include "io/formats/formats.h"

#ifdef BSBM_HAVE_MATIO
#include <matio.h>

#include "io/libraries/choice.h"
#include "io/libraries/elements.h"
#include "io/libraries/isolate.h"
#include "io/text/number.h"

enum { MOST_DIMENSIONS = 32, AT_ONCE = 1 << 12 };

/* matio's logger has no context. It reports some damage only there, and returns what it has read. */
static BsbmPhrase complaint;

static void Log(int level, char *message)
{
  if (level & ((MATIO_LOG_LEVEL_ERROR) | (MATIO_LOG_LEVEL_CRITICAL)) && !*complaint.text)
    BsbmPhraseAdd(&complaint, "%.*s", (int)PetscMin(strcspn(message, "\n"), 200), message);
}

static PetscErrorCode Check(const BsbmContent *content, bool fine)
{
  BsbmRequire(fine && !*complaint.text, "%s is cut off or damaged (matio: %s): copy or save it again",
              content->wish.path, *complaint.text ? complaint.text : "inconsistent data");
  return PETSC_SUCCESS;
}

static bool IsNumeric(const matvar_t *variable)
{
  return variable->class_type >= MAT_C_SPARSE && variable->class_type <= MAT_C_UINT64;
}

static int Dimensions(const matvar_t *variable, PetscInt64 sizes[MOST_DIMENSIONS])
{
  const int count = variable->dims ? PetscMin(variable->rank, MOST_DIMENSIONS) : 0;

  for (int i = 0; i < count; i++) sizes[i] = (PetscInt64)PetscMin(variable->dims[i], INT64_MAX);
  return count;
}

/* For a graph, a sparse matrix goes before a dense one. */
static void Offer(BsbmContent *content, BsbmChoice *choice, const matvar_t *variable)
{
  PetscInt64 sizes[MOST_DIMENSIONS];
  const int count = Dimensions(variable, sizes);
  const bool sparse = variable->class_type == MAT_C_SPARSE;
  const char *kind = !IsNumeric(variable) ? "not numbers, " : variable->isComplex ? "complex, " : "";
  const int merit = *kind ? 0 : BsbmChoiceMerit(content, count, sizes);

  BsbmChoiceOffer(choice, content, variable->name, merit << (sparse && content->wish.purpose == BSBM_AS_GRAPH),
                  BsbmChoiceSize(kind, count, sizes).text);
}

static PetscErrorCode Load(const BsbmContent *content, mat_t *file, const char name[], matvar_t **variable,
                           BsbmArray *array)
{
  enum matio_types type;

  *variable = Mat_VarRead(file, name);
  PetscCall(Check(content, *variable));
  BsbmRequire(IsNumeric(*variable) && !(*variable)->isComplex,
              "%s: %s holds complex numbers, text, cells or a structure: save it as a real matrix", content->wish.path,
              BsbmShow(name).text);
  type = (*variable)->data_type;
  *array = (BsbmArray){0, 'u', Mat_SizeOf(type), BSBM_BIG_ENDIAN};
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) array->kind = 'f';
  if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64) array->kind = 'i';
  return Check(content, BsbmArrayIsReadable(array));
}

static PetscReal ValueAt(const BsbmArray *array, void *data, size_t i)
{
  PetscReal value;

  BsbmArrayConvert(array, (char *)data + i * array->bytes, 1, &value);
  return value;
}

static PetscErrorCode TakeSparse(BsbmContent *content, const mat_sparse_t *sparse, const BsbmArray *array)
{
  PetscCall(Check(content, sparse && sparse->jc && sparse->njc == content->shape.columns + 1));
  for (PetscInt64 j = 0; j < content->shape.columns; j++) {
    PetscCall(Check(content,
                    sparse->jc[j] <= sparse->jc[j + 1] && sparse->jc[j + 1] <= PetscMin(sparse->nir, sparse->ndata)));
    for (size_t e = sparse->jc[j]; e < sparse->jc[j + 1]; e++) {
      PetscCall(Check(content, sparse->ir[e] < content->shape.rows));
      PetscCall(BsbmContentAddEntry(content, sparse->ir[e], j, ValueAt(array, sparse->data, e), 0));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeDense(BsbmContent *content, const matvar_t *variable, const BsbmArray *array)
{
  const size_t total = (size_t)content->shape.rows * (size_t)content->shape.columns;
  PetscReal values[AT_ONCE];

  PetscCall(Check(content, variable->data && variable->nbytes / array->bytes >= total));
  content->shape.dense = content->shape.by_columns = true;
  for (size_t done = 0; done < total; done += AT_ONCE) {
    const size_t count = PetscMin(total - done, AT_ONCE);

    BsbmArrayConvert(array, (char *)variable->data + done * array->bytes, count, values);
    PetscCall(BsbmContentAddValues(content, count, values));
  }
  return PETSC_SUCCESS;
}

/* -truth_attribute NAME is a vector, and NAME:C is column C of a matrix, counted from 1 as in MATLAB. */
static PetscErrorCode TakeGroups(BsbmContent *content, mat_t *file, const BsbmChoice *choice)
{
  const char *attribute = content->wish.truth_attribute, *colon = strchr(attribute, ':');
  const size_t nodes = (size_t)content->shape.rows;
  char name[sizeof content->shape.dataset];
  PetscInt64 column = 1;
  matvar_t *variable;
  BsbmArray array;

  (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(attribute, ":"), attribute);
  BsbmRequire(Mat_VarReadInfo(file, name), "-truth_attribute %s is not in %s: choose from %s", BsbmShow(name).text,
              content->wish.path, choice->all.text);
  PetscCall(Load(content, file, name, &variable, &array));
  BsbmRequire(variable->class_type != MAT_C_SPARSE && variable->rank == 2 &&
                  (colon ? variable->dims[0] == nodes && BsbmParseInteger(colon + 1, &column) && column >= 1 &&
                               (size_t)column <= variable->dims[1]
                         : variable->dims[0] * variable->dims[1] == nodes),
              "-truth_attribute %s does not give one number for each of the %zu nodes of %s: name a vector, or a "
              "matrix's column as NAME:COLUMN, from %s",
              BsbmShow(attribute).text, nodes, content->wish.path, choice->all.text);
  for (size_t i = 0; i < nodes; i++)
    PetscCall(
        BsbmAddForeignNumber(&content->groups, ValueAt(&array, variable->data, (size_t)(column - 1) * nodes + i)));
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(BsbmContent *content, const void *unused)
{
  PetscInt64 sizes[MOST_DIMENSIONS];
  BsbmChoice choice = {0};
  matvar_t *variable;
  BsbmArray array;
  mat_t *file;

  (void)unused;
  (void)Mat_LogInitFunc("blindsbm", Log);
  file = Mat_Open(BsbmSourceFile(&content->source), MAT_ACC_RDONLY);
  PetscCall(Check(content, file));
  if (Mat_GetVersion(file) == MAT_FT_MAT5) PetscCall(BsbmCheckMatlabElements(&content->source));
  while ((variable = Mat_VarReadNextInfo(file)))
    if (variable->name && *variable->name) Offer(content, &choice, variable);
  complaint = (BsbmPhrase){""}; /* other variables may be objects that matio does not know */
  if (content->wish.purpose == BSBM_AS_LABELS) content->wish.dataset = content->wish.truth_attribute;
  PetscCall(BsbmChoiceMake(&choice, content));
  PetscCall(Load(content, file, content->shape.dataset, &variable, &array));
  PetscCall(BsbmContentSetDimensions(content, Dimensions(variable, sizes), sizes));
  content->shape.precision = variable->class_type == MAT_C_SINGLE ? BsbmFloatPrecision(sizeof(float)) : 0;
  PetscCall(variable->class_type == MAT_C_SPARSE ? TakeSparse(content, variable->data, &array)
                                                 : TakeDense(content, variable, &array));
  if (content->wish.purpose != BSBM_AS_GRAPH || !content->wish.truth_attribute) return PETSC_SUCCESS;
  return TakeGroups(content, file, &choice);
}

PetscErrorCode BsbmParseMatlab(BsbmContent *content)
{
  return BsbmIsolate(content, "matio", Read, NULL);
}
#endif
