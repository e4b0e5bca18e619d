"""Degree-corrected models draw each pair with the probability min(1, theta_i theta_j omega_gh)."""
import json

import numpy as np
import pytest
from scipy import optimize, stats

from reference import adjacency, model_options

LEVEL = 1e-5
SIZES, OMEGA = [300, 400, 500], np.array([[7, 1.5, 1], [1.5, 5, 1], [1, 1, 4]]) / 100
GROUPS = np.repeat(np.arange(3), SIZES)
MODEL = model_options(SIZES, OMEGA)


def probabilities(degrees, groups, omega):
    theta = degrees / (np.bincount(groups, degrees) / np.bincount(groups))[groups]
    return np.outer(theta, theta) * np.asarray(omega)[np.ix_(groups, groups)]


def assert_drawn_from(outcome, P, groups):
    """Degrees, block counts, self-loops, and the pairs sorted by their probability, each against its own variance."""
    A, P = adjacency(outcome).toarray(), np.minimum(P, 1)
    assert np.array_equal(outcome.groups("truth.csv"), groups) and set(np.unique(A)) == {0, 1}
    assert A[P == 1].all() and not A[P == 0].any()
    variance = (P * (1 - P)).sum(axis=1)
    scatter = ((A - P).sum(axis=1)[variance > 0] ** 2 / variance[variance > 0]).sum()
    assert LEVEL < stats.chi2.cdf(scatter, (variance > 0).sum()) < 1 - LEVEL
    i, j = np.triu_indices(len(P))
    a, p = A[i, j], P[i, j]
    for cell in (np.minimum(groups[i], groups[j]) * 3 + np.maximum(groups[i], groups[j]), (i == j) * 1,
                 np.digitize(p, [.003, .01, .03, .1, .3])):
        miss, spread = np.bincount(cell, a - p), np.bincount(cell, p * (1 - p)) ** .5
        assert (np.abs(miss) <= stats.norm.isf(LEVEL) * spread).all()


def write_degrees(path, degrees, names):
    path.write_text("node,degree\n" + "".join(f"{name},{degree}\n" for name, degree in zip(names, degrees)))


def test_given_degrees_are_the_expected_ones(blindsbm, tmp_path):
    degrees = np.random.default_rng(1).lognormal(3, .5, 1200).round(1) * (np.arange(1200) % 100 > 0)
    write_degrees(tmp_path / "degrees.csv", degrees[::-1], range(1199, -1, -1))
    outcome = blindsbm(f"simulate {MODEL} -degrees degrees.csv -samples 1 -time 0 -save_graph", ranks=3)
    omega = np.array(outcome.json("simulation.json")["model"]["omega"])
    P = probabilities(degrees, GROUPS, omega)
    assert P.sum(axis=1) == pytest.approx(degrees, rel=1e-9)
    scales = np.diag(omega / OMEGA) ** .5
    assert omega == pytest.approx(OMEGA * np.outer(scales, scales))
    assert_drawn_from(outcome, P, GROUPS)


def test_hubs_that_need_a_probability_above_one_are_reported(blindsbm, tmp_path):
    degrees = np.where(np.arange(600) % 20, 10., 300)
    np.savetxt(tmp_path / "degrees.txt", degrees)
    np.save(tmp_path / "degrees.npy", degrees)
    outcome = blindsbm("generate -groups 1 -degrees degrees.txt")
    assert (adjacency(blindsbm("generate -groups 1 -degrees degrees.npy")) != adjacency(outcome)).nnz == 0
    P = np.outer(degrees, degrees) / degrees.sum()
    assert f"lacks {100 * np.maximum(P - 1, 0).sum() / P.sum():.2g}% of the degrees" in outcome.stderr
    assert_drawn_from(outcome, P, np.zeros(600, dtype=int))


def power_law(size, exponent, largest):
    def law(least):
        return stats.truncpareto(exponent - 1, largest / least, scale=least)
    least = optimize.brentq(lambda least: law(least).mean() - 1, 1e-3, 1)
    return law(least).ppf(1 - (np.arange(size) + .5) / size)


