/* METIS and Chaco: "nodes edges [format [vertex weights]]", then a line for each node with its neighbours from 1. An
   empty line is an isolated node. */
#include "io/formats/formats.h"
#include "io/text/number.h"

#define OTHERWISE "correct it, or rename the file if it is not METIS"

typedef struct {
  PetscInt64 edges, leading; /* numbers before a line's first neighbour */
  bool edge_weights;
  PetscInt64 ends, loops; /* counted so far */
} Metis;

static PetscErrorCode ParseHeader(BsbmInput *input, BsbmLines *lines, BsbmFields *fields, Metis *metis)
{
  PetscInt64 nodes, format = 0, constraints = 1;

  PetscCall(BsbmFieldsNextWords(lines, false, fields));
  PetscCall(BsbmFieldInteger(lines, fields, 0, "METIS's number of nodes", 1, INT64_MAX, &nodes));
  PetscCall(BsbmFieldInteger(lines, fields, 1, "METIS's number of edges", 0, INT64_MAX / 2, &metis->edges));
  if (fields->count > 2) PetscCall(BsbmFieldInteger(lines, fields, 2, "METIS's format", 0, 111, &format));
  if (fields->count > 3)
    PetscCall(BsbmFieldInteger(lines, fields, 3, "the number of vertex weights", 0, 1 << 20, &constraints));
  BsbmRequire(fields->count <= 4 && format % 10 <= 1 && format / 10 % 10 <= 1,
              "%s: not a METIS header, \"nodes edges [format]\": " OTHERWISE, BsbmLinesAt(lines, 0).text);
  metis->edge_weights = format % 10;
  metis->leading = format / 100 + format / 10 % 10 * PetscMax(constraints, 1);
  return BsbmInputSetSize(input, nodes, nodes);
}

static PetscErrorCode ParseNode(BsbmInput *input, const BsbmLines *lines, const BsbmFields *fields, Metis *metis,
                                PetscInt64 node)
{
  const PetscInt step = 1 + metis->edge_weights;

  BsbmRequire(fields->count >= metis->leading && (fields->count - metis->leading) % step == 0,
              "%s: the line lacks a weight that the header's format promises: " OTHERWISE, BsbmLinesAt(lines, 0).text);
  for (PetscInt i = (PetscInt)metis->leading; i < fields->count; i += step) {
    const PetscReal weight = metis->edge_weights ? BsbmParseCell(BsbmField(fields, i + 1)).value : 1;
    PetscInt64 neighbour;

    PetscCall(BsbmFieldInteger(lines, fields, i, "a METIS neighbour", 1, input->shape.rows, &neighbour));
    BsbmRequire(!isnan(weight), "%s: the weight %s is not a number: correct it", BsbmLinesAt(lines, i + 2).text,
                BsbmShow(BsbmField(fields, i + 1)).text);
    PetscCall(BsbmInputAddEdge(input, node, neighbour - 1, weight, lines->number));
    metis->ends++;
    metis->loops += neighbour - 1 == node;
  }
  return PETSC_SUCCESS;
}

/* Writers disagree on whether a self-loop, which METIS itself forbids, has one end or two. */
static bool Complete(const Metis *metis)
{
  return 2 * metis->edges >= metis->ends - metis->loops && 2 * metis->edges <= metis->ends + metis->loops;
}

PetscErrorCode BsbmParseMetis(BsbmInput *input, BsbmLines *lines, BsbmFields *fields)
{
  const char *path = input->request.path;
  Metis metis = {0};

  PetscCall(ParseHeader(input, lines, fields, &metis));
  for (PetscInt64 node = 0; node < input->shape.rows; node++) {
    PetscCall(BsbmFieldsNextWords(lines, true, fields));
    if (!lines->start && node + 1 == input->shape.rows && Complete(&metis)) break; /* an empty line without its end */
    BsbmRequire(lines->start,
                "%s is cut off: it ends after %" PetscInt64_FMT " of its %" PetscInt64_FMT
                " nodes; copy or write it again",
                path, node, input->shape.rows);
    PetscCall(ParseNode(input, lines, fields, &metis, node));
  }
  PetscCall(BsbmFieldsNextWords(lines, false, fields));
  BsbmRequire(!lines->start,
              "%s: more lines than the header's %" PetscInt64_FMT " nodes (an empty line is a node too): " OTHERWISE,
              BsbmLinesAt(lines, 0).text, input->shape.rows);
  BsbmRequire(Complete(&metis),
              "%s lists %" PetscInt64_FMT " neighbours, not twice the header's %" PetscInt64_FMT
              " edges, so it may be cut off: " OTHERWISE,
              path, metis.ends, metis.edges);
  return PETSC_SUCCESS;
}
