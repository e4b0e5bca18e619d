"""The theory equals a dense evaluation of the paper's formulas, and measurements lie under its bounds."""
import numpy as np
import pytest
from numpy.polynomial import Polynomial

from reference import FIG1A_OMEGA, FIG1A_SIZES, centered, expected_operator, model_options

DENSE = ([700, 700], [[.95, .15], [.15, .95]])


def filter_options(alpha):
    return f"-filter_identity {alpha[0]} -filter {','.join(map(str, alpha[1:]))}"


@pytest.mark.parametrize("sizes, omega, alpha", [
    (FIG1A_SIZES, FIG1A_OMEGA, (0, 1)), (*DENSE, (0, 1)), (*DENSE, (0, .7, .2)),
    ([50, 80], [[.1, .6], [.6, .05]], (0, .6, -.3))])
def test_bounds(blindsbm, sizes, omega, alpha):
    n, k, s, epsilon, C = sum(sizes), len(sizes), 400, 0.1, 0.5
    plan = blindsbm(f"plan {model_options(sizes, omega)} {filter_options(alpha)} -samples {s} -time 1,4,9 "
                    f"-epsilon {epsilon} -bound_constant {C}", ranks=2).json("plan.json")
    values, vectors = np.linalg.eigh(expected_operator(sizes, omega))
    top = np.argsort(-np.abs(values))[:k]
    mu, f = values[top], Polynomial(alpha)
    tau, zeta = np.linalg.norm(vectors[:, top], axis=1).min(), np.sort(np.abs(f(mu)))[::-1]
    delta = (np.array(omega) @ sizes).min()
    M = 3 * np.sqrt(3 * np.log(4 * n / epsilon) / delta)
    M_f = M * sum(order * abs(a) for order, a in enumerate(alpha))
    assert plan["eigenvalues"] == pytest.approx(mu) and plan["filtered_eigenvalues"] == pytest.approx(f(mu))
    assert (plan["delta_min"], plan["M"], plan["M_f"]) == pytest.approx((delta, M, M_f))
    assert plan["concentration"]["holds"] == (delta > 27 * np.log(4 * n / epsilon))
    assert [row["time"] for row in plan["bounds"]] == [1, 4, 9]
    for T, row in zip((1, 4, 9), plan["bounds"]):
        effective_rank = 1 + (np.minimum(1, zeta[1:] + M_f) ** (2 * T)).sum() + (n - k) * M_f ** (2 * T)
        B = C * effective_rank * np.sqrt(np.log(s) / s)
        covariance = 2 * T * M_f + B
        assert (row["B"], row["covariance"]["value"]) == pytest.approx((B, covariance))
        assert row["misclassification"]["value"] == pytest.approx(
            64 * k * covariance ** 2 / (n * tau ** 2 * zeta[-1] ** (4 * T)))
        planted = sizes == DENSE[0]
        eta = covariance ** (.5 / T) / (1 + mu[1]) / alpha[1]
        assert row["eta"]["value"] == (pytest.approx(eta) if planted else None)
        assert row["covariance"]["status"] == ("vacuous" if planted else "does not apply")


def test_a_bound_can_hold(blindsbm):
    plan = blindsbm("plan -sizes 5e8,5e8 -omega .9,.1,.1,.9 -samples 1e6 -time 2").json("plan.json")
    assert [plan["bounds"][0][name]["status"] for name in ("covariance", "misclassification", "eta")] == ["holds"] * 3


def test_measurements_lie_under_the_bounds(blindsbm):
    options = f"{model_options(*DENSE)} -samples 50 -time 1,3,8"
    plan = blindsbm(f"plan {options}").json("plan.json")
    assert plan["obstacle"] is None
    bounds = {row["time"]: row for row in plan["bounds"]}
    for row in blindsbm(f"sweep {options} -trials 2 -method paper -covariance_error", ranks=2).rows("sweep.csv"):
        bound = bounds[int(row["time"])]
        assert float(row["covariance_error"]) < float(row["covariance_bound"]) == pytest.approx(
            bound["covariance"]["value"])
        assert 1 - float(row["accuracy"]) < bound["misclassification"]["value"]
        assert float(row["error_eigenvalue"]) < bound["eta"]["value"]


@pytest.mark.parametrize("sizes, samples, alpha, ranks", [([60, 90], 20, (0, 1), 1), ([60, 90], 20, (.5, .3, .2), 3),
                                                          ([6, 9], 400, (.9, .1), 7)])
def test_covariance_error_equals_the_dense_norm(blindsbm, sizes, samples, alpha, ranks):
    omega = [[.7, .2], [.2, .5]]
    options = f"{model_options(sizes, omega)} {filter_options(alpha)} -samples {samples} -time 2"
    Y, L = centered(blindsbm(f"simulate {options}").array()), expected_operator(sizes, omega)
    f = sum(a * np.linalg.matrix_power(L, order) for order, a in enumerate(alpha))
    measured = blindsbm(f"run {options} -covariance_error", ranks=ranks).json()["covariance"]["error"]
    assert measured == pytest.approx(np.linalg.norm(Y @ Y.T - np.linalg.matrix_power(f, 4), 2), rel=1e-9)


@pytest.mark.parametrize("model, cause", [("-sizes 50,50 -omega .4,.2,.2,.1", "rank 1"),
                                          ("-nodes 1000 -groups 2 -degree 10 -snr 0.8", "lost in the bulk"),
                                          ("-nodes 1000 -groups 2 -degree 30 -snr 5 -noise 1", "less noise")])
def test_hopeless_models_get_a_warning_and_no_times(blindsbm, model, cause):
    plan = blindsbm(f"plan {model}").json("plan.json")
    assert plan["useful_times"] is None and cause in " ".join(plan["warnings"])


def test_single_precision_lasts_as_long_as_plan_says(blindsbm):
    """Equal eigenvalues lose nothing in single precision; the weaker of two unequal ones sinks into its rounding."""
    equal = blindsbm("plan -nodes 2000 -groups 5 -degree 30 -snr 4").json("plan.json")
    assert equal["useful_times_single"] == equal["useful_times"] != equal["useful_times_float32"]
    model = model_options([400] * 3, [[.5, .25, .01], [.25, .5, .01], [.01, .01, .75]])
    double, single = (blindsbm(f"plan {model} -precision {name}").json("plan.json") for name in ("double", "single"))
    latest = single["useful_times"]["latest"]
    assert single["useful_times"] == double["useful_times_single"] and latest + 10 < double["useful_times"]["latest"]
    job = f"run {model} -samples 50 -precision single -time"
    assert blindsbm(f"{job} {latest}").json()["scores"]["overlap"] == 1
    late = blindsbm.attempt(f"{job} {latest + 10}")
    assert "too late for their precision" in late.stderr
