"""The speed benchmark, `make bench`: each stage beside its peer in one run, as medians and ratios."""
import argparse
import json
import os
import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from program import BUILD, Program, launch  # noqa: E402

GROUPS, DEGREE, SNR, SAMPLES, TIME = 5, 30, 8, 64, 10
PATIENT = {"timeout": 3600, "env": {"OMPI_MCA_mpi_yield_when_idle": "0", "OMPI_MCA_hwloc_base_binding_policy": "core"}}


def job(nodes, samples=SAMPLES):
    return f"-nodes {nodes} -groups {GROUPS} -degree {DEGREE} -snr {SNR} -samples {samples} -time {TIME}"


def output_of(command, ranks=1, **options):
    done = launch(command, ranks, **{**PATIENT, **options})
    assert done.returncode == 0, done.stderr
    return done.stdout


class Benchmark:
    """Each round takes every measurement once, so that a slow spell of the machine falls on both sides of a ratio."""

    def __init__(self, folder, nodes):
        self.program, self.nodes, self.figures = Program(folder), nodes, defaultdict(list)
        self.snapshots = self.program(f"simulate {job(nodes)}", ranks=2, **PATIENT).folder

    def __getitem__(self, name):
        return np.array(self.figures[name])

    def record(self, prefix, figures):
        for name, value in figures.items():
            self.figures[f"{prefix} {name}"].append(value)

    def run(self, prefix, nodes, ranks, options=""):
        result = self.program(f"run {job(nodes)} {options}", ranks=ranks, output="run", **PATIENT).json()
        self.record(prefix, {**result["seconds"], "overlap": result["scores"]["overlap"], "bytes": result["peak_bytes"],
                             "edges": result["graph"]["edges"],
                             "inference": sum(result["seconds"][stage] for stage in ("svd", "cluster", "estimate"))})
        return result["singular_values"]

    def limit(self, prefix, nodes, ranks):
        seconds = output_of([BUILD / "bench/limit", nodes, GROUPS, DEGREE, SNR, SAMPLES, TIME], ranks)
        self.record(prefix, {"limit": float(seconds)})

    def round(self):
        for prefix, nodes, ranks in (("one", self.nodes, 1), ("two", self.nodes, 2), ("small", self.nodes // 5, 1),
                                     ("small two", self.nodes // 5, 2)):
            self.limit(prefix, nodes, ranks)
            np.testing.assert_allclose(self.run(prefix, nodes, ranks),
                                       self.run(f"{prefix} petsc", nodes, ranks, "-kernel petsc"), rtol=1e-7)
        self.limit("half", self.nodes // 2, 1)
        self.run("half", self.nodes // 2, 1)
        self.run("groups", self.nodes, 2, "-sample_groups 2")
        peers = [sys.executable, Path(__file__).with_name("peers.py"), self.nodes, GROUPS, DEGREE, SNR, SAMPLES, TIME]
        self.record("python", json.loads(output_of([*peers, self.snapshots],
                                                   env={"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"})))

    def check_accuracy(self):
        assert all(abs(self["python edges"] - self["one edges"]) < 8 * self["one edges"] ** 0.5)
        for route in ("svd", "randomized_svd", "pipeline"):
            assert all(abs(self["two overlap"] - self[f"python {route}_overlap"]) < 0.003), route


def comparisons(b):
    """Rows of (what, our seconds in each round, peer, its seconds, the ratio aimed at)."""
    route = min(("svd", "randomized_svd"), key=lambda name: median(b[f"python {name}"]))
    pipeline = sum(b[f"python {stage}"] for stage in ("draw", "operator", "initial", "diffusion", route))
    yield "graph and L, 1 rank", b["one generate"], "igraph, the graph alone", b["python draw"], 5
    for prefix, name, aim in (("one", "1 rank", 6), ("two", "2 ranks", 5), ("small", "n/5, 1 rank", 3),
                              ("small two", "n/5, 2 ranks", 3)):
        yield f"diffusion, {name}", b[f"{prefix} diffusion"], "MatMatMult", b[f"{prefix} petsc diffusion"], aim
    yield "diffusion, 1 rank", b["one diffusion"], "SciPy", b["python diffusion"], None
    yield "diffusion, 1 rank", b["one diffusion"], "the limit", b["one limit"], 0.8
    yield "diffusion, 2 ranks", b["two diffusion"], "the limit", b["two limit"], 0.8
    yield "diffusion, 2 sample groups", b["groups diffusion"], "the limit", b["two limit"], None
    yield "inference, 2 ranks", b["two inference"], "NumPy SVD, KMeans", b["python svd"], 3
    yield "inference, 2 ranks", b["two inference"], "randomized_svd, KMeans", b["python randomized_svd"], 3
    yield "whole run, 2 ranks", b["two total"], "the Python pipeline", pipeline, 15


def spread(values, form):
    return f"{median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def print_tables(b):
    print("| stage | seconds | peer | its seconds | ratio (range) | aim |\n| --- | --- | --- | --- | --- | --- |")
    for what, ours, peer, theirs, aim in comparisons(b):
        ratios = theirs / ours
        verdict = "" if aim is None else f"{aim}{'' if median(ratios) >= aim else ', missed'}"
        print(f"| {what} | {median(ours):.2f} | {peer} | {median(theirs):.2f} | {spread(ratios, '.2f')} | {verdict} |")
    print("\n| efficiency from 1 to 2 ranks | strong | weak |\n| --- | --- | --- |")
    for stage in ("generate", "diffusion", "inference", "total", "limit"):
        one, half, two = (b[f"{prefix} {stage}"] for prefix in ("one", "half", "two"))
        print(f"| {stage} | {spread(one / 2 / two, '.0%')} | {spread(half / two, '.0%')} |")
    data, peak = 8 * b.nodes * SAMPLES + 24 * b["two edges"][0], max(b["two bytes"])
    print(f"\nPeak memory on 2 ranks: {peak / 1e6:.0f} MB, {peak / data:.2f} x (8ns + 12 nnz); the aim is at most 2.")
    print(f"Overlap: {b['two overlap'][0]:.4f}; Python on the same snapshots: {b['python svd_overlap'][0]:.4f}.")


def large_run(program, nodes):
    """Ten times the nodes with half the samples, against what -dry_run says."""
    command = f"run {job(nodes, SAMPLES // 2)}"
    said = int(re.search(r"^total +(\d+)", program(f"{command} -dry_run", ranks=2).stdout, re.MULTILINE).group(1))
    result = program(command, ranks=2, output="run", **PATIENT).json()
    data = 8 * nodes * SAMPLES // 2 + 24 * result["graph"]["edges"]
    print(f"n = {nodes}, s = {SAMPLES // 2}: {result['seconds']['total']:.1f} s, overlap "
          f"{result['scores']['overlap']:.4f}, {result['peak_bytes'] / 1e9:.2f} GB, "
          f"{result['peak_bytes'] / data:.2f} x (8ns + 12 nnz), "
          f"{result['peak_bytes'] / said:.2f} x what -dry_run said.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=1000000, help="a multiple of 50")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--large", action="store_true", help="also run ten times the nodes, which takes 12 GB")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(folder, options.nodes)
        for number in range(options.rounds):
            print(f"round {number + 1} of {options.rounds}", file=sys.stderr, flush=True)
            benchmark.round()
        print(f"{job(options.nodes)}; medians of {options.rounds} on {os.cpu_count()} cores\n")
        print_tables(benchmark)
        benchmark.check_accuracy()
        if options.large:
            large_run(benchmark.program, 10 * options.nodes)


if __name__ == "__main__":
    main()
