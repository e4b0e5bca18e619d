#include "cli/analysis.h"

#include "cli/console.h"
#include "cli/options/options.h"
#include "estimate/inference.h"
#include "model/model.h"

enum { SHOWN = 8 }; /* values of a list that the summary shows */

PetscErrorCode AnalysisCreate(MPI_Comm comm, const BsbmFilter *filter, uint64_t seed, BsbmInference *inference)
{
  PetscInt restarts = 0;
  int centering = 0;

  PetscCall(OptionInteger("-restarts", 1, &restarts));
  PetscCall(OptionWord("-centering", &centering));
  BsbmRequire(centering != BSBM_CENTERING_OFF || !OptionGiven("-standardize"),
              "-standardize centres each node, so it cannot go with -centering off");
  PetscCall(BsbmInferenceCreate(comm, inference));
  PetscCall(BsbmInferenceSetRestarts(*inference, restarts, seed));
  PetscCall(BsbmInferenceSetCentering(*inference, (BsbmCentering)centering));
  PetscCall(BsbmInferenceSetStandardize(*inference, (PetscBool)OptionGiven("-standardize")));
  PetscCall(BsbmInferenceSetDisassortative(*inference, (PetscBool)OptionGiven("-disassortative")));
  return BsbmInferenceSetFilter(*inference, filter->order, filter->alpha);
}

PetscErrorCode AnalysisChooseMethod(BsbmInference inference)
{
  int method = 0;

  PetscCall(OptionWord("-method", &method));
  return BsbmInferenceSetMethod(inference, (BsbmMethod)method);
}

PetscErrorCode AnalysisInform(BsbmInference inference, BsbmModel model, PetscInt nodes, PetscInt groups,
                              PetscInt samples)
{
  PetscReal degree = 0;

  if (model) PetscCall(BsbmModelGetDegree(model, &degree));
  if (model && !OptionGiven("-groups")) groups = model->groups;
  PetscCall(DegreeFromOptions(nodes, &degree));
  if (OptionGiven("-blind")) groups = BSBM_GROUPS_AUTO, degree = 0;
  PetscCall(BsbmRequireSolvable(nodes, samples, groups));
  PetscCall(BsbmInferenceSetGroups(inference, groups));
  /* Watching the groups fade at late times is one purpose of a simulation. */
  PetscCall(BsbmInferenceSetAllowLowRank(inference, PETSC_TRUE));
  return BsbmInferenceSetDegree(inference, degree);
}

static const char *Join(const json_t *numbers, size_t most, char text[], size_t room)
{
  size_t used = 0;

  text[0] = 0;
  for (size_t i = 0; i < PetscMin(json_array_size(numbers), most); i++) {
    const json_t *number = json_array_get(numbers, i);

    used += (size_t)snprintf(text + used, room - used, json_is_integer(number) ? " %.0f" : " %.3g",
                             json_number_value(number));
  }
  if (json_array_size(numbers) > most) (void)snprintf(text + used, room - used, " ...");
  return text;
}

static void Summarize(const json_t *result, bool automatic)
{
  const json_t *estimates = json_object_get(result, "estimates"), *omega = json_object_get(result, "omega");
  const json_t *degree = json_object_get(result, "degree"), *sizes = json_object_get(result, "group_sizes"), *pair;
  const size_t k = json_array_size(sizes);
  char text[64 * SHOWN];
  const char *name;

  ConsoleSay("spectrum", "singular values%s",
             Join(json_object_get(result, "singular_values"), SHOWN, text, sizeof text));
  ConsoleSay("groups", "%zu (%s), of sizes%s", k,
             !automatic ? "given"
             : k > 1    ? "found"
                        : "no group structure found",
             Join(sizes, 2 * SHOWN, text, sizeof text));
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
  for (size_t g = 0; k <= SHOWN && g < json_array_size(omega); g++)
    ConsoleSay(g ? "" : "omega", "%s", Join(json_array_get(omega, g), SHOWN, text, sizeof text) + 1);
}

static PetscErrorCode Record(Session *session, BsbmInference inference, Mat X)
{
  const char *const *warnings;
  PetscInt nodes, samples, count;

  PetscCall(MatGetSize(X, &nodes, &samples));
  SessionRecord(session, "nodes", json_integer(nodes));
  SessionRecord(session, "samples", json_integer(samples));
  PetscCall(BsbmJsonAddInference(session->document, inference));
  PetscCall(BsbmInferenceGetSeconds(inference, BSBM_STAGE_SVD, &session->seconds.svd));
  PetscCall(BsbmInferenceGetSeconds(inference, BSBM_STAGE_CLUSTER, &session->seconds.cluster));
  PetscCall(BsbmInferenceGetSeconds(inference, BSBM_STAGE_ESTIMATE, &session->seconds.estimate));
  PetscCall(BsbmInferenceGetWarnings(inference, &count, &warnings));
  for (PetscInt i = 0; i < count; i++) PetscCall(BsbmNotesAdd(&session->report.warnings, "%s", warnings[i]));
  return PETSC_SUCCESS;
}

static PetscErrorCode Score(Session *session, PetscInt rows, const PetscInt labels[], const PetscInt truth[])
{
  BsbmScores scores;

  PetscCall(BsbmScore(session->comm, rows, labels, truth, &scores));
  SessionRecord(session, "scores", BsbmJsonScores(&scores));
  if (isnan(scores.overlap))
    PetscCall(BsbmNotesAdd(&session->report.warnings, "the truth has one group, for which the overlap is not defined"));
  ConsoleSay("scores", "overlap %.4f, accuracy %.4f, ARI %.4f, NMI %.4f", scores.overlap, scores.accuracy, scores.ari,
             scores.nmi);
  return PETSC_SUCCESS;
}

PetscErrorCode AnalysisRun(Session *session, BsbmInference inference, Mat X, BsbmNames names, const PetscInt truth[])
{
  const PetscReal *confidence;
  const PetscInt *labels;
  BsbmTimer timer;
  PetscInt rows;
  Mat W;

  PetscCall(BsbmInferenceSetMonitor(inference, ConsoleProgress, NULL));
  PetscCall(BsbmInferenceSolve(inference, X));
  PetscCall(Record(session, inference, X));
  Summarize(session->document, inference->settings.groups == BSBM_GROUPS_AUTO);
  PetscCall(MatGetLocalSize(X, &rows, NULL));
  PetscCall(BsbmInferenceGetLabels(inference, &labels, &confidence));
  PetscCall(BsbmInferenceGetEmbedding(inference, &W));
  if (truth) PetscCall(Score(session, rows, labels, truth));
  else SessionRecord(session, "scores", json_null());
  ConsoleProgress("writing", 0, NULL);
  PetscCall(BsbmTimerBegin(session->comm, "BsbmWrite", &timer));
  PetscCall(BsbmWriteLabels(session->output, "labels.csv", names, rows, labels, true, confidence));
  PetscCall(BsbmWriteBlock(session->output, "embedding.npy", BSBM_FORMAT_NPY, W, NULL));
  return BsbmTimerEnd(&timer, &session->seconds.write);
}
