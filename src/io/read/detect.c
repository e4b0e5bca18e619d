#include "io/read/detect.h"

#include "io/formats/npy.h"
#include "io/text/number.h"

enum { OPENING_BYTES = 1 << 16, MATLAB_VERSION_AT = 124, TAR_MAGIC_AT = 257, FIRST_USER_BLOCK = 512 };

#define AT(where, magic) .offset = (where), .bytes = (magic), .count = sizeof(magic) - 1

static const struct {
  size_t offset, count;
  const char *bytes;
  BsbmFileFormat format;
} SIGNATURES[] = {
    {AT(0, "\x1f\x8b"), .format = BSBM_FILE_GZIP},
    {AT(0, "\3757zXZ"), .format = BSBM_FILE_XZ},
    {AT(4, "1AY&SY"), .format = BSBM_FILE_BZIP2},
    {AT(0, "\x28\xb5\x2f\xfd"), .format = BSBM_FILE_ZSTD},
    {AT(0, "\x50\x2a\x4d\x18"), .format = BSBM_FILE_ZSTD}, /* pzstd's first frame */
    {AT(0, "PK\3\4"), .format = BSBM_FILE_ZIP},
    {AT(0, "PK\5\6"), .format = BSBM_FILE_ZIP},
    {AT(0, BSBM_NPY_MAGIC), .format = BSBM_FILE_NPY},
    {AT(0, "\0\x12\x7b"), .format = BSBM_FILE_PETSC},
    {AT(0, "\0\0\0\0\0\x12\x7b"), .format = BSBM_FILE_PETSC},
    {AT(0, "MATLAB 5.0 MAT"), .format = BSBM_FILE_MATLAB},
    {AT(0, "MATLAB 7.3 MAT"), .format = BSBM_FILE_MATLAB},
    {AT(MATLAB_VERSION_AT, "\0\1IM"), .format = BSBM_FILE_MATLAB},
    {AT(MATLAB_VERSION_AT, "\1\0MI"), .format = BSBM_FILE_MATLAB},
    {AT(0, "CDF\1"), .format = BSBM_FILE_NETCDF},
    {AT(0, "CDF\2"), .format = BSBM_FILE_NETCDF},
    {AT(0, "CDF\5"), .format = BSBM_FILE_NETCDF},
    {AT(TAR_MAGIC_AT, "ustar\0"), .format = BSBM_FILE_TAR},
    {AT(TAR_MAGIC_AT, "ustar  \0"), .format = BSBM_FILE_TAR},
};

#define VIA_PANDAS(reader) ", which is not read: convert it with pandas." reader "(FILE).to_csv(\"table.csv\")"
#define VIA_NETWORKX(graph)                                                                                            \
  ", which is not read: convert it with networkx.write_edgelist(" graph ", \"edges.csv\", delimiter=\",\", "           \
  "data=False)"
#define R_DATA                                                                                                         \
  "an R data file, which is not read: convert it in R with write.csv(readRDS(FILE), \"table.csv\"), or after "         \
  "load(FILE)"

static const struct {
  size_t offset, count;
  const char *bytes, *what;
} UNREAD[] = {
    {AT(0, "\xd0\xcf\x11\xe0"),
     .what = "an Excel workbook in the old .xls format or with a password" VIA_PANDAS("read_excel")},
    {AT(0, "PAR1\x15"), .what = "a Parquet table" VIA_PANDAS("read_parquet")},
    {AT(0, "ARROW1\0"), .what = "a Feather table" VIA_PANDAS("read_feather")},
    {AT(0, "\x80\x02"), .what = "a Python pickle" VIA_PANDAS("read_pickle")},
    {AT(0, "\x80\x03"), .what = "a Python pickle" VIA_PANDAS("read_pickle")},
    {AT(0, "\x80\x04"), .what = "a Python pickle" VIA_PANDAS("read_pickle")},
    {AT(0, "\x80\x05"), .what = "a Python pickle" VIA_PANDAS("read_pickle")},
    {AT(0, "<stata_dta>"), .what = "a Stata file" VIA_PANDAS("read_stata")},
    {AT(0, "$FL2@(#)"), .what = "an SPSS file" VIA_PANDAS("read_spss")},
    {AT(0, "RDX3\nX\n"), .what = R_DATA},
    {AT(0, "RDX2\nX\n"), .what = R_DATA},
    {AT(0, "X\n\0\0"), .what = R_DATA},
    {AT(0, "SQLite format 3\0"),
     .what = "an SQLite database, which is not read: export a table with sqlite3 -csv -header"},
    {AT(0, "\x0e\x03\x13\x01"), .what = "an HDF4 file, which is not read: convert it with h4toh5"},
    {AT(0, "7z\xbc\xaf"), .what = "a 7-Zip archive, which is not read: unpack it with 7z x"},
    {AT(0, "Rar!\x1a"), .what = "a RAR archive, which is not read: unpack it with unrar x"},
    {AT(0, "%PDF-"), .what = "a PDF document: find the data as CSV"},
    {AT(0, "version https://git-lfs"), .what = "a Git LFS pointer: fetch the data with git lfs pull"},
};

bool BsbmHasExtension(const char name[], const char extensions[])
{
  char ending[sizeof((BsbmSource *)NULL)->ending], *dot;

  (void)snprintf(ending, sizeof ending, "%s", name + strlen(name) - PetscMin(strlen(name), sizeof ending - 1));
  dot = strrchr(ending, '.');
  if (dot && BsbmIsOneOf(dot, ".gz .xz .bz2 .zst")) {
    *dot = '\0';
    dot = strrchr(ending, '.');
  }
  return dot && BsbmIsOneOf(dot, extensions);
}

