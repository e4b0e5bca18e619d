"""The tables with a row for each node: labels.csv, truth.csv, scales.csv and degrees.csv."""
from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..arrays import Integers, Reals
from .files import Table, damaged

# The program puts an apostrophe before what a spreadsheet would take for a formula.
GUARDED = re.compile(r"'+[=+\-@]")
SCALE = re.compile(r"groups_([1-9]\d{0,8})")


def unguarded(field: str) -> str:
    return field[1:] if field[:1] == "'" and GUARDED.match(field) else field


def read_labels(path: Path, k: int) -> tuple[list[str], Integers, Reals]:
    """The names, the groups and the confidences."""
    table = Table(path, ("node", "group", "confidence"))
    node, group, sure = map(table.header.index, ("node", "group", "confidence"))
    allowed = {str(number): number for number in range(-1, k)}
    names, groups, confidence = [], [], []
    for row in table.rows():
        if row[group] not in allowed:
            raise table.fault(f"{row[group][:40]!r} is not one of result.json's {k} groups")
        names.append(unguarded(row[node]))
        groups.append(allowed[row[group]])
        confidence.append(table.number(row[sure]))
    return names, np.array(groups, dtype=np.int64), np.array(confidence)


def read_truth(path: Path) -> tuple[list[str], Integers]:
    """The names and the true groups, with -1 for an unknown one."""
    names, groups = [], []
    for row in Table(path, ("node", "group")).rows():
        names.append(unguarded(row[0]))
        groups.append(int(row[1] or -1))
    return names, np.array(groups, dtype=np.int64)


def read_columns(table: Table, headings: list[str], nodes: int) -> Reals:
    places = [table.header.index(heading) for heading in headings]
    values = np.array([table.number(row[place]) for row in table.rows() for place in places])
    if len(values) != nodes * len(places):
        raise damaged(table.path, f"does not have a row for each of result.json's {nodes} nodes")
    return values.reshape(nodes, len(places)).T


def read_scales(path: Path, nodes: int) -> dict[int, Integers]:
    table = Table(path, ("node",))
    counts = {match[0]: int(match[1]) for match in map(SCALE.fullmatch, table.header) if match}
    scales = {}
    for (heading, k), labels in zip(counts.items(), read_columns(table, list(counts), nodes)):
        if k > nodes or not np.isin(labels, np.arange(-1, k)).all():
            raise damaged(path, f"its column {heading} does not hold the numbers of {k} groups")
        scales[k] = labels.astype(np.int64)
    return scales


def read_degrees(path: Path, nodes: int) -> Reals:
    return np.asarray(read_columns(Table(path, ("node", "degree")), ["degree"], nodes)[0])
