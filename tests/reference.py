"""The paper's formulas in dense NumPy and SciPy, written without a look at the C."""
import numpy as np
import scipy.io
import scipy.sparse as sparse
from scipy.optimize import linear_sum_assignment

FIG1A_SIZES = [200, 300, 200, 300, 280]
FIG1A_OMEGA = np.array([[.5, .3, .2, .1, .2], [.3, .5, .2, .2, .2], [.2, .2, .4, .2, .1], [.1, .2, .2, .4, .2],
                        [.2, .2, .1, .2, .4]])


def model_options(sizes, omega):
    return f"-sizes {','.join(map(str, sizes))} -omega {','.join(map(repr, np.ravel(omega).tolist()))}"


def adjacency(outcome):
    return sparse.csr_matrix(scipy.io.mmread(outcome.folder / "graph.mtx"))


def normalized(A):
    degree = np.asarray(A.sum(axis=1)).ravel()
    scale = sparse.diags(np.divide(1, np.sqrt(degree), out=np.zeros(len(degree)), where=degree > 0))
    return scale @ A @ scale


def expected_operator(sizes, omega):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return normalized(np.asarray(omega)[np.ix_(groups, groups)])


def diffuse(L, X, time, alpha=(0, 1)):
    for _ in range(time):
        power, total = X, alpha[0] * X
        for coefficient in alpha[1:]:
            power = L @ power
            total = total + coefficient * power
        X = total
    return X


def centered(X):
    return (X - X.mean(axis=1, keepdims=True)) / np.sqrt(X.shape[1])


def overlap(labels, truth):
    table = np.zeros((labels.max() + 1, truth.max() + 1))
    np.add.at(table, (labels[labels >= 0], truth[labels >= 0]), 1)
    right = table[linear_sum_assignment(table, maximize=True)].sum() / len(truth)
    chance = np.bincount(truth).max() / len(truth)
    return (right - chance) / (1 - chance)