static bool FindBinaryFormat(const BsbmSource *source, BsbmFileFormat *format)
{
  for (size_t i = 0; i < BSBM_LENGTH(SIGNATURES); i++) {
    *format = SIGNATURES[i].format;
    if (BsbmSourceHas(source, SIGNATURES[i].offset, SIGNATURES[i].bytes, SIGNATURES[i].count)) return true;
  }
  /* Version 4 has no signature, but small integers where text would be. */
  *format = BSBM_FILE_MATLAB;
  if (BsbmHasExtension(source->ending, ".mat") && (BSBM_HAS_AT(source, 2, "\0\0") || BSBM_HAS_AT(source, 0, "\0\0")))
    return true;
  /* The signature may follow a user block, whose size is a power of two. */
  *format = BSBM_FILE_HDF5;
  for (size_t offset = 0; offset < source->head.size; offset = offset ? 2 * offset : FIRST_USER_BLOCK)
    if (BSBM_HAS_AT(source, offset, "\x89HDF\r\n\x1a\n")) return true;
  return false;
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

/* After lines of comment that start with c, the problem: "p edge 4 3". */
static bool IsDimacs(const char text[])
{
  while (*text == 'c' && strchr(" \t\r\n", text[1])) text = SkipLine(text);
  if (!StartsWith(text, "p ")) return false;
  text = SkipSpace(text + 1);
  return !BsbmIsDigit(*text) && BsbmIsDigit(*SkipSpace(text + strcspn(text, " \t\r\n"))) &&
         (StartsWith(text, "edge") || StartsWith(text, "col ") || StartsWith(text, "sp ") || StartsWith(text, "max ") ||
          StartsWith(text, "min ") || StartsWith(text, "tw "));
}

static bool IsJson(const char text[])
{
  const char *second = *text ? SkipSpace(text + 1) : text;

  return (*text == '{' && *second == '"') || (*text == '[' && (*second == '{' || *second == '['));
}

static bool IsDot(const char text[])
{
  const char *brace = text + strcspn(text, "{\r\n");

  return (StartsWith(text, "graph ") || StartsWith(text, "digraph ") || StartsWith(text, "strict ")) && *brace == '{' &&
         brace[1] != '\'' && brace[1] != '}';
}

static const char *UnreadText(const BsbmInput *input, const char text[])
{
  const bool graph = input->request.role == BSBM_AS_GRAPH;

  if (*text == '<' && strstr(text, "<gexf")) return "a GEXF graph" VIA_NETWORKX("networkx.read_gexf(FILE)");
  if (StartsWith(text, "<?xml") || StartsWith(text, "<!doctype") || StartsWith(text, "<html"))
    return "XML or a web page, and not GraphML: check that it is the data file itself";
  if (IsJson(text))
    return graph ? "JSON" VIA_NETWORKX("networkx.node_link_graph(json.load(open(FILE)))")
                 : "JSON" VIA_PANDAS("read_json");
  if (StartsWith(text, "@relation"))
    return "an ARFF file, which is not read: convert it with "
           "pandas.DataFrame(scipy.io.arff.loadarff(FILE)[0]).to_csv(\"table.csv\")";
  if (!graph || input->request.layout.edge_columns) return NULL;
  if (IsDimacs(text))
    return "a DIMACS graph, which is not read: convert it with awk '$1 == \"e\" || $1 == \"a\" {print $2, $3, $4}' "
           "FILE";
  if (IsDot(text)) return "a Graphviz DOT graph" VIA_NETWORKX("networkx.nx_pydot.read_dot(FILE)");
  if (BsbmHasExtension(input->source.ending, ".adjlist .adjl"))
    return "an adjacency list" VIA_NETWORKX("networkx.read_adjlist(FILE)");
  return NULL;
}

static BsbmFileFormat TextFormat(const BsbmInput *input, const char text[])
{
  const char *name = input->source.ending;

  if (input->from_sheet) return BSBM_FILE_DELIMITED;
  if (*text == '%' && StartsWith(text + strspn(text, "% "), "matrixmarket")) return BSBM_FILE_MARKET;
  if (*text == '<' && strstr(text, "<graphml")) return BSBM_FILE_GRAPHML;
  if (IsGml(text) || BsbmHasExtension(name, ".gml")) return BSBM_FILE_GML;
  if (IsPajek(text) && input->request.role != BSBM_AS_LABELS) return BSBM_FILE_PAJEK;
  return BsbmHasExtension(name, ".graph .metis .chaco") && !input->request.layout.edge_columns ? BSBM_FILE_METIS
                                                                                               : BSBM_FILE_DELIMITED;
}

PetscErrorCode BsbmDetectFormat(const BsbmInput *input, BsbmFileFormat *format)
{
  const BsbmSource *source = &input->source;
  const char *text, *unread;
  char opening[OPENING_BYTES];

  if (!input->from_sheet && FindBinaryFormat(source, format)) return PETSC_SUCCESS;
  for (size_t i = 0; i < BSBM_LENGTH(UNREAD); i++)
    BsbmRequire(!BsbmSourceHas(source, UNREAD[i].offset, UNREAD[i].bytes, UNREAD[i].count), "%s is %s", source->path,
                UNREAD[i].what);
  BsbmRequire(input->from_sheet || !BsbmHasExtension(source->ending, ".npy .npz .h5 .hdf5 .h5ad .nc"),
              "%s does not start as its extension promises: it is damaged or cut off, or has the wrong name",
              source->path);
  TakeOpening(&source->head, opening);
  text = SkipSpace(opening);
  *format = TextFormat(input, text);
  unread = *format == BSBM_FILE_DELIMITED || *format == BSBM_FILE_METIS ? UnreadText(input, text) : NULL;
  BsbmRequire(!unread, "%s is %s", source->path, unread);
  return PETSC_SUCCESS;
}
