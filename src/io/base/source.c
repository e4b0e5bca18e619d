#include "io/base/source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef BSBM_HAVE_ZLIB
#include <zlib.h>
#endif

enum { HEAD_BYTES = 1 << 16 };

bool BsbmReadFully(int descriptor, PetscInt64 offset, void *bytes, size_t count, size_t *got)
{
  for (*got = 0; *got < count;) {
    char *to = (char *)bytes + *got;
    const ssize_t done =
        offset < 0 ? read(descriptor, to, count - *got) : pread(descriptor, to, count - *got, offset + (off_t)*got);

    if (done == 0) break;
    if (done < 0 && errno != EINTR) return false;
    if (done > 0) *got += (size_t)done;
  }
  return true;
}

bool BsbmWriteFully(int descriptor, PetscInt64 offset, const void *bytes, size_t count)
{
  for (size_t sent = 0; sent < count;) {
    const char *from = (const char *)bytes + sent;
    const ssize_t done = offset < 0 ? write(descriptor, from, count - sent)
                                    : pwrite(descriptor, from, count - sent, offset + (off_t)sent);

    if (done < 0 && errno != EINTR) return false;
    if (done > 0) sent += (size_t)done;
  }
  return true;
}

PetscErrorCode BsbmRefuseWithout(const char subject[], const char library[], const char package[])
{
  BsbmRefuse("%s needs %s, which this build lacks: install %s and build again, or use another format", subject, library,
             package);
}

static PetscErrorCode ReadStored(const BsbmSource *source, PetscInt64 offset, void *bytes, size_t count, size_t *got)
{
  PetscCheck(BsbmReadFully(source->descriptor, offset, bytes, count, got), PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "cannot read %s: %s", source->path, strerror(errno));
  return PETSC_SUCCESS;
}

#ifdef BSBM_HAVE_ZLIB
typedef struct {
  z_stream stream;
  bool between_members;
  unsigned char input[HEAD_BYTES];
} Inflater;

static PetscErrorCode Inflate(BsbmSource *source, void *bytes, size_t count, size_t *got)
{
  Inflater *inflater = source->inflater;
  z_stream *stream = &inflater->stream;

  stream->next_out = bytes;
  stream->avail_out = (uInt)count;
  while (stream->avail_out) {
    int status;

    if (!stream->avail_in) {
      PetscCall(ReadStored(source, -1, inflater->input, sizeof inflater->input, got));
      stream->next_in = inflater->input;
      stream->avail_in = (uInt)*got;
      if (!*got && inflater->between_members) break;
    }
    status = inflate(stream, Z_NO_FLUSH);
    BsbmRequire(status != Z_BUF_ERROR, "%s is cut off inside its gzip stream: copy or download it again", source->path);
    BsbmRequire(status == Z_OK || status == Z_STREAM_END, "%s is a damaged gzip file (%s): copy or download it again",
                source->path, stream->msg ? stream->msg : "no memory");
    inflater->between_members = status == Z_STREAM_END;
    if (inflater->between_members) (void)inflateReset(stream);
  }
  *got = count - stream->avail_out;
  return PETSC_SUCCESS;
}

/* The head that was read becomes the first input, and is replaced by the first output. */
static PetscErrorCode StartInflating(BsbmSource *source)
{
  Inflater *inflater;

  PetscCall(PetscNew(&inflater));
  source->inflater = inflater;
  memcpy(inflater->input, source->head.data, source->head.size);
  inflater->stream.next_in = inflater->input;
  inflater->stream.avail_in = (uInt)source->head.size;
  PetscCheck(inflateInit2(&inflater->stream, MAX_WBITS + 16) == Z_OK, PETSC_COMM_SELF, PETSC_ERR_MEM,
             "out of memory for unpacking %s", source->path);
  return Inflate(source, source->head.data, HEAD_BYTES, &source->head.size);
}
#endif

