"""Which nodes a figure shows, when it cannot show all."""
from __future__ import annotations

import numpy as np

from ..read.files import Integers
from ..read.run import Run

# Up to this many nodes, a figure has room for their names.
MOST_NAMED = 60


def by_group(run: Run, most: int) -> Integers:
    """About `most` nodes, sorted by group: a fixed random draw of each group's share, and at least one of each."""
    share = min(1.0, most / run.sizes.sum())
    random = np.random.default_rng(0)
    members = np.split(np.argsort(run.groups, kind="stable"), np.cumsum(np.bincount(run.groups + 1))[:-1])[1:]
    return np.concatenate([np.sort(random.choice(nodes, max(1, round(share * len(nodes))), replace=False))
                           for nodes in members if len(nodes)])


def described(run: Run, nodes: Integers) -> str:
    total = int(run.sizes.sum())
    return f"all {total:,} grouped nodes" if len(nodes) == total else f"a random {len(nodes):,} of {total:,} nodes"