@pytest.mark.parametrize("exponent", [2.5, 1.7])
def test_a_power_law_keeps_the_block_counts(blindsbm, exponent):
    degrees = np.zeros(1200)
    for g, size in enumerate(SIZES):
        stride = next(step for step in range(int(size * (5 ** .5 - 1) / 2), size) if np.gcd(step, size) == 1)
        degrees[sum(SIZES[:g]) + np.arange(size) * stride % size] = power_law(size, exponent, OMEGA[g].max() ** -.5)
    P = probabilities(degrees, GROUPS, OMEGA)
    assert P.max() < 1.001
    assert_drawn_from(blindsbm(f"generate {MODEL} -degree_exponent {exponent}", ranks=2), P, GROUPS)


def test_a_surrogate_keeps_each_node_s_group_and_degree(blindsbm, tmp_path):
    random = np.random.default_rng(2)
    groups, names = np.append(random.permutation(GROUPS), -1), [f"gene {i}" for i in range(1201)]
    degrees = np.append(random.integers(10, 60, 1200), 0)
    (tmp_path / "result.json").write_text(json.dumps({"group_sizes": SIZES, "omega": OMEGA.tolist()}))
    write_degrees(tmp_path / "degrees.csv", ["", *degrees[-2::-1]], names[::-1])
    line = "simulate -model result.json -degrees degrees.csv -samples 1 -time 0 -save_graph"
    assert "labels.csv is missing" in blindsbm.refuses(line)
    rows = "".join(f"{name},{group},\n" for name, group in zip(names, groups))
    (tmp_path / "labels.csv").write_text("node,group,confidence\n" + rows)
    outcome, groups = blindsbm(line, ranks=2), np.maximum(groups, 0)
    P = probabilities(degrees, groups, outcome.json("simulation.json")["model"]["omega"])
    assert P.sum(axis=1) == pytest.approx(degrees, rel=1e-9)
    assert_drawn_from(outcome, P, groups)


@pytest.mark.parametrize("options, degrees, words", [
    ("-sizes 2,2 -omega .5,.1,.1,.5", "1\n2\n1\n", "has 3 degrees, but the model has 4 nodes"),
    ("-sizes 2,2 -omega .5,.1,.1,.5", "1\n2\n-1\n1\n", "row 3 of the degrees"),
    ("-sizes 2,2 -omega .5,.1,.1,.5", "1\n2\nmany\n1\n", "row 3 of the degrees"),
    ("-sizes 2,2 -omega .5,.1,.1,.5", "4\n4\n4\n4\n", "above 1"),
    ("-sizes 4 -omega .5", "node,group\n0,0\n1,1\n2,1\n3,1\n", "none of degrees"),
    ("-sizes 4 -omega .5", "node\n0\n1\n2\n3\n", "none of degrees"),
    ("-sizes 2,2 -omega 0,.5,.5,0", "1\n1\n.2\n.2\n", "the zeros of omega"),
    ("-sizes 4 -omega .5 -degree_exponent 2", "1\n1\n1\n1\n", "-degree_exponent has no use")])
def test_refusals(blindsbm, tmp_path, options, degrees, words):
    (tmp_path / "degrees.txt").write_text(degrees)
    assert words in blindsbm.refuses(f"generate {options} -degrees degrees.txt")


def test_a_surrogate_of_a_real_inference_has_its_degrees(blindsbm):
    first = blindsbm(f"run {MODEL} -degree_exponent 2.5 -samples 50 -time 12 -save_graph")
    surrogate = blindsbm(f"generate -model {first.folder}/result.json -degrees {first.folder}/degrees.csv -seed 2")
    before, after = (np.ravel(adjacency(outcome).sum(axis=1)) for outcome in (first, surrogate))
    assert np.array_equal(surrogate.groups("truth.csv"), first.groups())
    assert after.mean() == pytest.approx(before.mean(), rel=0.03) and np.mean((after - before) ** 2 / before) < 1.3
