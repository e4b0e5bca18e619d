#!/usr/bin/env python3
"""Times `blindsbm run` on more and more cores, and ends in a table and a plot of speed-up and efficiency by stage."""
import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
from collections import namedtuple
from pathlib import Path
from typing import Dict, List, NamedTuple

LAUNCH = str(Path(__file__).resolve().with_name("launch.sh"))
STAGES = ("generate", "simulate", "svd", "cluster", "estimate", "total")
DEFAULT_JOB = "-groups 5 -degree 30 -snr 8 -samples 64 -time 10"
SET_HERE = {"-nodes": "--nodes", "-sample_groups": "--sample-groups or --ranks-per-group", "-output": "DIR",
            "-threads": "--threads"}
Row = namedtuple("Row", "study ranks nodes stage seconds speedup efficiency threads")


class Layout(NamedTuple):
    ranks: int
    threads: int

    @property
    def cores(self) -> int:
        return self.ranks * self.threads


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> List[int]:
    return sorted({positive(word) for word in text.split(",")})


def doublings(most: int) -> List[int]:
    return sorted({min(2 ** power, most) for power in range(most.bit_length() + 1)})


def parse(words: List[str]) -> argparse.Namespace:
    job_ranks, job_threads = map(int, subprocess.check_output([LAUNCH, "layout"]).split()[-2:])
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"After `--` come the options of `blindsbm run` (default: {DEFAULT_JOB}).")
    parser.add_argument("study", choices=("strong", "weak"), help="weak: the graph grows with the cores")
    parser.add_argument("folder", metavar="DIR", type=Path, help="for scaling.csv, the report and each run's results")
    parser.add_argument("--nodes", type=positive, default=1000000, metavar="N",
                        help="of the graph; for weak, per core (default %(default)s)")
    parser.add_argument("--ranks", type=counts, metavar="P1,P2,...",
                        help="default: 1, 2, 4, ... up to the SLURM job's ranks; else 1,2, or 1 for several --threads")
    parser.add_argument("--threads", "--cpus-per-task", type=counts, default=[job_threads], metavar="T1,T2,...",
                        help="of each rank, which grow before the ranks do (default: the SLURM job's, else 1)")
    parser.add_argument("--repeats", type=positive, default=3, metavar="R",
                        help="runs that a median is taken of (default %(default)s)")
    grouping = parser.add_mutually_exclusive_group()
    grouping.add_argument("--sample-groups", type=positive, metavar="C",
                          help="that many sample groups, or one a rank on fewer ranks (default: blindsbm chooses)")
    grouping.add_argument("--ranks-per-group", type=positive, metavar="G", help="a sample group for every G ranks")
    split = words.index("--") if "--" in words else len(words)
    study = parser.parse_args(words[:split])
    study.job = words[split + 1:] or DEFAULT_JOB.split()
    in_job = "SLURM_JOB_ID" in os.environ or "SLURM_NTASKS" in os.environ
    study.ranks = study.ranks or doublings(job_ranks if in_job or len(study.threads) > 1 else 2)
    for option in SET_HERE.keys() & set(study.job):
        parser.error(f"the study sets {option} itself: give {SET_HERE[option]} before `--`")
    return study


def layouts(study: argparse.Namespace) -> List[Layout]:
    return [Layout(study.ranks[0], threads) for threads in study.threads] + \
        [Layout(ranks, study.threads[-1]) for ranks in study.ranks[1:]]


def nodes_on(study: argparse.Namespace, layout: Layout) -> int:
    return int(study.nodes * (layout.cores if study.study == "weak" else 1))


def sample_groups(study: argparse.Namespace, ranks: int) -> List[str]:
    if study.ranks_per_group:
        return ["-sample_groups", str(max(1, ranks // study.ranks_per_group))]
    return ["-sample_groups", str(min(study.sample_groups, ranks))] if study.sample_groups else []


def run_once(study: argparse.Namespace, layout: Layout) -> Dict[str, float]:
    ranks, threads = layout
    folder = study.folder.resolve() / "runs" / (f"{ranks}x{threads}" if threads > 1 else str(ranks))
    where = f"{ranks} rank(s) of {threads} thread(s)"
    print(f"{nodes_on(study, layout)} nodes on {where}", file=sys.stderr, flush=True)
    status = subprocess.call([LAUNCH, str(ranks), "run", *study.job, "-nodes", str(nodes_on(study, layout)),
                              *sample_groups(study, ranks), "-output", str(folder), "-quiet"],
                             env={**os.environ, "BLINDSBM_THREADS": str(threads)})
    if status:
        print(f"scaling.py: the run on {where} failed", file=sys.stderr)
        sys.exit(status)
    return dict(json.loads((folder / "result.json").read_text(encoding="utf-8"))["seconds"])


def compare(study: argparse.Namespace, seconds: Dict[Layout, Dict[str, float]]) -> List[Row]:
    """Speed-up is work per second over that of the fewest cores, so it is Gustafson's in a weak study."""
    fewest = min(seconds)
    rows = []
    for layout, stages in seconds.items():
        nodes = nodes_on(study, layout)
        for stage, time in stages.items():
            speedup = nodes / nodes_on(study, fewest) * seconds[fewest][stage] / time
            rows.append(Row(study=study.study, ranks=layout.ranks, threads=layout.threads, nodes=nodes, stage=stage,
                            seconds=time, speedup=speedup, efficiency=speedup * fewest.cores / layout.cores))
    return rows


def save(rows: List[Row], folder: Path) -> None:
    partial = folder / "scaling.csv.partial"
    with open(partial, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([Row._fields, *rows])
    partial.replace(folder / "scaling.csv")


def show(rows: List[Row]) -> None:
    print(f"{'stage':<9}{'ranks':>7}{'nodes':>13}{'seconds':>11}{'speed-up':>10}{'efficiency':>12}{'threads':>9}")
    for row in sorted(rows, key=lambda row: STAGES.index(row.stage)):
        print(f"{row.stage:<9}{row.ranks:>7}{row.nodes:>13}{row.seconds:>11.4g}{row.speedup:>10.2f}"
              f"{row.efficiency:>12.0%}{row.threads:>9}", flush=True)


def main() -> int:
    study = parse(sys.argv[1:])
    seconds: Dict[Layout, Dict[str, float]] = {}
    for layout in layouts(study):
        runs = [run_once(study, layout) for _ in range(study.repeats)]
        seconds[layout] = {stage: statistics.median(run[stage] for run in runs) for stage in STAGES}
        # Saved as it grows, so that a job that runs out of time keeps what it measured.
        save(compare(study, seconds), study.folder)
    show(compare(study, seconds))
    return subprocess.call([LAUNCH, "plot", str(study.folder.resolve())])


if __name__ == "__main__":
    sys.exit(main())
