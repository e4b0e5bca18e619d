/* MATLAB's .mat, versions 4 to 7.3, through matio, which reads a variable whole. */
#include "io/libraries/jobs.h"

#ifdef BSBM_HAVE_MATIO
#include <matio.h>

#include "io/libraries/choice.h"
#include "io/libraries/elements.h"
#include "io/text/number.h"

enum { MOST_DIMENSIONS = 32, AT_ONCE = 1 << 12 };

/* matio's logger has no context. It reports some damage only there, and returns what it has read. */
static BsbmPhrase first_error;

static void Log(int level, const char *message)
{
  if (level & ((MATIO_LOG_LEVEL_ERROR) | (MATIO_LOG_LEVEL_CRITICAL)) && !*first_error.text)
    BsbmPhraseAdd(&first_error, "%.*s", (int)PetscMin(strcspn(message, "\n"), 200), message);
}

/* The message became const in matio 1.5.27. The type of Mat_LogInitFunc tells which logger this one takes. */
static void LogMutable(int level, char *message)
{
  Log(level, message);
}

#define LOGGER _Generic(&Mat_LogInitFunc, int (*)(const char *, void (*)(int, char *)) : LogMutable, default : Log)

static PetscErrorCode Check(const BsbmInput *input, bool fine)
{
  BsbmRequire(fine && !*first_error.text, "%s is cut off or damaged (matio: %s): copy or save it again",
              input->request.path, *first_error.text ? first_error.text : "inconsistent data");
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
static void Offer(BsbmInput *input, BsbmChoice *choice, const matvar_t *variable)
{
  PetscInt64 sizes[MOST_DIMENSIONS];
  const int count = Dimensions(variable, sizes);
  const bool sparse = variable->class_type == MAT_C_SPARSE;
  const char *kind = !IsNumeric(variable) ? "not numbers, " : variable->isComplex ? "complex, " : "";
  const int score = *kind ? 0 : BsbmChoiceScore(input, count, sizes);

  BsbmChoiceOffer(choice, input, variable->name, score << (sparse && input->request.role == BSBM_AS_GRAPH),
                  BsbmChoiceSize(kind, count, sizes).text);
}

static PetscErrorCode Load(const BsbmInput *input, mat_t *file, const char name[], matvar_t **variable,
                           BsbmArray *array)
{
  enum matio_types type;

  *variable = Mat_VarRead(file, name);
  PetscCall(Check(input, *variable));
  BsbmRequire(IsNumeric(*variable) && !(*variable)->isComplex,
              "%s: %s holds complex numbers, text, cells or a structure: save it as a real matrix", input->request.path,
              BsbmShow(name).text);
  type = (*variable)->data_type;
  *array = (BsbmArray){0, 'u', Mat_SizeOf(type), BSBM_BIG_ENDIAN};
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) array->kind = 'f';
  if (type == MAT_T_INT8 || type == MAT_T_INT16 || type == MAT_T_INT32 || type == MAT_T_INT64) array->kind = 'i';
  return Check(input, BsbmArrayIsReadable(array));
}

static PetscReal ValueAt(const BsbmArray *array, void *data, size_t i)
{
  PetscReal value;

  BsbmArrayConvert(array, (char *)data + i * array->bytes, 1, &value);
  return value;
}

