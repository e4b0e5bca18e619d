"""The sweeps that `make figures` leaves, and their places in the paper's figures."""
from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from . import sweep


class Panel(NamedTuple):
    letter: str
    folder: str  # named after its option file in input/
    measure: str


class Layout(NamedTuple):
    name: str
    caption: str
    rows: list[list[Panel]]


def lettered(stem: str, letters: str, measure: str) -> list[Panel]:
    return [Panel(letter, f"{stem}-{letter.lower()}", measure) for letter in letters]


LAYOUTS = (
    Layout("recovery", "Recovery of the partition. A: five unequal groups. B to D: planted partitions.",
           [lettered("recovery", "AB", "overlap"), lettered("recovery", "CD", "overlap")]),
    Layout("eigenvalue", "The relative error in a of the eigenvalue estimator.",
           [lettered("eigenvalue", "ABC", "error_eigenvalue")]),
    Layout("partition", "The relative error in a of the partition estimator, and below it that error less the "
           "eigenvalue estimator's: under zero, the partition estimator is the better.",
           [lettered("partition", "ABC", "error_partition"), lettered("partition", "ABC", "error_difference")]),
    Layout("real-networks", "A: the karate club against its factions. B: Caltech against its houses. C: Caltech "
           "against the spectral clustering of the network itself.",
           [[Panel("A", "karate", "overlap"), Panel("B", "caltech", "overlap"),
             Panel("C", "caltech", "oracle_agreement")]]),
)
FOLDERS = list(dict.fromkeys(panel.folder for layout in LAYOUTS for row in layout.rows for panel in row))


def load(folder: Path) -> dict[str, list[sweep.Point]]:
    return {name: sweep.load(folder / name) for name in FOLDERS if (folder / name / sweep.FILE).exists()}


def load_observations(folder: Path) -> dict[str, list[sweep.Point]]:
    """The sweeps that compare the kinds of observation."""
    folders = {kind: folder / f"observation-{kind}" for kind in ("snapshots", "trajectories", "series")}
    return {kind: sweep.load(path, "columns_mean") for kind, path in folders.items() if (path / sweep.FILE).exists()}
