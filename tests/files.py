"""Reads files through tests/unit/file_server.c, which stays up between tests."""
import atexit
import csv
import functools
import io
import json
import select
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from program import BUILD, ENVIRONMENT, launcher

PACKAGES = {"hdf5": "libhdf5-openmpi-dev", "zlib": "zlib1g-dev", "matio": "libmatio-dev", "igraph": "libigraph-dev",
            "archive": "libarchive-dev", "expat": "libexpat1-dev", "netcdf": "libnetcdf-dev"}


def settings():
    return (BUILD / "settings").read_text()


def built_with(library):
    return f"-DBSBM_HAVE_{library.upper()}" in settings()


def need(*libraries):
    for library in libraries:
        if not built_with(library):
            pytest.skip(f"built without {library}")


class Server:
    def __init__(self, ranks):
        self.session = tempfile.TemporaryDirectory(prefix="mpi")
        self.process = subprocess.Popen(
            [*launcher(ranks), BUILD / "unit/file_server"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
            env={**ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": self.session.name})
        atexit.register(self.stop)

    def stop(self):
        self.process.stdin.close()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.terminate()
        self.session.cleanup()

    def ask(self, request):
        print(json.dumps(request, default=str), file=self.process.stdin, flush=True)
        line = self.process.stdout.readline() if select.select([self.process.stdout], [], [], 120)[0] else ""
        if not line.startswith("{"):
            self.process.terminate()
            server.cache_clear()
            pytest.fail(f"the reader crashed, hung or printed on {request}: {line}")
        return json.loads(line)


server = functools.lru_cache(maxsize=None)(Server)


class Reading:
    """What was read: values (a graph's are its degrees), names, groups, edges, and what the user is told."""

    def __init__(self, answer, folder):
        self.folder = folder
        self.precision = answer["precision"]
        self.understood = "\n".join(answer["understood"])
        self.warnings = "\n".join(answer["warnings"])

    def column(self, heading, name="nodes.csv"):
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return [row[heading] for row in csv.DictReader(file)]

    @property
    def values(self):
        return np.load(self.folder / "values.npy")

    @property
    def names(self):
        return self.column("node")

    @property
    def groups(self):
        return [int(group) for group in self.column("group")]

    @property
    def adjacency(self):
        return scipy.io.mmread(self.folder / "graph.mtx").toarray() != 0

    @property
    def edges(self):
        names = self.names
        return {frozenset((names[i], names[j])) for i, j in zip(*np.nonzero(self.adjacency))}


class Files:
    def __init__(self, folder, ranks=1):
        self.folder = Path(folder)
        self.ranks = ranks
        self.count = 0

    def on(self, ranks):
        self.ranks = ranks
        return self

    def write(self, content, name=None):
        """A file with this text, these bytes or this array; a path stands for itself."""
        if isinstance(content, Path):
            return content
        self.count += 1
        path = self.folder / (name or f"file{self.count}")
        with open(path, "wb") as file:
            if isinstance(content, np.ndarray):
                np.save(file, content)
            else:
                file.write(content.encode() if isinstance(content, str) else content)
        return path

    def attempt(self, request):
        for key in {"snapshots", "graph", "labels", "truth"} & set(request):
            request[key] = self.write(request[key])
        self.count += 1
        folder = self.folder / f"read{self.count}"
        return server(self.ranks).ask({**request, "output": folder}), folder

    def read(self, **request):
        answer, folder = self.attempt(request)
        assert answer["status"] == 0, answer["message"]
        return Reading(answer, folder)

    def refusal(self, **request):
        answer, _ = self.attempt(request)
        assert answer["status"] == 2, answer
        assert "\n" not in answer["message"]
        return answer["message"]


def written(function, *arguments, **options):
    """The bytes that function(file, ...) writes."""
    stream = io.BytesIO()
    function(stream, *arguments, **options)
    return stream.getvalue()


def hdf5(arrays, attributes=None, userblock_size=None, **options):
    """The bytes of an HDF5 file with these datasets, and these attributes on its objects."""
    need("hdf5")
    stream = io.BytesIO()
    with pytest.importorskip("h5py").File(stream, "w", userblock_size=userblock_size) as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, **options)
        for name, values in (attributes or {}).items():
            file[name].attrs.update(values)
    return stream.getvalue()


def pairs(text):
    """'a-b b-c' as a set of edges."""
    return {frozenset(edge.split("-")) for edge in text.split()}


def petsc_bytes(matrix, width=4):
    """PETSc's binary format, as its MatLoad manual page gives it, of a NumPy array or a SciPy matrix."""
    if isinstance(matrix, np.ndarray):
        integers, values = [-1], matrix
    else:
        rows = matrix.tocsr()
        integers, values = [rows.nnz, *np.diff(rows.indptr), *rows.indices], rows.data
    return np.array([1211216, *matrix.shape, *integers], f">i{width}").tobytes() + values.astype(">f8").tobytes()
