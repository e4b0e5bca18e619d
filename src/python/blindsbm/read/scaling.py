"""The table of a scaling study."""
from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from .files import Table

FILE = "scaling.csv"


class Timing(NamedTuple):
    study: str
    ranks: int
    nodes: int
    stage: str
    seconds: float
    speedup: float
    efficiency: float
    threads: int  # of each rank

    @property
    def cores(self) -> int:
        return self.ranks * self.threads


def count(table: Table, cell: str) -> int:
    value = table.number(cell)
    if not (value >= 1 and value.is_integer()):
        raise table.fault(f"{cell[:40]!r} is not a count of ranks, threads or nodes")
    return int(value)


def load(folder: Path) -> list[Timing]:
    table = Table(folder / FILE, Timing._fields[:-1])  # release 1.0 had no threads
    timings = []
    for row in table.records():
        if row["study"] not in ("strong", "weak"):
            raise table.fault(f"the study is {row['study'][:40]!r}, not strong or weak")
        timings.append(Timing(study=row["study"], stage=row["stage"], ranks=count(table, row["ranks"]),
                              threads=count(table, row.get("threads", "1")), nodes=count(table, row["nodes"]),
                              **{name: table.number(row[name]) for name in ("seconds", "speedup", "efficiency")}))
    return timings
