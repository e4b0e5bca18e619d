"""The parts of quality.py that concern trajectories, series, the time, the operators and the check of the fit.

Each takes its Study. `trajectory_speed` is a measurement of time, and wants an idle machine.
"""
import numpy as np

from models import model
from reference import adjacency

GRAPHS = 30
OPERATORS = ("normalized", "degroot", "walk", "adjacency")
UNEQUAL = ("assortative", "unlike")


def only(cells):
    cell, = cells.values()
    return cell


def trajectories(study):
    one = only(study.sweep("one-trajectory", f"{model('assortative')} -samples 1 -trajectory 16 -blind"))
    study.report("one trajectory of 16: overlap", one["overlap"].mean(), low=0.99)
    study.report("one trajectory of 16: error of omega", np.nanmean(one["error_relative"]), high=0.02)
    study.report("one trajectory of 16: k right", (one["groups_found"] == 3).mean(), low=0.95)
    pairs = only(study.sweep("pairs", f"{model('mixed')} -samples 50 -time 5 -trajectory 2 -blind"))
    study.report("mixed signs, times 5 and 6: error of omega", pairs["error_relative"].mean(), high=0.015)
    noisy = only(study.sweep("noisy", f"{model('mixed')} -samples 20 -trajectory 9 -noise 0.01 -blind"))
    study.report("mixed signs, 20 noisy trajectories: overlap", noisy["overlap"].mean(), low=0.97,
                 note=f"error {np.nanmean(noisy['error_relative']):.3f}")


def series(study):
    for name, overlap in (("assortative", 0.72), ("mixed", 0.86)):
        cell = only(study.sweep(f"series-{name}", f"{model(name)} -samples 5000 -series -blind"))
        study.report(f"series of 5,000, {name}: overlap", cell["overlap"].mean(), low=overlap,
                     note=f"k right in {(cell['groups_found'] == 3).mean():.2f}")
        study.report(f"series of 5,000, {name}: error of omega", np.nanmean(cell["error_relative"]), high=0.09)
        study.report(f"series of 5,000, {name}: error of the degree", cell["error_degree"].mean(), high=0.05)


def time(study):
    for name in UNEQUAL:
        job = f"{model(name)} -samples 50 -time 3,6,12 -hide_time"
        blind = study.sweep(f"time-blind-{name}", f"{job} -blind")
        for key, cell in study.sweep(f"time-{name}", job).items():
            true, found = key[0][-1], blind[key]["time_found"]
            study.report(f"{name}, T = {true:g}: exact with the degree", (cell["time_found"] == true).mean(), low=0.95)
            study.report(f"{name}, T = {true:g}: off by over 2 without it", (abs(found - true) > 2).mean(), high=0,
                         note=f"exact {(found == true).mean():.2f}, withheld {np.isnan(found).mean():.2f}")


def operators(study):
    for operator, error in (("walk", 0.05), ("degroot", 0.11), ("adjacency", 0.10)):
        cell = only(study.sweep(operator, f"{model('unlike')} -samples 50 -time 6 -operator {operator}"))
        study.report(f"unlike degrees, {operator}: error of omega", cell["error_relative"].mean(), high=error,
                     note=f"doubtful {np.nanmean(cell['doubtful']):.2f}")


def degrees(study):
    exact = []
    for trial in range(GRAPHS):
        run = study.command(f"run {model(UNEQUAL[trial % 2])} -samples 50 -time 12 -blind -save_graph "
                            f"-seed {study.options.seed + trial}", output="degrees")
        found = [float(row["degree"]) for row in run.rows("degrees.csv")]
        exact.append((found == np.asarray(adjacency(run).sum(0))).mean())
    study.report("nodes whose degree is exact at T = 12", np.mean(exact), low=0.99)


def doubts(study):
    """Each graph is inferred with a time that is 2 off, and with a wrong operator; the trials go through all pairs."""
    times, wrong = [], []
    for name in UNEQUAL:
        for trial in range(GRAPHS):
            truth, told = OPERATORS[trial % 4], OPERATORS[(trial + 1 + trial // 4 % 3) % 4]
            job = f"{model(name)} -samples 50 -time 6 -operator {truth} -seed {study.options.seed + trial}"
            path = study.command(f"simulate {job}", output="doubts").folder / "snapshots.npy"
            for verdicts, options in ((times, f"-time {(4, 8)[trial // 4 % 2]} -operator {truth}"),
                                      (wrong, f"-time 6 -operator {told}")):
                result = study.command(f"infer -snapshots {path} -degree 30 {options}", output="doubted").json()
                verdicts.append(result["fit"]["status"] == "doubtful")
    study.report("doubtful with T off by 2", np.mean(times), low=0.95)
    study.report("doubtful with the wrong operator", np.mean(wrong), low=0.95)


def sound(study):
    for nodes, samples, trials in ((500, "15,50,200", GRAPHS), (5000, "15,200", 10), (100000, "15,200", 2)):
        cells = [cell for name in UNEQUAL for cell in study.sweep(
            f"sound-{name}-{nodes}", f"{model(name, nodes)} -samples {samples} -time 6,12", trials).values()]
        doubtful = np.concatenate([cell["doubtful"] for cell in cells])
        study.report(f"doubtful among sound runs, n = {nodes}", (doubtful != 0).mean(), high=0.05,
                     note=f"of {len(doubtful)}")


def trajectory_speed(study):
    job = f"run {model('assortative', 10 ** 6)} -seed {study.options.seed}"
    one, apart = (study.command(f"{job} {options}", output="speed").json()
                  for options in ("-samples 1 -trajectory 24", "-samples 24 -time 12"))
    seconds = [sum(result["seconds"][stage] for stage in ("svd", "cluster", "estimate")) for result in (one, apart)]
    study.report("n = 1e6: time of a trajectory of 24 over 24 snapshots", seconds[0] / seconds[1], high=3,
                 note=f"{seconds[0]:.2f} s and {seconds[1]:.2f} s; overlap {one['scores']['overlap']:.4f}")


DYNAMICS = (trajectories, series, time, operators, degrees, doubts, sound, trajectory_speed)
