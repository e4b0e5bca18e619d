"""What the tests of jobs/ share, with SLURM and without."""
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


def check_study(folder, printed, study, nodes, sample_groups):
    """`nodes` and `sample_groups` give, for each number of ranks, what its one run should have used."""
    outcome = Outcome(0, printed, "", folder)
    rows = outcome.rows("scaling.csv")
    assert list(rows[0]) == ["study", "ranks", "nodes", "stage", "seconds", "speedup", "efficiency"]
    assert [(row["study"], int(row["ranks"]), int(row["nodes"]), row["stage"]) for row in rows] == \
        [(study, ranks, count, stage) for ranks, count in nodes.items() for stage in STAGES]
    results = {ranks: outcome.json(f"runs/{ranks}/result.json") for ranks in nodes}
    for ranks, result in results.items():
        assert (result["ranks"], result["nodes"]) == (ranks, nodes[ranks])
        assert int(result["options"]["sample_groups"]) == sample_groups[ranks]
    fewest = min(nodes)
    for row in rows:
        ranks, stage = int(row["ranks"]), row["stage"]
        gain, growth = results[fewest]["seconds"][stage] / results[ranks]["seconds"][stage], ranks / fewest
        assert float(row["seconds"]) == results[ranks]["seconds"][stage]
        assert float(row["speedup"]) == pytest.approx(gain * growth if study == "weak" else gain)
        assert float(row["efficiency"]) == pytest.approx(gain if study == "weak" else gain / growth)
        assert [stage, row["ranks"], row["nodes"]] in [line.split()[:3] for line in printed.splitlines()]
    assert (folder / "report.html").is_file()
