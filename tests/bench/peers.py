"""The Python peers of the speed benchmark: igraph, SciPy and scikit-learn, each used well. Prints JSON.

peers.py pipeline NODES GROUPS DEGREE SNR SAMPLES TIME   the whole job
peers.py block FILE GROUPS                               the inference on saved snapshots
"""
import json
import sys
import time
from typing import Any, Callable

import igraph
import numpy as np
import scipy.linalg
import scipy.sparse as sparse
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.metrics.cluster import contingency_matrix
from sklearn.utils.extmath import randomized_svd


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def draw(n: int, k: int, degree: int, snr: int) -> igraph.Graph:
    mu = (snr / degree) ** 0.5
    omega = np.where(np.eye(k), 1 + (k - 1) * mu, 1 - mu) * degree / n
    return igraph.Graph.SBM(n, omega.tolist(), [n // k] * k, directed=False, loops=True)


def operator(graph: igraph.Graph) -> sparse.csr_matrix:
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


def diffuse(L: sparse.csr_matrix, X: np.ndarray, steps: int) -> np.ndarray:
    """A sample at a time, so that it stays in the cache: SciPy is slower with a block of any width."""
    for sample in X:
        for _ in range(steps):
            sample[:] = L @ sample
    return X.T


def partition(X: np.ndarray, k: int) -> np.ndarray:
    U = randomized_svd(X - X.mean(axis=1, keepdims=True), k, n_iter=2, random_state=0)[0]
    return KMeans(k, n_init=10, random_state=0).fit_predict(U / np.linalg.norm(U, axis=1, keepdims=True))


def singular_values(X: np.ndarray) -> np.ndarray:
    tall = X if X.shape[0] >= X.shape[1] else X.T
    return scipy.linalg.svdvals(scipy.linalg.qr(tall, mode="raw", check_finite=False)[1], check_finite=False)


def overlap(labels: np.ndarray, k: int) -> float:
    table = contingency_matrix(labels, np.arange(len(labels)) * k // len(labels))
    return (k * table[linear_sum_assignment(table, maximize=True)].sum() / len(labels) - 1) / (k - 1)


def pipeline(n: int, k: int, degree: int, snr: int, samples: int, steps: int) -> dict[str, float]:
    seconds = {}
    seconds["draw"], graph = timed(draw, n, k, degree, snr)
    edges = graph.ecount()
    seconds["operator"], L = timed(operator, graph)
    del graph
    seconds["initial"], X = timed(np.random.default_rng(0).standard_normal, (samples, n))
    seconds["diffusion"], X = timed(diffuse, L, X, steps)
    seconds["partition"], labels = timed(partition, X, k)
    return {**seconds, "total": sum(seconds.values()), "edges": edges, "overlap": overlap(labels, k)}


def block(path: str, k: int) -> dict[str, float]:
    X = np.load(path)
    seconds, labels = timed(partition, X, k)
    return {"partition": seconds, "values": timed(singular_values, X)[0], "overlap": overlap(labels, k)}


if __name__ == "__main__":
    if sys.argv[1] == "pipeline":
        print(json.dumps(pipeline(*map(int, sys.argv[2:]))))
    else:
        print(json.dumps(block(sys.argv[2], int(sys.argv[3]))))
