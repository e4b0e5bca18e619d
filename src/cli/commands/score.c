/* blindsbm score */
#include "cli/console.h"
#include "cli/options/options.h"
#include "cli/reading.h"
#include "core/parallel.h"

PetscErrorCode CommandScore(Session *session)
{
  PetscInt count, *labels, *truth;
  BsbmLabelsRequest request;
  BsbmScores scores;
  json_t *object;
  char *text;

  PetscCall(OptionRequire("-labels"));
  PetscCall(OptionRequire("-truth"));
  PetscCall(TruthFromOptions(false, &request));
  PetscCall(BsbmLabelsJoin(session->comm, OptionText("-labels"), &request, &session->report, &count, &labels, &truth));
  PetscCall(BsbmScore(session->comm, count, labels, truth, &scores));
  PetscCall(PetscFree(labels));
  PetscCall(PetscFree(truth));
  ConsoleStart(true); /* standard output is the JSON alone */
  SessionShowReport(session);
  object = BsbmJsonScores(&scores);
  PetscCall(BsbmJsonFormat(object, &text));
  json_decref(object);
  PetscCheck(BsbmRank(session->comm) || (fputs(text, stdout) >= 0 && fflush(stdout) == 0), PETSC_COMM_SELF,
             PETSC_ERR_FILE_WRITE, "cannot write the scores to standard output");
  PetscCall(PetscFree(text));
  return PETSC_SUCCESS;
}
