"""What `infer` and `run` write."""
from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import Refusal
from .files import Integers, Reals, Table, damaged, read_array, read_object

FILES = ("result.json", "embedding.npy")
FORMAT_VERSION = 1
# The operations that recognising the snapshots may cost: about a second.
MOST_WORK = 2e9
# labels.csv puts an apostrophe before what a spreadsheet would take for a formula.
GUARDED = re.compile(r"'+[=+\-@]")


@dataclass
class Run:
    result: dict[str, Any]
    sizes: Integers
    values: Reals
    omega: Reals | None
    omega_relative: Reals | None
    fields: list[str]
    groups: Integers
    confidence: Reals
    embedding: Reals
    snapshots: Reals | None = None

    @property
    def k(self) -> int:
        return len(self.sizes)

    def name(self, node: int) -> str:
        field = self.fields[node]
        return field[1:] if GUARDED.match(field) else field

    def part(self, *keys: str) -> dict[str, Any]:
        """An object within result.json; empty if it is null or absent."""
        found: Any = self.result
        for key in keys:
            found = found.get(key) if isinstance(found, dict) else None
        return found if isinstance(found, dict) else {}


def numbers(path: Path, result: dict[str, Any], key: str, dimensions: int) -> Reals:
    try:
        array = np.array(result.get(key), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise damaged(path, f"{key} does not hold numbers") from error
    if array.ndim != dimensions or not array.size or np.isinf(array).any():
        raise damaged(path, f"{key} is missing or has the wrong shape")
    return array


def square(path: Path, result: dict[str, Any], key: str, k: int) -> Reals | None:
    if result.get(key) is None:
        return None
    matrix = numbers(path, result, key, 2)
    if matrix.shape != (k, k):
        raise damaged(path, f"{key} is not {k} by {k}")
    return matrix if np.isfinite(matrix).any() else None


def read_labels(path: Path, k: int) -> tuple[list[str], Integers, Reals]:
    table = Table(path, ("node", "group", "confidence"))
    node, group, sure = map(table.header.index, ("node", "group", "confidence"))
    allowed = {str(g): g for g in range(-1, k)}
    fields, groups, confidence = [], [], []
    for row in table.rows():
        if row[group] not in allowed:
            raise table.fault(f"{row[group][:40]!r} is not one of result.json's {k} groups")
        fields.append(row[node])
        groups.append(allowed[row[group]])
        confidence.append(table.number(row[sure]))
    return fields, np.array(groups, dtype=np.int64), np.array(confidence)


def matching_snapshots(path: Path, run: Run) -> Reals | None:
    """The block that was clustered, if this file has its singular values: another run may have left the file."""
    try:
        stored = read_array(path)
    except Refusal:
        return None
    n, s = stored.shape
    if (n, s) != (len(run.groups), run.result.get("samples")) or n * s * min(n, s) > MOST_WORK:
        return None
    block = np.where(run.groups[:, None] < 0, 0.0, stored)
    if not np.isfinite(block).all():
        return None
    if run.result.get("centered"):
        block -= block.mean(axis=1, keepdims=True)
    values = np.linalg.svd(block, compute_uv=False)[:len(run.values)] / np.sqrt(s)
    same = np.allclose(values, run.values[:len(values)], rtol=1e-6, atol=1e-13 * values[0])
    return block if same else None


def check_agreement(folder: Path, run: Run) -> None:
    n = run.result.get("nodes")
    if len(run.groups) != n:
        raise damaged(folder / "labels.csv", f"has {len(run.groups)} rows, but result.json has {n} nodes")
    if not np.array_equal(np.bincount(run.groups + 1, minlength=run.k + 1)[1:], run.sizes) or not run.sizes.any():
        raise damaged(folder / "labels.csv", "its groups do not have the sizes in result.json")
    if run.embedding.shape != (n, run.k):
        raise damaged(folder / "embedding.npy", f"is not {n} by {run.k}, as result.json says")
    if not np.isfinite(run.embedding).all():
        raise damaged(folder / "embedding.npy", "holds numbers that are not finite")
    if len(run.values) < run.k or not (run.values >= 0).all() or not run.values[0] > 0:
        raise damaged(folder / "result.json", f"singular_values does not hold {run.k} or more singular values")


def load(folder: Path) -> Run:
    path = folder / "result.json"
    result = read_object(path)
    if result.get("format_version") != FORMAT_VERSION:
        raise Refusal(f"{path}: its format_version is not {FORMAT_VERSION}; use the blindsbm-plot that came with the "
                      "program that wrote it")
    if not isinstance(result.get("warnings"), list):
        raise damaged(path, "warnings is not a list")
    sizes = np.nan_to_num(numbers(path, result, "group_sizes", 1), nan=-1).clip(-1, 2**62).astype(np.int64)
    k = len(sizes)
    run = Run(result, sizes, numbers(path, result, "singular_values", 1), square(path, result, "omega", k),
              square(path, result, "omega_relative", k), *read_labels(folder / "labels.csv", k),
              read_array(folder / "embedding.npy"))
    check_agreement(folder, run)
    run.snapshots = matching_snapshots(folder / "snapshots.npy", run)
    return run
