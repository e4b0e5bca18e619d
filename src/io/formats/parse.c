/* Tells a file's format from its first bytes, so that pipes and odd names work, and calls its parser. */
#include "io/formats/formats.h"
#include "io/libraries/isolate.h"
#include "io/text/encoding.h"
#include "io/text/number.h"

enum { OPENING_BYTES = 1 << 16, VALUES_AT_ONCE = 1 << 12, MATLAB_HEADER_BYTES = 128 };

typedef struct {
  const char *name;
  PetscErrorCode (*parse)(BsbmInput *);
  PetscErrorCode (*parse_lines)(BsbmInput *, BsbmLines *, BsbmFields *);
  PetscErrorCode (*parse_records)(BsbmInput *, BsbmRecords *);
  const char *library; /* that reads it in a child process, as `job` */
  BsbmJobKind job;
  bool graphs_only, has_datasets, has_attributes;
} Format;

static PetscErrorCode ParseInChild(BsbmInput *input, const char library[], BsbmJobKind kind)
{
  PetscCall(BsbmSourceSpool(&input->source));
  return BsbmIsolate(input, library, &(BsbmJob){.kind = kind, .file = BsbmSourceFile(&input->source)});
}

#define HAS_AT(head, offset, bytes) Has(head, offset, bytes, sizeof(bytes) - 1)

static bool Has(const BsbmBuffer *head, size_t offset, const char bytes[], size_t count)
{
  return head->size >= offset + count && memcmp(head->data + offset, bytes, count) == 0;
}

static const char *Unreadable(const BsbmBuffer *head)
{
  if (HAS_AT(head, 0, "PK\3\4"))
    return "a zip archive, such as .xlsx or .npz: save the sheet as CSV, or the array with numpy.save";
  if (HAS_AT(head, 0, "\xd0\xcf\x11\xe0")) return "an Excel workbook: save the sheet as CSV";
  if (HAS_AT(head, 0, "\3757zXZ") || HAS_AT(head, 4, "1AY&SY") || HAS_AT(head, 0, "\x28\xb5\x2f\xfd"))
    return "compressed with xz, bzip2 or zstd: unpack it, or give a pipe such as <(xzcat FILE)";
  if (HAS_AT(head, 257, "ustar\0") || HAS_AT(head, 257, "ustar  \0"))
    return "a tar archive: unpack it and name one file";
  if (HAS_AT(head, 0, "PAR1\x15") || HAS_AT(head, 0, "ARROW1\0")) return "a Parquet or Feather table: export it as CSV";
  if (HAS_AT(head, 0, "RDX3\nX\n") || HAS_AT(head, 0, "RDX2\nX\n") || HAS_AT(head, 0, "X\n\0\0"))
    return "an R data file: export it with write.csv";
  if (HAS_AT(head, 0, "\x80\x04\x95") || HAS_AT(head, 0, "\x80\x05\x95"))
    return "a Python pickle: save it with numpy.save or to_csv";
  if (HAS_AT(head, 0, "version https://git-lfs")) return "a Git LFS pointer: fetch the data with git lfs pull";
  return NULL;
}

/* The signature may follow a user block of 512 bytes times a power of two. */
static bool IsHdf5(const BsbmBuffer *head)
{
  for (size_t offset = 0; offset < head->size; offset = offset ? 2 * offset : 512)
    if (HAS_AT(head, offset, "\x89HDF\r\n\x1a\n")) return true;
  return false;
}

static bool HasExtension(const char path[], const char extensions[])
{
  char name[32], *dot;

  (void)snprintf(name, sizeof name, "%s", path + strlen(path) - PetscMin(strlen(path), sizeof name - 1));
  dot = strrchr(name, '.');
  if (dot && BsbmIsOneOf(dot, ".gz")) *dot = '\0', dot = strrchr(name, '.');
  return dot && BsbmIsOneOf(dot, extensions);
}

static bool IsMatlab(const BsbmSource *source)
{
  const BsbmBuffer *head = &source->head;

  if (HAS_AT(head, 0, "MATLAB 5.0 MAT") || HAS_AT(head, 0, "MATLAB 7.3 MAT")) return true;
  if (HAS_AT(head, MATLAB_HEADER_BYTES - 4, "\0\1IM") || HAS_AT(head, MATLAB_HEADER_BYTES - 4, "\1\0MI")) return true;
  /* Version 4 has no signature, but small integers where text would be. */
  return HasExtension(source->path, ".mat") && (HAS_AT(head, 2, "\0\0") || HAS_AT(head, 0, "\0\0"));
}

