"""Archives, workbooks, NetCDF, AnnData and MATLAB structures, against the programs that write them."""
import bz2
import datetime
import io
import lzma
import pickle
import re
import resource
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from files import hdf5, need, settings, written

VALUES = np.random.default_rng(5).normal(size=(6, 9))
NAMES = ["Zoë", 'a "b"', "c, d", "007x", "#e", "f"]
FRAME = pd.DataFrame(VALUES, index=NAMES, columns=[f"t{j}" for j in range(9)])
TEXT = FRAME.to_csv().encode()
SPARSE = scipy.sparse.csr_matrix(VALUES * (VALUES > 0))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(name, content):
    stream, entry = io.BytesIO(), tarfile.TarInfo(name)
    entry.size = len(content)
    with tarfile.open(fileobj=stream, mode="w:xz") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


def zstd(content):
    """One frame with one raw block, by RFC 8878."""
    return (b"\x28\xb5\x2f\xfd\xa0" + len(content).to_bytes(4, "little") + (8 * len(content) + 1).to_bytes(3, "little")
            + content)


PACKERS = {"xz": lzma.compress, "bzip2": bz2.compress, "zstd": zstd, "tar.xz": lambda x: tarred("./d/x", x),
           "zip": lambda x: zipped({"README.txt": "hi", "__MACOSX/._x": "", "d/": "", "d/données": x})}


@pytest.mark.parametrize("packer", PACKERS)
def test_packed_files_are_unpacked_and_checked(files, packer):
    need("archive")
    for content in TEXT, written(np.save, VALUES):
        packed = PACKERS[packer](content)
        assert np.array_equal(files.on(3).read(snapshots=packed).values, VALUES)
        assert "cut off" in files.refusal(snapshots=packed[:-70])


def test_a_member_is_chosen_by_name(files):
    need("archive")
    packed = zipped({"a.csv": "1,2\n", "é/b.npz": written(np.savez, x=VALUES, y=-VALUES)}, zipfile.ZIP_STORED)
    assert '"a.csv", "é/b.npz": choose one with -dataset' in files.refusal(snapshots=packed)
    assert np.array_equal(files.read(snapshots=packed, dataset="é/b.npz/y").values, -VALUES)
    assert "damaged" in files.refusal(snapshots=packed.replace(b"1,2\n", b"1,3\n"), dataset="a.csv")


@pytest.mark.parametrize("pack", [lambda x: zipped({"x": x}), lambda x: bz2.compress(x[:1 << 20]) * 4000],
                         ids=["zip", "bzip2"])
def test_an_archive_past_the_limit_is_refused_under_a_memory_cap(blindsbm, files, pack):
    need("archive")
    path = files.write(pack((b"0.0000000000001," * 63 + b"0.0000000000001\n") * 120000))
    cap = None if "-fsanitize" in settings() else lambda: resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    assert "more than its limit" in blindsbm.refuses("inspect -snapshots", path, preexec_fn=cap)


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_scipys_sparse_npz(files, form):
    need("archive")
    matrix = scipy.sparse.random(400, 400, 0.5, form, "f4", random_state=1)
    content = written(scipy.sparse.save_npz, matrix, compressed=False)
    assert np.array_equal(files.on(3).read(snapshots=content).values, matrix.toarray())


def test_npz_never_chooses_silently(files):
    need("archive")
    assert not files.read(snapshots=written(np.savez, x=VALUES, time=np.arange(9), names=NAMES)).warnings
    block = files.read(snapshots=written(np.savez_compressed, a=VALUES[:, :2], x=VALUES))
    assert np.array_equal(block.values, VALUES) and 'only "x" was read' in block.warnings
    assert '"cube" (4 x 6 x 9)' in files.read(snapshots=written(np.savez, x=VALUES, cube=[VALUES] * 4)).warnings
    assert "-dataset" in files.refusal(snapshots=written(np.savez, x=VALUES, distances=np.eye(30)))
    assert "tocsr()" in files.refusal(snapshots=written(scipy.sparse.save_npz, SPARSE.todia()))
    broken = dict(np.load(io.BytesIO(written(scipy.sparse.save_npz, SPARSE))), shape=[6, 3])
    assert "damaged" in files.refusal(snapshots=written(np.savez, **broken))


