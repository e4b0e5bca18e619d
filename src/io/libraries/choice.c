#include "io/libraries/choice.h"

void BsbmChoiceOffer(BsbmChoice *choice, BsbmInput *input, const char name[], int score, const char size[])
{
  const char *wanted = input->request.dataset;

  BsbmPhraseAdd(&choice->all, "%s (%s)", BsbmShow(name).text, size);
  if (wanted) score = strcmp(name, wanted + (*wanted == '/')) == 0;
  if (!score || score < choice->score || strlen(name) >= sizeof input->shape.dataset) return;
  choice->ties = score == choice->score ? choice->ties + 1 : 0;
  choice->score = score;
  memcpy(input->shape.dataset, name, strlen(name) + 1);
}

PetscErrorCode BsbmChoiceMake(const BsbmChoice *choice, BsbmInput *input)
{
  const BsbmInputRequest *request = &input->request;

  BsbmRequire(*choice->all.text, "%s holds no arrays: it may be cut off; copy or write it again", request->path);
  BsbmRequire(choice->score || !request->dataset, "-dataset %s is not in %s: choose from %s",
              BsbmShow(request->dataset).text, request->path, choice->all.text);
  BsbmRequire(choice->score, "%s holds no real %s, only %s: save one", request->path,
              request->role == BSBM_AS_GRAPH    ? "square matrix"
              : request->role == BSBM_AS_LABELS ? "vector"
                                                : "two-dimensional matrix",
              choice->all.text);
  BsbmRequire(!choice->ties, "%s holds several arrays that could be meant: %s; %s", request->path, choice->all.text,
              request->role == BSBM_AS_LABELS ? "save the labels in a file of their own" : "choose one with -dataset");
  BsbmPhraseAdd(&input->shape.how, "array %s", BsbmShow(input->shape.dataset).text);
  return PETSC_SUCCESS;
}

int BsbmChoiceScore(const BsbmInput *input, int count, const PetscInt64 sizes[])
{
  const bool vector = count == 1 || (count == 2 && (sizes[0] == 1) != (sizes[1] == 1));

  if (input->request.role == BSBM_AS_LABELS) return vector;
  if (count != 2 || (input->request.role == BSBM_AS_GRAPH && sizes[0] != sizes[1])) return 0;
  return sizes[0] > 1 && sizes[1] > 1 ? 4 : 1; /* MATLAB has no other scalars or vectors */
}

BsbmPhrase BsbmChoiceSize(const char kind[], int count, const PetscInt64 sizes[])
{
  BsbmPhrase phrase = {""};
  int length = snprintf(phrase.text, sizeof phrase.text, "%s%s", kind, count ? "" : "scalar");

  for (int i = 0; i < PetscMin(count, 8); i++)
    length += snprintf(phrase.text + length, sizeof phrase.text - (size_t)length, "%s%" PetscInt64_FMT, i ? " x " : "",
                       sizes[i]);
  return phrase;
}
