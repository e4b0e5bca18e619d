#include "cli/estimates.h"

#include "cli/console.h"
#include "cli/numbers.h"
#include "cli/options/options.h"

PetscErrorCode EstimatesConfigure(BsbmInference inference, const BsbmFilter *filter)
{
  PetscCall(BsbmInferenceSetDisassortative(inference, (PetscBool)OptionGiven("-disassortative")));
  return BsbmInferenceSetFilter(inference, filter->order, filter->alpha);
}

void EstimatesSummarize(const json_t *result)
{
  const json_t *estimates = json_object_get(result, "estimates"), *omega = json_object_get(result, "omega");
  const json_t *degree = json_object_get(result, "degree"), *pair;
  const size_t k = json_array_size(json_object_get(result, "group_sizes"));
  const char *name;

  if (json_is_number(degree))
    ConsoleSay("degree", "%.4g (%s)", json_number_value(degree),
               json_string_value(json_object_get(result, "degree_source")));
  json_object_foreach((json_t *)estimates, name, pair)
  {
    const json_t *a = json_object_get(pair, "a"), *b = json_object_get(pair, "b");

    if (json_is_number(a) && json_is_number(b))
      ConsoleSay("estimate", "a = %.4g, b = %.4g (%s)", json_number_value(a), json_number_value(b), name);
  }
  if (k > 1 && json_is_array(omega))
    ConsoleSay("", "taking %s, since the sign of a - b is not identifiable (see -disassortative)",
               json_string_value(json_object_get(result, "estimates_assume")));
  for (size_t g = 0; k <= NUMBERS_SHOWN && g < json_array_size(omega); g++)
    ConsoleSay(g ? "" : "omega", "%s", NumbersJoin(json_array_get(omega, g), NUMBERS_SHOWN).text);
}

PetscErrorCode EstimatesWrite(Session *session, BsbmInference inference, BsbmNames names)
{
  (void)session;
  (void)inference;
  (void)names;
  return PETSC_SUCCESS;
}
