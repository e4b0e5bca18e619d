#include "io/libraries/choice.h"

void BsbmChoiceOffer(BsbmChoice *choice, BsbmContent *content, const char name[], int merit, const char size[])
{
  const char *wanted = content->wish.dataset;

  BsbmPhraseAdd(&choice->all, "%s (%s)", BsbmShow(name).text, size);
  if (wanted) merit = strcmp(name, wanted + (*wanted == '/')) == 0;
  if (!merit || merit < choice->merit || strlen(name) >= sizeof content->shape.dataset) return;
  choice->ties = merit == choice->merit ? choice->ties + 1 : 0;
  choice->merit = merit;
  memcpy(content->shape.dataset, name, strlen(name) + 1);
}

PetscErrorCode BsbmChoiceMake(const BsbmChoice *choice, BsbmContent *content)
{
  const BsbmWish *wish = &content->wish;

  BsbmRequire(*choice->all.text, "%s holds no arrays: it may be cut off; copy or write it again", wish->path);
  BsbmRequire(choice->merit || !wish->dataset, "-dataset %s is not in %s: choose from %s", BsbmShow(wish->dataset).text,
              wish->path, choice->all.text);
  BsbmRequire(choice->merit, "%s holds no real %s, only %s: save one", wish->path,
              wish->purpose == BSBM_AS_GRAPH    ? "square matrix"
              : wish->purpose == BSBM_AS_LABELS ? "vector"
                                                : "two-dimensional matrix",
              choice->all.text);
  BsbmRequire(!choice->ties, "%s holds several arrays that could be meant: %s; %s", wish->path, choice->all.text,
              wish->purpose == BSBM_AS_LABELS ? "save the labels in a file of their own" : "choose one with -dataset");
  BsbmPhraseAdd(&content->shape.how, "array %s", BsbmShow(content->shape.dataset).text);
  return PETSC_SUCCESS;
}

int BsbmChoiceMerit(const BsbmContent *content, int count, const PetscInt64 sizes[])
{
  const bool vector = count == 1 || (count == 2 && (sizes[0] == 1) != (sizes[1] == 1));

  if (content->wish.purpose == BSBM_AS_LABELS) return vector;
  if (count != 2 || (content->wish.purpose == BSBM_AS_GRAPH && sizes[0] != sizes[1])) return 0;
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
