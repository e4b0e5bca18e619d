"""The part of the data that a folder of results holds."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..result import Evidence, Result
from .files import damaged, read_array

# The operations that recognising snapshots.npy may cost: about a second.
MOST_WORK = 2e9


def stored(folder: Path, result: Result) -> Evidence:
    rows = result.part("evidence").get("rows")
    if not isinstance(rows, list) or not all(type(row) is int and 0 <= row < len(result.labels) for row in rows):
        raise damaged(folder / "result.json", "evidence does not list rows of labels.csv")
    block, means = (np.array(read_array(folder / name)) for name in ("evidence.npy", "group_means.npy"))
    if len(block) != len(rows) or not block.size or np.isinf(block).any():
        raise damaged(folder / "evidence.npy", f"does not hold the {len(rows)} rows that result.json lists")
    if len(means) != result.k or not means.size or np.isinf(means).any():
        raise damaged(folder / "group_means.npy", f"does not hold the means of {result.k} groups")
    return Evidence(np.array(rows, dtype=np.int64), block, means)


def from_snapshots(path: Path, result: Result) -> Evidence | None:
    """The block that was clustered, if this file has its singular values: another run may have left the file."""
    try:
        snapshots = read_array(path)
    except InputError:
        return None
    n, s = snapshots.shape
    if (n, s) != (len(result.labels), result.get("samples")) or n * s * min(n, s) > MOST_WORK:
        return None
    block = np.where(result.labels[:, None] < 0, 0.0, snapshots)
    if not np.isfinite(block).all():
        return None
    if result.get("centered"):
        block -= block.mean(axis=1, keepdims=True)
    values = np.linalg.svd(block, compute_uv=False)[:len(result.singular_values)] / np.sqrt(s)
    if not np.allclose(values, result.singular_values[:len(values)], rtol=1e-6, atol=1e-13 * values[0]):
        return None
    sums = np.array([block[result.labels == group].sum(axis=0) for group in range(result.k)])
    return Evidence(np.arange(n), block, sums / np.maximum(result.sizes, 1)[:, None])


def read_evidence(folder: Path, result: Result) -> Evidence | None:
    """Release 1.0 stored none, but its folder may hold the snapshots."""
    return stored(folder, result) if result.part("evidence") else from_snapshots(folder / "snapshots.npy", result)