static PetscErrorCode TakeSparse(BsbmInput *input, const mat_sparse_t *sparse, const BsbmArray *array)
{
  PetscCall(Check(input, sparse && sparse->jc && sparse->njc == input->shape.columns + 1));
  for (PetscInt64 j = 0; j < input->shape.columns; j++) {
    PetscCall(
        Check(input, sparse->jc[j] <= sparse->jc[j + 1] && sparse->jc[j + 1] <= PetscMin(sparse->nir, sparse->ndata)));
    for (size_t e = sparse->jc[j]; e < sparse->jc[j + 1]; e++) {
      PetscCall(Check(input, sparse->ir[e] < input->shape.rows));
      PetscCall(BsbmInputAddEntry(input, sparse->ir[e], j, ValueAt(array, sparse->data, e), 0));
    }
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TakeDense(BsbmInput *input, const matvar_t *variable, const BsbmArray *array)
{
  const size_t total = (size_t)input->shape.rows * (size_t)input->shape.columns;
  PetscReal values[AT_ONCE];

  PetscCall(Check(input, variable->data && variable->nbytes / array->bytes >= total));
  input->shape.dense = input->shape.by_columns = true;
  for (size_t done = 0; done < total; done += AT_ONCE) {
    const size_t count = PetscMin(total - done, AT_ONCE);

    BsbmArrayConvert(array, (char *)variable->data + done * array->bytes, count, values);
    PetscCall(BsbmInputAddValues(input, count, values));
  }
  return PETSC_SUCCESS;
}

/* -truth_attribute NAME is a vector, and NAME:C is column C of a matrix, counted from 1 as in MATLAB. */
static PetscErrorCode TakeGroups(BsbmInput *input, mat_t *file, const BsbmChoice *choice)
{
  const char *attribute = input->request.truth_attribute, *colon = strchr(attribute, ':');
  const size_t nodes = (size_t)input->shape.rows;
  char name[sizeof input->shape.dataset];
  PetscInt64 column = 1;
  matvar_t *variable;
  BsbmArray array;

  (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(attribute, ":"), attribute);
  BsbmRequire(Mat_VarReadInfo(file, name), "-truth_attribute %s is not in %s: choose from %s", BsbmShow(name).text,
              input->request.path, choice->all.text);
  PetscCall(Load(input, file, name, &variable, &array));
  BsbmRequire(variable->class_type != MAT_C_SPARSE && variable->rank == 2 &&
                  (colon ? variable->dims[0] == nodes && BsbmParseInteger(colon + 1, &column) && column >= 1 &&
                               (size_t)column <= variable->dims[1]
                         : variable->dims[0] * variable->dims[1] == nodes),
              "-truth_attribute %s does not give one number for each of the %zu nodes of %s: name a vector, or a "
              "matrix's column as NAME:COLUMN, from %s",
              BsbmShow(attribute).text, nodes, input->request.path, choice->all.text);
  for (size_t i = 0; i < nodes; i++)
    PetscCall(BsbmAddForeignNumber(&input->groups, ValueAt(&array, variable->data, (size_t)(column - 1) * nodes + i)));
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmMatlabRead(BsbmInput *input, const BsbmJob *job)
{
  PetscInt64 sizes[MOST_DIMENSIONS];
  BsbmChoice choice = {0};
  matvar_t *variable;
  BsbmArray array;
  mat_t *file;

  (void)Mat_LogInitFunc("blindsbm", LOGGER);
  file = Mat_Open(job->file, MAT_ACC_RDONLY);
  PetscCall(Check(input, file));
  if (Mat_GetVersion(file) == MAT_FT_MAT5) PetscCall(BsbmCheckMatlabElements(&input->source));
  while ((variable = Mat_VarReadNextInfo(file)))
    if (variable->name && *variable->name) Offer(input, &choice, variable);
  first_error = (BsbmPhrase){""}; /* other variables may be objects that matio does not know */
  if (input->request.role == BSBM_AS_LABELS) input->request.dataset = input->request.truth_attribute;
  PetscCall(BsbmChoiceMake(&choice, input));
  PetscCall(Load(input, file, input->shape.dataset, &variable, &array));
  PetscCall(BsbmInputSetDimensions(input, Dimensions(variable, sizes), sizes));
  input->shape.precision = variable->class_type == MAT_C_SINGLE ? BsbmFloatPrecision(sizeof(float)) : 0;
  PetscCall(variable->class_type == MAT_C_SPARSE ? TakeSparse(input, variable->data, &array)
                                                 : TakeDense(input, variable, &array));
  if (input->request.role != BSBM_AS_GRAPH || !input->request.truth_attribute) return PETSC_SUCCESS;
  return TakeGroups(input, file, &choice);
}
#endif