PetscErrorCode BsbmSourceOpen(const char path[], BsbmSource *source)
{
  struct stat status;

  source->path = path;
  source->descriptor = open(path, O_RDONLY | O_CLOEXEC);
  source->open = source->descriptor >= 0;
  BsbmRequire(source->open && fstat(source->descriptor, &status) == 0,
              "cannot open %s: %s; check the path, and that every rank may read it", path, strerror(errno));
  BsbmRequire(!S_ISDIR(status.st_mode), "%s is a folder: name a file in it", path);
  source->regular = S_ISREG(status.st_mode);
  source->size = status.st_size;
  PetscCall(BsbmBufferReserve(&source->head, HEAD_BYTES));
  PetscCall(ReadStored(source, -1, source->head.data, HEAD_BYTES, &source->head.size));
  source->gzip = source->head.size >= 2 && memcmp(source->head.data, "\x1f\x8b", 2) == 0;
#ifdef BSBM_HAVE_ZLIB
  if (source->gzip) PetscCall(StartInflating(source));
#else
  if (source->gzip) PetscCall(BsbmRefuseWithout(path, "zlib", "zlib1g-dev"));
#endif
  source->head.data[source->head.size] = '\0';
  BsbmRequire(source->head.size, "%s is empty: check the step that wrote it", path);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSourceRead(BsbmSource *source, void *bytes, size_t count, size_t *got)
{
  const size_t held = PetscMin(count, source->head.size - source->delivered);

  memcpy(bytes, source->head.data + source->delivered, held);
  source->delivered += held;
#ifdef BSBM_HAVE_ZLIB
  if (source->gzip) PetscCall(Inflate(source, (char *)bytes + held, count - held, got));
#endif
  if (!source->gzip) PetscCall(ReadStored(source, -1, (char *)bytes + held, count - held, got));
  *got += held;
  return PETSC_SUCCESS;
}

static PetscErrorCode CopyTo(BsbmSource *source, int descriptor)
{
  char bytes[HEAD_BYTES];
  size_t got;

  source->size = 0;
  do {
    PetscCall(BsbmSourceRead(source, bytes, sizeof bytes, &got));
    PetscCheck(BsbmWriteFully(descriptor, -1, bytes, got), PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
               "cannot copy %s to %s: %s; set TMPDIR to a folder with room, or give a plain file", source->path,
               source->copy, strerror(errno));
    source->size += (PetscInt64)got;
  } while (got);
  return PETSC_SUCCESS;
}

PetscErrorCode BsbmSourceSpool(BsbmSource *source)
{
  const char *folder = getenv("TMPDIR");
  char name[PETSC_MAX_PATH_LEN];
  PetscErrorCode outcome;
  int descriptor;

  if (source->copy || (source->regular && !source->gzip)) return PETSC_SUCCESS;
  (void)snprintf(name, sizeof name, "%s/blindsbm-XXXXXX", folder && *folder ? folder : "/tmp");
  descriptor = mkstemp(name);
  PetscCheck(descriptor >= 0, PETSC_COMM_SELF, PETSC_ERR_FILE_WRITE,
             "cannot copy %s to %s: %s; set TMPDIR to a writable folder, or give a plain file", source->path, name,
             strerror(errno));
  outcome = PetscStrallocpy(name, &source->copy);
  if (!outcome) outcome = CopyTo(source, descriptor);
  (void)close(source->descriptor);
  source->descriptor = descriptor;
  return outcome;
}

const char *BsbmSourceFile(const BsbmSource *source)
{
  return source->copy ? source->copy : source->path;
}

PetscErrorCode BsbmSourceReadAt(const BsbmSource *source, PetscInt64 offset, void *bytes, size_t count)
{
  size_t got;

  PetscCall(ReadStored(source, offset, bytes, count, &got));
  BsbmRequire(got == count, "%s is cut off after %" PetscInt64_FMT " bytes: copy or write it again", source->path,
              source->size);
  return PETSC_SUCCESS;
}

void BsbmSourceClose(BsbmSource *source)
{
#ifdef BSBM_HAVE_ZLIB
  if (source->inflater) (void)inflateEnd(&((Inflater *)source->inflater)->stream);
#endif
  if (source->open) (void)close(source->descriptor);
  if (source->copy) (void)unlink(source->copy);
  (void)PetscFree(source->inflater);
  (void)PetscFree(source->copy);
  BsbmBufferFree(&source->head);
  *source = (BsbmSource){0};
}
