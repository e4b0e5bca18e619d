#include "cli/reading.h"

#include <strings.h>

#include "cli/options/options.h"
#include "core/stage.h"

PetscErrorCode ReadSnapshots(Session *session, BsbmSnapshotsFile *file)
{
  BsbmSnapshotsRequest request = {.path = OptionText("-snapshots"),
                                  .truth = OptionText("-truth"),
                                  .dataset = OptionText("-dataset"),
                                  .exclude = OptionText("-exclude")};
  int nodes_in = 0, missing = 0;
  BsbmTimer timer;

  PetscCall(OptionWord("-nodes_in", &nodes_in));
  PetscCall(OptionWord("-missing", &missing));
  request.nodes_in_columns = nodes_in == 1;
  request.missing_is_error = strcasecmp(OptionText("-missing"), "error") == 0;
  PetscCall(BsbmTimerBegin(session->comm, "BsbmRead", &timer));
  PetscCall(BsbmSnapshotsRead(session->comm, &request, &session->report, file));
  PetscCall(BsbmTimerEnd(&timer, &session->seconds.read));
  SessionShowReport(session);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadNetwork(Session *session, MPI_Comm comm, PetscInt nodes, BsbmNetwork *network)
{
  const BsbmNetworkRequest request = {.path = OptionText("-graph"),
                                      .truth = OptionText("-truth"),
                                      .truth_attribute = OptionText("-truth_attribute"),
                                      .dataset = OptionText("-dataset"),
                                      .nodes = nodes,
                                      .weighted = OptionGiven("-weighted"),
                                      .largest_component = OptionGiven("-largest_component")};

  return BsbmNetworkRead(comm, &request, &session->report, network);
}
