"""The speed benchmark, `make bench`: each stage beside its peer in one run, as medians and ratios."""
import argparse
import json
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median
from typing import Any, Iterator, NamedTuple, Optional

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from program import BUILD, Program, launch  # noqa: E402

CORES, GROUPS, DEGREE, SNR, SAMPLES, TIME = 2, 5, 30, 8, 64, 10
BLOCKS = {"1000 × 5000": (1000, 5000), "20,000 × 2000": (20000, 2000)}
PARTS = ("whole", "groups", "blocks", "trajectory", "single")
PEERS = [sys.executable, Path(__file__).with_name("peers.py")]
# Only for several ranks: this policy would bind both threads of a single one to the same core.
BOUND = {"OMPI_MCA_mpi_yield_when_idle": "0", "OMPI_MCA_hwloc_base_binding_policy": "core"}
PEER_THREADS = {"OMP_NUM_THREADS": str(CORES), "OPENBLAS_NUM_THREADS": str(CORES)}
PATIENCE = 3600


def model(nodes: int) -> str:
    return f"-nodes {nodes} -groups {GROUPS} -degree {DEGREE} -snr {SNR}"


def job(nodes: int, samples: int = SAMPLES) -> str:
    return f"run {model(nodes)} -samples {samples} -time {TIME}"


