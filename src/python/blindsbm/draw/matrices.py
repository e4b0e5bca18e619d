"""The covariance sorted by group, and the affinity matrix."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from ..read.files import Integers, Reals
from ..read.run import Run
from . import sample, style

MOST_ANNOTATED = 12
SIGNED = "RdBu_r"


def unit_signals(run: Run, nodes: Integers) -> Reals:
    """Rows whose inner products are correlations: of the snapshots, or else of their best rank-k approximation.

    That approximation's rows are those of U diag(sigma), and their scaling undoes the embedding's own.
    """
    rows = run.embedding[nodes] * run.values[:run.k] if run.snapshots is None else run.snapshots[nodes]
    largest = np.abs(rows).max(axis=1, keepdims=True)
    # In two steps, since the squares of very late snapshots underflow.
    rows = rows / np.where(largest > 0, largest, 1)
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1))


def without_leading(rows: Reals) -> Reals:
    leading = np.linalg.svd(rows, full_matrices=False)[2][0]
    return np.asarray(rows - np.outer(rows @ leading, leading))


def signed_image(axes: Axes, matrix: Reals, **options: object) -> AxesImage:
    limit = float(np.percentile(np.abs(matrix), 98)) or 1.0
    return axes.imshow(matrix, cmap=SIGNED, vmin=-limit, vmax=limit, **options)


def mark_groups(axes: Axes, groups: Integers) -> None:
    """Bands in the groups' colours, along the left and the top of a matrix."""
    colours = np.array([to_rgb(style.colour(g)) for g in groups])
    end, width = len(groups) - 0.5, 0.03 * len(groups)
    far, near = -0.5 - 1.3 * width, -0.5 - 0.3 * width
    axes.imshow(colours[:, None], extent=(far, near, end, -0.5))
    axes.imshow(colours[None, :], extent=(-0.5, end, near, far))
    axes.set(xlim=(far, end), ylim=(end, far), xticks=[], yticks=[], frame_on=False)


def label_rows(axes: Axes, run: Run, nodes: Integers) -> None:
    if len(nodes) <= sample.MOST_NAMED:
        axes.set_yticks(range(len(nodes)), [style.literal(run.name(i)) for i in nodes],
                        fontsize=min(9, 230 / len(nodes)))
    else:
        groups, first, counts = np.unique(run.groups[nodes], return_index=True, return_counts=True)
        wide = counts > len(nodes) / 35
        axes.set_yticks((first + counts / 2 - 0.5)[wide], [str(g) for g in groups[wide]], fontsize=8)
        axes.set_ylabel("group")
    axes.tick_params(length=0)


def covariance(run: Run, nodes: Integers) -> Figure:
    rows = unit_signals(run, nodes)
    figure, panels = style.canvas(9.5, 4.1, columns=2) if min(rows.shape) > 1 else style.canvas(5.6, 4.1)
    correlation = rows @ rows.T
    low, high = np.percentile(correlation, (2, 98))
    # Late snapshots are all but equal, and a range of rounding errors would be drawn as structure.
    images = [panels[0].imshow(correlation, cmap="viridis", vmin=min(low, high - 1e-3), vmax=high)]
    panels[0].set_title("Correlation" if run.snapshots is not None else f"Correlation of the rank-{run.k} part")
    if len(panels) > 1:
        rest = without_leading(rows)
        images.append(signed_image(panels[1], rest @ rest.T))
        panels[1].set_title("Less its leading component")
    for axes, image in zip(panels, images):
        figure.colorbar(image, ax=axes, shrink=0.8, extend="both").formatter.set_useOffset(False)
        mark_groups(axes, run.groups[nodes])
    label_rows(panels[0], run, nodes)
    return figure


def affinity(matrix: Reals, label: str) -> Figure:
    k = len(matrix)
    side = float(np.clip(2 + 0.55 * k, 3.2, 6.8))
    figure, (axes,) = style.canvas(side + 1.2, side)
    largest = float(np.nanmax(matrix))
    figure.colorbar(axes.imshow(matrix, cmap="Blues", vmin=0, vmax=largest if largest > 0 else 1), ax=axes,
                    shrink=0.8, label=label)
    axes.set(xlabel="group", ylabel="group")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(nbins=MOST_ANNOTATED + 1, integer=True, min_n_ticks=1))
    if k <= MOST_ANNOTATED:
        for g, h in np.argwhere(np.isfinite(matrix)):
            axes.text(h, g, f"{matrix[g, h]:.3g}" if k <= 6 else f"{matrix[g, h]:.2g}", ha="center", va="center",
                      fontsize=9 if k <= 6 else 7, color="white" if matrix[g, h] > 0.6 * largest else "black")
    return figure