static Format BinaryFormat(const BsbmSource *source)
{
  const BsbmBuffer *head = &source->head;

  if (HAS_AT(head, 0, "\x93NUMPY")) return (Format){"NumPy array", .parse = BsbmParseNpy};
  if (HAS_AT(head, 0, "\0\x12\x7b") || HAS_AT(head, 0, "\0\0\0\0\0\x12\x7b"))
    return (Format){"PETSc binary", .parse = BsbmParsePetsc};
  if (IsMatlab(source))
    return (Format){"MATLAB", .library = "matio", .job = BSBM_JOB_MATLAB, .has_datasets = true, .has_attributes = true};
  if (IsHdf5(head)) return (Format){"HDF5", .library = "HDF5", .job = BSBM_JOB_HDF5, .has_datasets = true};
  return (Format){0};
}

/* The ASCII characters of the head in lower case, which is enough to see keywords in any encoding. */
static void TakeOpening(const BsbmBuffer *head, char opening[OPENING_BYTES])
{
  size_t length = 0;

  for (size_t i = 0; i < head->size && length + 1 < OPENING_BYTES; i++)
    if (head->data[i] && !(head->data[i] & 0x80)) opening[length++] = BsbmLower(head->data[i]);
  opening[length] = '\0';
}

static bool StartsWith(const char text[], const char start[])
{
  return strncmp(text, start, strlen(start)) == 0;
}

static const char *SkipSpace(const char text[])
{
  return text + strspn(text, " \t\r\n");
}

static const char *SkipLine(const char text[])
{
  return SkipSpace(text + strcspn(text, "\r\n"));
}

static bool IsGml(const char text[])
{
  while (*text == '#' || StartsWith(text, "creator") || StartsWith(text, "version") || StartsWith(text, "comment"))
    text = SkipLine(text);
  return StartsWith(text, "graph") && *SkipSpace(text + strlen("graph")) == '[';
}

/* Pajek ignores whatever comes before its first keyword. */
static bool IsPajek(const char text[])
{
  while (*text && !StartsWith(text, "*vertices ") && !StartsWith(text, "*vertices\t")) text = SkipLine(text);
  return *text;
}

static Format TextFormat(const BsbmInput *input)
{
  const BsbmFileRole role = input->request.role;
  const char *path = input->request.path, *text;
  Format attributed = {.library = "igraph", .graphs_only = true, .has_attributes = true};
  char opening[OPENING_BYTES];

  TakeOpening(&input->source.head, opening);
  text = SkipSpace(opening);
  if (*text == '%' && StartsWith(text + strspn(text, "% "), "matrixmarket"))
    return (Format){"Matrix Market", .parse_lines = BsbmParseMarket};
  if (*text == '<' && strstr(text, "<graphml")) attributed.name = "GraphML", attributed.job = BSBM_JOB_GRAPHML;
  else if (IsGml(text) || HasExtension(path, ".gml")) attributed.name = "GML", attributed.job = BSBM_JOB_GML;
  else if (IsPajek(text) && role != BSBM_AS_LABELS) attributed.name = "Pajek", attributed.job = BSBM_JOB_PAJEK;
  if (attributed.name) return attributed;
  if (StartsWith(text, "<?xml") || StartsWith(text, "<!doctype") || StartsWith(text, "<html")) return (Format){0};
  if (HasExtension(path, ".graph .metis .chaco"))
    return (Format){"METIS", .parse_lines = BsbmParseMetis, .graphs_only = true};
  if (role == BSBM_AS_LABELS) return (Format){"labels", .parse_records = BsbmParseLabels, .has_attributes = true};
  return role == BSBM_AS_GRAPH ? (Format){"edge list", .parse_records = BsbmParseEdges}
                               : (Format){"table", .parse_records = BsbmParseTable};
}

static PetscErrorCode ParseLines(BsbmInput *input, const Format *format, BsbmLines *lines, BsbmRecords *records)
{
  PetscCall(BsbmLinesOpen(&input->source, lines));
  if (format->parse_lines) PetscCall(format->parse_lines(input, lines, &records->fields));
  if (format->parse_records) {
    PetscCall(BsbmRecordsOpen(lines, input->request.role == BSBM_AS_LABELS, records));
    PetscCall(format->parse_records(input, records));
    PetscCall(BsbmRecordsReport(records, &input->shape.how, &input->warnings));
  }
  if (lines->unterminated && input->request.role != BSBM_AS_LABELS)
    PetscCall(BsbmNotesAdd(&input->warnings,
                           "%s has no line end: if the file was cut off there, its last value is wrong",
                           BsbmLinesAt(lines, 0).text));
  return BsbmLinesReport(lines, &input->shape.how, &input->warnings);
}

