"""The rows of the embedding, coloured by group."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..read.files import Integers, Reals
from ..read.run import Run
from . import sample, style

MOST_NUMBERED = 40


def angles(rows: Reals) -> Reals:
    """In degrees, from the side of the first singular vector on which most nodes lie."""
    side = 1 if rows[:, 0].sum() >= 0 else -1
    return np.asarray(np.degrees(np.arctan2(rows[:, 1], side * rows[:, 0])))


def on_circle(axes: Axes, run: Run, nodes: Integers) -> None:
    """With two groups each row lies on a circle, where a scatter plot would hide how many there are."""
    angle, groups = angles(run.embedding[nodes]), run.groups[nodes]
    label = "angle in the embedding (degrees)"
    if len(nodes) <= sample.MOST_NAMED:
        order = np.argsort(angle)
        axes.scatter(range(len(nodes)), angle[order], s=36, c=[style.colour(g) for g in groups[order]])
        axes.set_xticks(range(len(nodes)), [style.literal(run.name(i)) for i in nodes[order]], rotation=90, fontsize=8)
        axes.set(xlabel="node", ylabel=label)
        axes.grid()
    else:
        axes.hist([angle[groups == g] for g in (0, 1)], bins=70, stacked=True, color=style.COLOURS[:2])
        axes.set(xlabel=label, ylabel="nodes")
    axes.legend(handles=[Patch(color=style.colour(g), label=f"group {g}") for g in (0, 1)])


def principal_coordinates(rows: Reals) -> Reals:
    centred = rows - rows.mean(axis=0)
    return np.asarray(centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :4])


def number_groups(axes: Axes, points: Reals, groups: Integers) -> None:
    for g in np.unique(groups[groups < MOST_NUMBERED]):
        axes.text(*np.median(points[groups == g], axis=0), str(g), ha="center", va="center", fontsize=8,
                  bbox={"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": style.colour(g), "alpha": 0.9})


def name_points(axes: Axes, points: Reals, names: list[str]) -> None:
    """Leave out a name that would cover another."""
    room = np.ptp(points, axis=0) * (0.018 * (1 + max(map(len, names))), 0.045)
    named: list[Reals] = []
    for name, point in zip(names, points):
        if not any((abs(point - other) <= room).all() for other in named):
            axes.annotate(name, point, xytext=(4, 3), textcoords="offset points", fontsize=7)
            named.append(point)
    axes.margins(0.1)


def scatter(axes: Axes, run: Run, nodes: Integers, pair: tuple[int, int]) -> None:
    points, groups = principal_coordinates(run.embedding[nodes])[:, list(pair)], run.groups[nodes]
    # In a mixed order, so that no group hides another.
    order = np.random.default_rng(0).permutation(len(nodes))
    axes.scatter(*points[order].T, c=[style.colour(g) for g in groups[order]], linewidths=0, alpha=0.85,
                 s=float(np.clip(12000 / len(nodes), 4, 36)))
    axes.set(xlabel=f"principal axis {pair[0] + 1}", ylabel=f"principal axis {pair[1] + 1}")
    if len(nodes) > sample.MOST_NAMED:
        number_groups(axes, points, groups)
    else:
        name_points(axes, points, [style.literal(run.name(node)) for node in nodes])


def plane(axes: Axes, run: Run, nodes: Integers) -> None:
    if run.k == 2:
        on_circle(axes, run, nodes)
    else:
        scatter(axes, run, nodes, (0, 1))


def embedding(run: Run, nodes: Integers) -> Figure:
    # k groups span k - 1 directions: from four on, one plane cannot show them all apart.
    figure, panels = style.canvas(9.5, 4.5, columns=2) if run.k > 3 else style.canvas(7, 4.2)
    plane(panels[0], run, nodes)
    if run.k > 3:
        scatter(panels[1], run, nodes, (0, 2) if run.k == 4 else (2, 3))
    if run.k > 2 and len(nodes) <= sample.MOST_NAMED:
        shown = range(min(run.k, len(style.COLOURS)))
        panels[-1].legend(handles=[Patch(color=style.colour(g), label=f"group {g}") for g in shown],
                          loc="upper left", bbox_to_anchor=(1, 1))
    return figure