@pytest.fixture
def openpyxl():
    need("archive", "expat")
    return pytest.importorskip("openpyxl")


def test_a_workbook_reads_as_pandas_reads_it(files, openpyxl):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        pd.DataFrame({"About": ["nothing"]}).to_excel(writer, sheet_name="Notes", index=False)
        FRAME.mask(FRAME > 1).to_excel(writer, sheet_name="Data", startrow=3, startcol=2)
        (FRAME > 0).to_excel(writer, sheet_name="Signs")
    expected = pd.read_excel(stream, "Data", skiprows=3, index_col=0, usecols="C:L")
    table = files.on(3).read(snapshots=stream.getvalue())
    np.testing.assert_array_equal(table.values, expected)
    assert table.names == NAMES and 'only "Data" was read' in table.warnings
    for sheet in "Signs", "3":
        assert np.array_equal(files.read(snapshots=stream.getvalue(), dataset=sheet).values, VALUES > 0)
    assert '"Notes", "Data", "Signs"' in files.refusal(snapshots=stream.getvalue(), dataset="Other")


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_a_workbooks_dates_errors_and_formulas(files, openpyxl, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in [["when", "a", "b"], [datetime.date(2020, 2, 29), 0.5, "#DIV/0!"],
                [datetime.datetime(1999, 12, 31, 23, 59, 59), 40000, "=B2*4"]]:
        book.active.append(row)
    book.active["B3"].number_format = '[Red]0.0 "days"'
    content = written(book.save)
    assert 'text: "b"' in files.read(snapshots=content).warnings  # a formula without a stored value is no number
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>2</v>", archive.read(name))
                 for name in archive.namelist()}
    table = files.read(snapshots=zipped(parts))
    np.testing.assert_array_equal(table.values, [[0.5, np.nan], [40000, 2]])
    assert table.names == ["2020-02-29", "1999-12-31 23:59:59"]


def test_edges_and_labels_come_from_sheets(files, openpyxl):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("nodes")
    for edge, label in zip([("from", "to"), ("a", "b"), ("b", "c")], [("id", "side"), ("c", "x"), ("a", "y")]):
        book.active.append(edge)
        sheet.append(label)
    graph = files.read(graph=written(book.save), truth=written(book.save), truth_dataset="nodes")
    assert (graph.names, graph.groups) == (list("abc"), [1, -1, 0])


@pytest.mark.parametrize("form, library", [("NETCDF4", "hdf5"), ("NETCDF3_64BIT", "netcdf")])
@pytest.mark.parametrize("encoding", [{"_FillValue": -9999.0},
                                      {"dtype": "f4", "missing_value": -99.9, "_FillValue": None},
                                      {"dtype": "i2", "scale_factor": 0.01, "add_offset": 5.0, "_FillValue": -32767}],
                         ids=["fill", "missing", "packed"])
def test_netcdf_reads_as_xarray_reads_it(files, tmp_path, form, library, encoding):
    need(library)
    xarray, path = pytest.importorskip("xarray"), tmp_path / "x.nc"
    pytest.importorskip("netCDF4")
    xarray.Dataset({"rain": (("time", "site"), np.where(VALUES > 1, np.nan, VALUES).T),
                    "time_bnds": (("time", "two"), np.ones((9, 2)))},
                   {"time": pd.date_range("2020", periods=9), "site": NAMES}).to_netcdf(
        path, format=form, encoding={"rain": encoding}, unlimited_dims=["time"])
    block = files.on(3).read(snapshots=path, columns=True)
    with xarray.open_dataset(path) as expected:
        np.testing.assert_allclose(block.values, expected.rain.T, atol=1e-6)
    assert block.names == NAMES and not block.warnings and np.isnan(block.values).any()
    assert "cut off" in files.refusal(snapshots=path.read_bytes()[:-60])


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csr_matrix, scipy.sparse.csc_matrix])
def test_anndata_reads_as_anndata_reads_it(files, tmp_path, store):
    need("hdf5")
    anndata, path = pytest.importorskip("anndata"), tmp_path / "x.h5ad"
    kinds = pd.Categorical(["T", "B", None, "B", "T", "T"])
    anndata.AnnData(store(SPARSE.toarray().astype("f4")), obs=pd.DataFrame({"kind": kinds}, index=NAMES),
                    var=pd.DataFrame(index=FRAME.columns), obsm={"X_pca": np.ones((6, 50))},
                    layers={"twice": 2 * SPARSE},
                    obsp={"near": scipy.sparse.csr_matrix(np.eye(6, k=1))}).write(path, compression="gzip")
    block = files.on(3).read(snapshots=path, truth=path, attribute="kind")
    assert np.array_equal(block.values, scipy.sparse.csr_matrix(anndata.read_h5ad(path).X).toarray())
    assert (block.names, block.groups) == (NAMES, list(kinds.codes))
    layer = files.read(snapshots=path, dataset="layers/twice", columns=True)
    assert np.array_equal(layer.values, 2 * SPARSE.toarray().T) and layer.names == list(FRAME.columns)
    assert files.read(graph=path).edges == set(map(frozenset, zip(NAMES, NAMES[1:])))