static PetscErrorCode ParseText(BsbmInput *input, const Format *format)
{
  BsbmRecords records = {0};
  BsbmLines lines = {0};
  const PetscErrorCode outcome = ParseLines(input, format, &lines, &records);

  BsbmRecordsClose(&records);
  BsbmLinesClose(&lines);
  return outcome;
}

static PetscErrorCode RequireSuitable(const BsbmInputRequest *request, const Format *format)
{
  BsbmRequire(format->name, "%s is XML or a web page, and not GraphML: check that it is the data file itself",
              request->path);
  BsbmRequire(!format->graphs_only || request->role == BSBM_AS_GRAPH, "%s is a graph (%s): give it as -graph%s",
              request->path, format->name,
              request->role == BSBM_AS_LABELS ? ", with -truth_attribute for its groups" : "");
  BsbmRequire(format->has_datasets || !request->dataset,
              "-dataset chooses from an HDF5 or MATLAB file, and %s (%s) is neither: leave it out", request->path,
              format->name);
  BsbmRequire(format->has_attributes || !request->truth_attribute,
              "-truth_attribute needs a GML, GraphML, Pajek or MATLAB file, and %s (%s) is none: use -truth FILE",
              request->path, format->name);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmParse(BsbmInput *input)
{
  const char *path = input->request.path, *unreadable;
  Format format;

  PetscCall(BsbmSourceOpen(path, &input->source));
  format = BinaryFormat(&input->source);
  unreadable = format.name ? NULL : Unreadable(&input->source.head);
  BsbmRequire(!unreadable, "%s is %s", path, unreadable);
  BsbmRequire(format.name || !HasExtension(path, ".npy .h5 .hdf5"),
              "%s does not start as its extension promises: it is damaged or cut off, or has the wrong name", path);
  if (format.name) PetscCall(BsbmSourceSpool(&input->source));
  else format = TextFormat(input);
  PetscCall(RequireSuitable(&input->request, &format));
  BsbmPhraseAdd(&input->shape.how, "%s%s", format.name, input->source.gzip ? ", gzip" : "");
  input->shape.spooled = input->source.copy;
  if (format.library) return ParseInChild(input, format.library, format.job);
  return format.parse ? format.parse(input) : ParseText(input, &format);
}

static PetscInt64 ShareStart(PetscInt64 total, int part, int parts)
{
  return total / parts * part + PetscMin(part, total % parts);
}

static PetscErrorCode ParseArray(BsbmInput *input, PetscInt64 first, PetscInt64 end)
{
  PetscReal values[VALUES_AT_ONCE];

  input->cursor = input->queue.next = first;
  while (input->cursor < end) {
    const size_t count = (size_t)PetscMin(end - input->cursor, VALUES_AT_ONCE);

    PetscCall(BsbmArrayRead(&input->source, &input->shape.array, input->cursor, count, values));
    PetscCall(BsbmInputAddValues(input, count, values));
  }
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmParseRest(BsbmInput *input, int part, int parts)
{
  const BsbmShape *shape = &input->shape;
  const PetscInt64 lines = shape->by_columns ? shape->columns : shape->rows, chunk = shape->chunk[shape->by_columns];
  PetscInt64 total = shape->stored, first, end;

  if (shape->rest == BSBM_REST_ARRAY) total = shape->rows * shape->columns;
  if (shape->rest == BSBM_REST_HDF5) total = (lines - 1) / chunk + 1;
  first = ShareStart(total, part, parts);
  end = ShareStart(total, part + 1, parts);
  if (first == end || shape->rest == BSBM_REST_NONE) return PETSC_SUCCESS;
  if (shape->rest == BSBM_REST_ARRAY) return ParseArray(input, first, end);
  if (shape->rest == BSBM_REST_PETSC_SPARSE) return BsbmParsePetscRest(input, first, end);
  return BsbmIsolate(input, "HDF5",
                     &(BsbmJob){.kind = BSBM_JOB_HDF5_VALUES,
                                .file = BsbmSourceFile(&input->source),
                                .first = first * chunk,
                                .end = PetscMin(end * chunk, lines)});
}
