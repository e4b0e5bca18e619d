"""Which nodes a figure shows, when it cannot show all."""
from __future__ import annotations

import numpy as np

from ..arrays import Integers, Reals
from ..result import Evidence, Result

# Up to this many nodes, a figure has room for their names.
MOST_NAMED = 60
MOST_POINTS = 5000
MOST_ROWS = 300


def by_group(labels: Integers, most: int) -> Integers:
    """About `most` places in `labels`, sorted by group: a fixed random draw of each group's share, one at least."""
    share = min(1.0, most / max(1, (labels >= 0).sum()))
    random = np.random.default_rng(0)
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels + 1))[:-1])[1:]
    return np.concatenate([np.sort(random.choice(nodes, max(1, round(share * len(nodes))), replace=False))
                           for nodes in members if len(nodes)])


def signals(result: Result, evidence: Evidence, most: int = MOST_ROWS) -> tuple[Integers, Reals]:
    """Nodes of the evidence sorted by group, and their rows of data."""
    places = by_group(result.labels[evidence.rows], most)
    return evidence.rows[places], evidence.block[places]


def described(result: Result, nodes: Integers) -> str:
    total = int(result.sizes.sum())
    return f"all {total:,} grouped nodes" if len(nodes) == total else f"{len(nodes):,} of {total:,} nodes"
