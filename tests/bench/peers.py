"""The peers of the speed benchmark: the same job with igraph, SciPy, NumPy and scikit-learn, each used well.

Usage: peers.py NODES GROUPS DEGREE SNR SAMPLES TIME FOLDER, where FOLDER holds what `blindsbm simulate` wrote for that
job. Prints JSON.
"""
import json
import sys
import time
from pathlib import Path

import igraph
import numpy as np
import scipy.sparse as sparse
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.metrics.cluster import contingency_matrix
from sklearn.utils.extmath import randomized_svd


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def draw(n, k, degree, snr):
    mu = (snr / degree) ** 0.5
    omega = np.where(np.eye(k), 1 + (k - 1) * mu, 1 - mu) * degree / n
    return igraph.Graph.SBM(n, omega.tolist(), [n // k] * k, directed=False, loops=True)


def operator(graph):
    """L from the edge list, which is several times quicker than igraph's own sparse export."""
    n = graph.vcount()
    ends = np.fromiter((end for edge in graph.get_edgelist() for end in edge), np.int32, 2 * graph.ecount())
    upper = sparse.csr_matrix((np.ones(graph.ecount()), (ends[::2], ends[1::2])), shape=(n, n))
    L = upper + upper.T
    L.data[:] = 1
    degree = np.diff(L.indptr)
    scale = np.maximum(degree, 1) ** -0.5
    L.data *= np.repeat(scale, degree) * scale[L.indices]
    return L


def diffuse(L, X, steps):
    """A sample at a time, so that it stays in the cache: SciPy is slower with a block of any width."""
    for sample in X:
        for _ in range(steps):
            sample[:] = L @ sample
    return X.T


def partition(X, k, svd):
    U = svd(X - X.mean(axis=1, keepdims=True), k)
    return KMeans(k, n_init=10, random_state=0).fit_predict(U / np.linalg.norm(U, axis=1, keepdims=True))


def overlap(labels, k):
    table = contingency_matrix(labels, np.arange(len(labels)) * k // len(labels))
    return (k * table[linear_sum_assignment(table, maximize=True)].sum() / len(labels) - 1) / (k - 1)


ROUTES = {"svd": lambda X, k: np.linalg.svd(X, full_matrices=False)[0][:, :k],
          "randomized_svd": lambda X, k: randomized_svd(X, k, n_iter=2, random_state=0)[0]}


def main():
    n, k, degree, snr, s, steps = (int(word) for word in sys.argv[1:7])
    figures = {}
    figures["draw"], graph = timed(draw, n, k, degree, snr)
    figures["edges"] = graph.ecount()
    figures["operator"], L = timed(operator, graph)
    del graph
    figures["initial"], X = timed(np.random.default_rng(0).standard_normal, (s, n))
    figures["diffusion"], X = timed(diffuse, L, X, steps)
    figures["pipeline_overlap"] = overlap(partition(X, k, ROUTES["randomized_svd"]), k)
    X = np.load(Path(sys.argv[7]) / "snapshots.npy")
    for name, svd in ROUTES.items():
        figures[name], labels = timed(partition, X, k, svd)
        figures[f"{name}_overlap"] = overlap(labels, k)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
