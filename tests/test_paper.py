"""The paper's experiments, from the option files in input/, with fewer trials than `make figures`.

The reference values come from an independent implementation in NumPy and scikit-learn.
"""
import math

import pytest

from plotting import Report
from program import BUILD, ROOT, launch

TRIALS = 12
# Option file, what is narrowed, and by time the mean overlap over 30 graphs with its standard error.
OVERLAPS = [
    ("recovery-a", "-samples 10", {1: (0.095, 0.006), 2: (0.581, 0.019), 3: (0.947, 0.008), 5: (0.998, 0)}),
    ("recovery-a", "-samples 50", {1: (0.400, 0.014), 2: (0.980, 0.001), 3: (0.996, 0), 5: (0.999, 0)}),
    ("recovery-b", "-nodes 2000",
     {2: (0.342, 0.019), 4: (0.819, 0.007), 6: (0.942, 0.002), 10: (0.964, 0.001), 35: (0.965, 0.001)}),
    ("recovery-d", "-snr 4",
     {2: (0.206, 0.008), 4: (0.785, 0.005), 6: (0.933, 0.002), 10: (0.969, 0.001), 35: (0.971, 0.001)}),
]


def sweep(blindsbm, panel, narrowing, times, *words):
    """The rows of a panel's summary, by time."""
    (blindsbm.folder / "input").symlink_to(ROOT / "input")
    outcome = blindsbm(f"sweep -options_file input/{panel}.opts {narrowing} -trials {TRIALS}",
                       "-time", ",".join(map(str, times)), *words)
    return {int(row["time"]): row for row in outcome.rows("summary.csv")}


def assert_agrees(row, measure, reference, reference_error=None):
    """Within three combined standard errors, or 0.005. A reference without an error is as uncertain as the row."""
    error = float(row[f"{measure}_se"])
    combined = math.hypot(error, error if reference_error is None else reference_error)
    assert float(row[f"{measure}_mean"]) == pytest.approx(reference, abs=max(3 * combined, 0.005)), row["time"]


@pytest.mark.parametrize("panel, narrowing, references", OVERLAPS)
def test_overlap(blindsbm, panel, narrowing, references):
    rows = sweep(blindsbm, panel, narrowing, references)
    for time, reference in references.items():
        assert_agrees(rows[time], "overlap", *reference)


def test_error_in_a(blindsbm):
    rows = sweep(blindsbm, "eigenvalue-a", "-samples 50", (2, 6, 10))
    assert_agrees(rows[2], "error_eigenvalue", 0.109)
    assert_agrees(rows[6], "error_eigenvalue", 0.036)
    assert_agrees(rows[2], "error_partition", 0.087)
    assert_agrees(rows[10], "error_partition", 0.027)


def test_three_samples_misplace_one_member_of_the_karate_club(blindsbm):
    assert_agrees(sweep(blindsbm, "karate", "-samples 3", [40])[40], "accuracy", 33 / 34, 0)


def test_caltech(blindsbm, data):
    rows = sweep(blindsbm, "caltech", "-samples 50", (5, 20), "-graph", data / "caltech/caltech.edges",
                 "-truth", data / "caltech/caltech.labels")
    for row in rows.values():
        assert_agrees(row, "overlap", min(max(float(row["overlap_mean"]), 0.70), 0.72))
    assert_agrees(rows[20], "oracle_agreement", 0.94)


def test_the_planned_times_span_the_plateau(blindsbm):
    useful = blindsbm("plan -nodes 1000 -groups 2 -degree 30 -snr 5 -samples 50").json("plan.json")["useful_times"]
    first, last = useful["earliest"], useful["latest"]
    inside, outside = (first, (first + last) // 2, last), (first // 2, last + last // 4)
    rows = sweep(blindsbm, "recovery-b", "-nodes 1000", sorted(inside + outside))
    overlap = {time: float(row["overlap_mean"]) for time, row in rows.items()}
    plateau = max(overlap.values())
    assert all(overlap[time] > plateau - 0.03 for time in inside)
    assert all(overlap[time] < plateau - 0.1 for time in outside)


def test_every_option_file_runs_and_is_drawn(tmp_path):
    done = launch([ROOT / "mk/figures.sh", BUILD, tmp_path, "-trials", 1, "-time", "2,3"], cwd=ROOT, timeout=600,
                  env={"RANKS": "1", "MPIRUN": "mpirun", "CALTECH": ""})
    assert done.returncode == 0, done.stderr
    assert "Caltech panels are skipped" in done.stdout
    report = Report(tmp_path)
    assert list(report.pictures) == ["recovery", "eigenvalue", "partition", "real-networks", "observation"]
    assert report.text.count("The numbers of ") == 11 and len(list(tmp_path.glob("*/summary.csv"))) == 14
