"""What the tests of jobs/ share, with SLURM and without."""
import math
import os

import pytest

from program import BUILD, ROOT, Outcome

JOBS = ROOT / "jobs"
STAGES = ["generate", "simulate", "svd", "cluster", "estimate", "total"]
SMALL = "-groups 2 -degree 20 -snr 10 -samples 20 -time 5".split()
AWKWARD_NAME = "a b;$(touch run)'\"*"
SITE = {
    "BLINDSBM_BIN": str(BUILD),
    "BLINDSBM_LAUNCHER": "mpirun --oversubscribe" + (" --allow-run-as-root" if os.geteuid() == 0 else ""),
}


def threads_used(threads):
    return threads if "-fopenmp " in (BUILD / "settings").read_text() else 1


def check_study(folder, printed, study, runs):
    """`runs` gives, for each (ranks, threads), the (nodes, sample groups) that its one run should have used."""
    outcome = Outcome(0, printed, "", folder)
    rows = outcome.rows("scaling.csv")
    assert list(rows[0]) == ["study", "ranks", "nodes", "stage", "seconds", "speedup", "efficiency", "threads"]
    assert [(row["study"], (int(row["ranks"]), int(row["threads"])), int(row["nodes"]), row["stage"]) for row in rows] \
        == [(study, layout, nodes, stage) for layout, (nodes, _) in runs.items() for stage in STAGES]
    results = {(ranks, threads): outcome.json(f"runs/{ranks}{f'x{threads}' * (threads > 1)}/result.json")
               for ranks, threads in runs}
    for (ranks, threads), result in results.items():
        assert (result["ranks"], result["threads"]) == (ranks, threads_used(threads))
        assert (result["nodes"], result["sample_groups"]) == runs[ranks, threads]
    fewest = min(runs)
    for row in rows:
        layout, stage = (int(row["ranks"]), int(row["threads"])), row["stage"]
        gain = results[fewest]["seconds"][stage] / results[layout]["seconds"][stage]
        growth = math.prod(layout) / math.prod(fewest)
        assert float(row["seconds"]) == results[layout]["seconds"][stage]
        assert float(row["speedup"]) == pytest.approx(gain * growth if study == "weak" else gain)
        assert float(row["efficiency"]) == pytest.approx(gain if study == "weak" else gain / growth)
        assert [stage, row["ranks"], row["nodes"]] in [line.split()[:3] for line in printed.splitlines()]
    assert (folder / "report.html").is_file()
