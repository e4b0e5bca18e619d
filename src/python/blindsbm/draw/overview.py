"""The whole method in one picture: snapshots, embedding, groups."""
from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ..read.run import Run
from . import embedding, matrices, sample, style

ROWS, COLUMNS, POINTS = 90, 50, 500


def overview(run: Run) -> Figure:
    figure, (left, middle, right) = style.canvas(9.6, 3.3, columns=3, gridspec_kw={"wspace": 0.16})
    nodes = sample.by_group(run, ROWS)
    rows = matrices.without_leading(matrices.unit_signals(run, nodes))

    # A model numbers its nodes group by group, which would give the answer away.
    matrices.signed_image(left, np.random.default_rng(0).permutation(rows)[:, :COLUMNS], aspect="auto")
    left.set(title="Snapshots, but no edges", xlabel="samples", ylabel="nodes", xticks=[], yticks=[], frame_on=False)

    embedding.plane(middle, run, sample.by_group(run, POINTS))
    middle.set(title="Leading singular vectors", xlabel="a point for each node" if run.k > 2 else "angle", ylabel="",
               xticks=[], yticks=[], frame_on=False)

    matrices.signed_image(right, rows @ rows.T)
    matrices.mark_groups(right, run.groups[nodes])
    right.set(title=f"{run.k} groups", xlabel="covariance, sorted by group", aspect="auto")

    for axes in (left, middle, right):
        axes.set_title(axes.get_title("left"), fontweight="bold", fontsize=12)
    for axes in (left, middle):
        axes.text(1.11, 0.5, "→", transform=axes.transAxes, ha="center", va="center", fontsize=28, color=style.GREY,
                  in_layout=False)
    return figure