class Benchmark:
    """Each round takes every measurement once, so that a slow spell of the machine falls on both sides of a ratio."""

    def __init__(self, folder: str, nodes: int):
        self.program, self.nodes = Program(folder), nodes
        self.figures: dict[str, list[float]] = defaultdict(list)

    def __getitem__(self, name: str) -> np.ndarray:
        return np.array(self.figures[name])

    def record(self, prefix: str, figures: dict[str, float]) -> None:
        for name, value in figures.items():
            self.figures[f"{prefix} {name}"].append(value)

    def peer(self, prefix: str, *command: Any) -> None:
        done = launch(["env", "-u", "OMP_WAIT_POLICY", *command], timeout=PATIENCE, env=PEER_THREADS)
        assert done.returncode == 0, done.stderr
        self.record(prefix, json.loads(done.stdout))

    def run(self, prefix: str, line: str, ranks: int = 1, threads: int = CORES) -> dict[str, Any]:
        result = self.program(f"{line} -threads {threads}", ranks=ranks, output="run", timeout=PATIENCE,
                              env=BOUND if ranks > 1 else None).json()
        inference = sum(result["seconds"][stage] for stage in ("svd", "cluster", "estimate"))
        self.record(prefix, {**result["seconds"], "inference": inference, "overlap": result["scores"]["overlap"],
                             "bytes": result["peak_bytes"], "edges": result.get("graph", {}).get("edges", 0)})
        return result

    def whole(self) -> None:
        n, shape = self.nodes, (self.nodes, GROUPS, DEGREE, SNR, SAMPLES, TIME)
        self.peer("python", *PEERS, "pipeline", *shape)
        self.peer("eigen", BUILD / "bench/eigen", *shape)
        self.run("ranks", job(n), ranks=CORES, threads=1)
        self.run("double", job(n))
        self.run("single", f"{job(n)} -precision single")
        self.peer("bare", BUILD / "bench/limit", *shape, CORES)
        self.run("sixteen", job(n), threads=16)
        self.run("one", job(n), threads=1)
        self.run("half", job(n // CORES), threads=1)
        np.testing.assert_allclose(self.run("small", job(n // 5))["singular_values"],
                                   self.run("petsc", f"{job(n // 5)} -kernel petsc", CORES, 1)["singular_values"], 1e-7)
        assert abs(self["python edges"][-1] - self["double edges"][-1]) < 8 * self["double edges"][-1] ** 0.5
        for other in ("python", "single", "ranks", "sixteen"):
            assert abs(self[f"{other} overlap"][-1] - self["double overlap"][-1]) < 0.003, other

    def groups(self) -> None:
        for k in (25, 250):
            self.run(f"k{k}", f"run -nodes 50000 -groups {k} -degree 60 -snr 20 -samples 400 -time 8")

    def blocks(self) -> None:
        for name, (nodes, samples) in BLOCKS.items():
            folder = self.program(f"simulate {model(nodes)} -samples {samples} -time {TIME}", output="block").folder
            line = f"infer -snapshots {folder}/snapshots.npy -truth {folder}/truth.csv -groups {GROUPS}"
            self.run(f"{name} untimed", line)
            self.run(f"{name} timed", f"{line} -time {TIME} -degree {DEGREE}")
            self.peer(f"{name} python", *PEERS, "block", folder / "snapshots.npy", GROUPS)
            assert self[f"{name} untimed overlap"][-1] > self[f"{name} python overlap"][-1] - 0.003

    def trajectory(self) -> None:
        self.run("snapshots", job(self.nodes, 24))
        self.run("trajectory", f"run {model(self.nodes)} -samples 1 -trajectory 24")

    def single(self) -> None:
        """This has no time in it, so one round is enough."""
        for precision in () if self.figures["double overlaps"] else ("double", "single"):
            line = "sweep -nodes 2000 -groups 5 -degree 30 -snr 4 -samples 50 -time 2,4,6,10,15,20,25,30,35 -trials 10"
            rows = self.program(f"{line} -precision {precision}", ranks=CORES, timeout=PATIENCE).rows("sweep.csv")
            self.figures[f"{precision} overlaps"] = [float(row["overlap"]) for row in rows]


class Row(NamedTuple):
    what: str
    ours: str  # names of figures
    peer: str
    theirs: str
    aim: Optional[float] = None  # the least ratio of the peer's seconds to ours


def rows() -> Iterator[Row]:
    yield Row("diffusion", "double diffusion", "Eigen, doubles", "eigen double", 2)
    yield Row("diffusion, single", "single diffusion", "Eigen, floats", "eigen single", 2)
    yield Row("diffusion, single", "single diffusion", "double precision", "double diffusion", 1.8)
    yield Row("diffusion", "double diffusion", "the bare loop", "bare limit")
    yield Row("diffusion", "double diffusion", "SciPy", "python diffusion")
    yield Row("diffusion, n/5", "small diffusion", "`MatMatMult`", "petsc diffusion")
    yield Row("graph and L", "bare graph", "igraph, the graph alone", "python draw", 12)
    yield Row("inference", "double inference", "`randomized_svd`, `KMeans`", "python partition")
    yield Row("whole run", "double total", "the Python pipeline", "python total", 13)
    yield Row("whole run, single", "single total", "the Python pipeline", "python total", 20)
    yield Row("whole run", "double total", "two ranks of one thread", "ranks total", 1)
    yield Row("inference, k = 250", "k250 inference", "k = 25", "k25 inference", 1 / 10)
    for name in BLOCKS:
        yield Row(f"partition, {name}", f"{name} untimed inference", "`randomized_svd`, `KMeans`",
                  f"{name} python partition", 1 / 2)
        yield Row(f"every estimate, {name}", f"{name} timed inference", "SciPy's QR and singular values",
                  f"{name} python values", 1 / 1.5)
    yield Row("inference, one trajectory", "trajectory inference", "24 snapshots", "snapshots inference", 1 / 3)


def spread(values: np.ndarray, form: str) -> str:
    return f"{median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def print_ratios(b: Benchmark) -> None:
    print("| stage | seconds | peer | its seconds | ratio (range) | aim |\n| --- | --- | --- | --- | --- | --- |")
    for row in rows():
        if not b.figures[row.ours]:
            continue
        ratios = b[row.theirs] / b[row.ours]
        verdict = "" if row.aim is None else f"{row.aim:.2g}{'' if median(ratios) >= row.aim else ', missed'}"
        print(f"| {row.what} | {median(b[row.ours]):.2f} | {row.peer} | {median(b[row.theirs]):.2f} "
              f"| {spread(ratios, '.2f')} | {verdict} |")


def print_scaling(b: Benchmark) -> None:
    print("\n| efficiency from one core to two | threads, strong | threads, weak | ranks, strong | ranks, weak |")
    print("| --- | --- | --- | --- | --- |")
    for stage in ("generate", "diffusion", "inference", "total"):
        cells = (spread(alone / b[f"{layout} {stage}"], ".0%") for layout in ("double", "ranks")
                 for alone in (b[f"one {stage}"] / CORES, b[f"half {stage}"]))
        print(f"| {stage} | {' | '.join(cells)} |")
    data = 8 * b.nodes * SAMPLES + 24 * b["double edges"][0]
    print("\n| layout | peak GB | over 8ns + 12 nnz |\n| --- | --- | --- |")
    for name, prefix in (("2 threads", "double"), ("16 threads (aim: 1.5)", "sixteen"), ("2 ranks", "ranks")):
        print(f"| {name} | {max(b[f'{prefix} bytes']) / 1e9:.2f} | {max(b[f'{prefix} bytes']) / data:.2f} |")


def print_overlaps(b: Benchmark) -> None:
    print("\n| job | overlap |\n| --- | --- |")
    for prefix in ("double", "single", "python", "k25", "k250", "snapshots", "trajectory"):
        if b.figures[f"{prefix} overlap"]:
            print(f"| {prefix} | {b[f'{prefix} overlap'][0]:.4f} |")
    if b.figures["single overlaps"]:
        print(f"\nAt n = 2000 and T up to 35, the overlaps of single and double precision differ by at most "
              f"{np.abs(b['single overlaps'] - b['double overlaps']).max():.4f} on any graph (aim: 0.002).")


def large_run(b: Benchmark) -> None:
    """Ten times the nodes with half the samples, against what -dry_run says."""
    nodes, samples = 10 * b.nodes, SAMPLES // 2
    said = re.findall(r"^total +(\d+)", b.program(f"{job(nodes, samples)} -dry_run").stdout, re.MULTILINE)
    result = b.run("large", job(nodes, samples))
    data, peak = 8 * nodes * samples + 24 * result["graph"]["edges"], result["peak_bytes"]
    print(f"\nn = {nodes}, s = {samples}: {result['seconds']['total']:.1f} s, overlap "
          f"{result['scores']['overlap']:.4f}, {peak / 1e9:.2f} GB, {peak / data:.2f} × (8ns + 12 nnz), "
          f"{peak / int(said[0]):.2f} × what -dry_run said.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=1000000, help="a multiple of 50")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--large", action="store_true", help="also run ten times the nodes, which takes 8 GB")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(folder, options.nodes)
        for number in range(options.rounds):
            print(f"round {number + 1} of {options.rounds}", file=sys.stderr, flush=True)
            for part in options.parts:
                getattr(benchmark, part)()
        print(f"{job(options.nodes)}; medians of {options.rounds} on {CORES} cores\n")
        print_ratios(benchmark)
        if "whole" in options.parts:
            print_scaling(benchmark)
        print_overlaps(benchmark)
        if options.large:
            large_run(benchmark)


if __name__ == "__main__":
    main()
