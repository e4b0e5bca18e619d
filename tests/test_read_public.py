"""Published files, read as NumPy, SciPy, pandas and igraph read them."""
import re
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from files import need


def dense(matrix):
    return matrix.toarray() if scipy.sparse.issparse(matrix) else matrix


def undirected(matrix):
    return (dense(matrix) != 0) | (dense(matrix) != 0).T


def test_npy_samples(files, data):
    paths = sorted(data.glob("formats/npy/*.npy"))
    assert paths
    for path in paths:
        array = np.load(path)
        if array.ndim == 2:
            assert np.array_equal(files.on(3).read(snapshots=path).values, array), path
        else:
            assert f"{array.ndim}-dimensional" in files.refusal(snapshots=path)


def test_matrix_market_samples(files, data):
    paths = sorted(data.glob("**/*.mtx"))
    assert paths
    for path in paths:
        lines = [line for line in path.read_text().splitlines(True) if line.strip()]  # SciPy refuses blank lines
        matrix = dense(scipy.io.mmread(files.write("".join(lines), "scipy.mtx")))
        if np.iscomplexobj(matrix):
            assert "complex" in files.refusal(snapshots=path)
            continue
        assert np.array_equal(files.on(3).read(snapshots=path).values, matrix), path
        if len(matrix) == len(matrix.T):
            assert np.array_equal(files.read(graph=path).adjacency, undirected(matrix)), path


def test_gml_graphml_and_pajek_samples(files, data):
    need("igraph", "expat")
    igraph = pytest.importorskip("igraph")
    paths = sorted(path for path in data.glob("**/*") if path.suffix in (".gml", ".graphml", ".net"))
    assert paths
    for path in paths:
        # igraph itself refuses a Pajek file with a preamble, numbered relations or unknown attributes.
        plain = re.sub(rb'(?is)\A.*?(?=\*vertices)| :\d+ "\w+"| ellipse [^\r\n]*', b"", path.read_bytes())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            expected = igraph.Graph.Read(str(files.write(plain, path.name) if path.suffix == ".net" else path))
        graph = files.on(2).read(graph=path)
        order = list(range(expected.vcount()))
        for attribute in expected.vs.attributes():  # nodes with integer names are sorted
            names = [str(name) for name in expected.vs[attribute]]
            if sorted(names) == sorted(graph.names):
                order = [names.index(name) for name in graph.names]
        matrix = undirected(expected.get_adjacency_sparse())
        assert np.array_equal(graph.adjacency, matrix[np.ix_(order, order)]), path


def test_metis_samples(files, data):
    graphs = [files.read(graph=data / f"formats/metis/tiny_0{number}.graph", weighted=True) for number in (1, 2, 3, 4)]
    assert all(graph.edges == graphs[0].edges for graph in graphs) and len(graphs[0].edges) == 11
    assert graphs[1].values[:, 0].tolist() == graphs[2].values[:, 0].tolist() == [4, 4, 9, 10, 6, 10, 11]


def test_edge_list_samples(files, data):
    for edges, labels, first in [("caltech/caltech.edges", "caltech/caltech.labels", 0),
                                 ("karate/karate.edges", "karate/karate.club.labels", 0),
                                 ("graphchallenge/simulated_blockmodel_graph_1000_nodes.tsv",
                                  "graphchallenge/simulated_blockmodel_graph_1000_nodes_truePartition.tsv", 1)]:
        ends, groups = np.loadtxt(data / edges, int)[:, :2] - first, np.loadtxt(data / labels, int, ndmin=2)[:, -1]
        matrix = scipy.sparse.coo_matrix((np.ones(len(ends)), ends.T), (len(groups),) * 2)
        graph = files.on(3).read(graph=data / edges, truth=data / labels)
        assert np.array_equal(graph.adjacency, undirected(matrix)) and graph.groups == list(groups - first)


@pytest.mark.parametrize("names, truth, edges", [
    ("karate/karate.edges karate/karate.gml karate/karate.graph karate/karate.graphml karate/karate.mtx "
     "karate/karate_gt.gml karate/zachary.net", "karate/karate.clusters", 78),
    ("caltech/Caltech36.mat caltech/Caltech36.net caltech/socfb-Caltech36.mtx",
     "caltech/Caltech36.dorm769.labels", 16656),
    ("polblogs/polblogs.gml polblogs/polblogs.graph polblogs/polblogs.net", "polblogs/polblogs.labels", 16715),
], ids=["karate", "caltech", "polblogs"])
def test_all_files_of_a_network_give_one_graph(files, data, names, truth, edges):
    need("igraph", "expat", "matio", "zlib")
    first, *others = [files.read(graph=data / name, truth=data / truth) for name in names.split()]
    assert np.triu(first.adjacency, 1).sum() == edges
    for graph in others:  # polblogs.graph lacks the three self-loops
        assert np.array_equal(np.triu(graph.adjacency, 1), np.triu(first.adjacency, 1)) and graph.groups == first.groups


@pytest.mark.parametrize("name, attribute, truth", [
    ("karate/karate_gt.gml", "gt", "karate/karate.clusters"), ("karate/zachary.net", "label", "karate/karate.clusters"),
    ("polblogs/polblogs.gml", "value", "polblogs/polblogs.labels"),
    ("caltech/Caltech36.mat", "local_info:5", "caltech/Caltech36.dorm769.labels")])
def test_an_attribute_gives_the_published_labels(files, data, name, attribute, truth):
    need("igraph", "matio", "zlib")
    expected = np.unique(np.loadtxt(data / truth, int, ndmin=2)[:, -1], return_inverse=True)[1]
    assert files.read(graph=data / name, attribute=attribute).groups == list(expected)


@pytest.mark.parametrize("name", ["senate114/cleaned_votes.csv", "sp100/logreturns_2016.csv"])
def test_tables(files, data, name):
    frame = pd.read_csv(data / name, index_col=0, float_precision="round_trip")
    table = files.on(3).read(snapshots=data / name, columns=True)
    np.testing.assert_allclose(table.values, frame.T, rtol=1e-12)
    assert table.names == list(frame.columns)


def test_words_as_values_are_refused(files, data):
    assert "holds words" in files.refusal(snapshots=data / "senate114/votes.csv", columns=True)


def test_the_senate_splits_by_caucus(blindsbm, data):
    republican = [party == "R" for party in (data / "senate114/party.labels").read_text().split()]
    groups = blindsbm("infer -nodes_in columns -exclude outcome -groups 2 -snapshots",
                      data / "senate114/cleaned_votes.csv", "-truth", data / "senate114/party.labels", ranks=3).groups()
    assert list(groups == 0) == republican


def test_stock_returns_find_the_sectors(blindsbm, data):
    result = blindsbm("infer -nodes_in columns -standardize -groups 11 -snapshots", data / "sp100/logreturns_2016.csv",
                      "-truth", data / "sp100/sectors.csv").json()
    assert result["scores"]["nmi"] >= 0.70
