"""The summary of a sweep."""
from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .files import Table

FILE = "summary.csv"
# In the order in which they are preferred as the horizontal axis.
SETTINGS = ("time", "samples", "nodes", "groups", "snr", "method")


@dataclass
class Point:
    settings: dict[str, str]
    trials: str
    cells: dict[str, float]

    def mean(self, measure: str) -> float:
        return self.cells.get(f"{measure}_mean", math.nan)

    def error(self, measure: str) -> float:
        return abs(self.cells.get(f"{measure}_se", math.nan))


def split(points: Sequence[Point], settings: Sequence[str]) -> dict[tuple[str, ...], list[Point]]:
    parts: dict[tuple[str, ...], list[Point]] = {}
    for point in points:
        parts.setdefault(tuple(point.settings[name] for name in settings), []).append(point)
    return parts


def varied(points: Sequence[Point]) -> list[str]:
    """The settings that tell the points apart, without one that follows from the others, as the SNR may."""
    names: list[str] = []
    for name in SETTINGS:
        if len(split(points, [*names, name])) > len(split(points, names)):
            names.append(name)
    return names


def measured(points: Sequence[Point], measure: str) -> bool:
    return any(math.isfinite(point.mean(measure)) for point in points)


def load(folder: Path, *required: str) -> list[Point]:
    table = Table(folder / FILE, (*SETTINGS, "trials", "overlap_mean", "overlap_se", *required))
    return [Point({name: row[name] for name in SETTINGS}, row["trials"],
                  {name: table.number(cell) for name, cell in row.items() if name.endswith(("_mean", "_se"))})
            for row in table.records()]