def test_10x_has_genes_in_rows(files):
    matrix, genes, cells = SPARSE.tocsc(), np.array(list("abcdef"), "S"), np.array(list("ABCDEFGHI"), "S")
    content = hdf5({f"matrix/{name}": array for name, array in {
        "data": matrix.data, "indices": matrix.indices, "indptr": matrix.indptr, "shape": matrix.shape,
        "barcodes": cells, "features/name": genes}.items()})
    block = files.read(snapshots=content, columns=True, exclude="a")
    assert np.array_equal(block.values, matrix.toarray()[1:].T) and block.names == list("ABCDEFGHI")


def test_a_pandas_table_keeps_its_names_and_loses_no_block(files):
    arrays = {"df/axis1": np.arange(6) + 50, "df/block0_items": np.array(list("abcdefghi"), "S"),
              "df/block0_values": VALUES}
    content = hdf5(arrays, {"df": {"pandas_type": "frame", "nblocks": 1}})
    assert files.read(snapshots=content, dataset="df").names == [str(50 + i) for i in range(6)]
    assert files.read(snapshots=content, columns=True).names == list("abcdefghi")
    content = hdf5({**arrays, "df/block1_values": np.ones((6, 1), int)}, {"df": {"pandas_type": "frame", "nblocks": 2}})
    assert "read_hdf" in files.refusal(snapshots=content)
    assert "read_hdf" in files.refusal(snapshots=hdf5({"df/table": np.zeros(3, "i8,f8")},
                                                      {"df": {"pandas_type": "frame_table"}}))


def test_a_missing_filter_is_named(files):
    assert 'filter "lzf"' in files.on(3).refusal(snapshots=hdf5({"x": np.ones((50, 50))}, compression="lzf"))


def test_matlab_structures_and_cells_are_searched(files):
    need("matio", "zlib")
    content = written(scipy.io.savemat, {"run": {"rate": 5, "eeg": {"x": VALUES}}, "places": VALUES[:, :2]},
                      do_compression=True)
    block = files.read(snapshots=content)
    assert np.array_equal(block.values, VALUES) and 'only "run.eeg.x" was read' in block.warnings
    cells = np.array([None, None])
    cells[:] = [VALUES, -VALUES]
    assert np.array_equal(files.read(snapshots=written(scipy.io.savemat, {"c": cells}), dataset="c{2}").values, -VALUES)
    content = written(scipy.io.savemat, {"P": {"A": scipy.sparse.csc_matrix(np.eye(3, k=1)), "side": [4, 4, 2]}})
    assert files.read(graph=content, attribute="P.side").groups == [1, 1, 0]


@pytest.mark.parametrize("role, content, words", [
    ("snapshots", pickle.dumps(VALUES, 2), "pickle"), ("snapshots", b"PAR1\x15\0", "read_parquet"),
    ("snapshots", FRAME.to_json(), "read_json"), ("snapshots", b"\xd0\xcf\x11\xe0", "read_excel"),
    ("graph", '<?xml version="1.0"?><gexf/>', "read_gexf"), ("graph", "c x\np edge 2 1\ne 1 2\n", "DIMACS"),
    ("graph", "graph G {\n a -- b\n}\n", "DOT"), ("graph", "0 1 2 3\n1 2\n2 3\n3\n", "read_adjlist"),
], ids=lambda value: value if isinstance(value, str) and len(value) < 14 else "")
def test_what_is_not_read_is_refused_by_name(files, role, content, words):
    assert words in files.refusal(**{role: content})
