"""Means of a sweep, with their standard errors."""
from __future__ import annotations

import math
from typing import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..read.paper import Layout
from ..read.sweep import Point, split, varied
from . import style

MEASURES = {
    "overlap": "overlap with the truth",
    "oracle_agreement": "overlap with clustering L itself",
    "groups_found": "groups found",
    "error_eigenvalue": "error in a, eigenvalue estimator",
    "error_partition": "error in a, partition estimator",
    "error_difference": "partition less eigenvalue error",
    "error_corrected": "error in a, corrected estimator",
    "error_omega": "error in Ω",
    "error_relative": "error in the relative Ω",
    "error_degree": "error in the degree",
    "covariance_error": "error in the covariance",
    "time_found": "time found",
    "doubtful": "share of doubtful fits",
}
COMPARED = ("overlap", "error_omega")
NAMES = {"time": "time T", "samples": "samples s", "nodes": "nodes n", "groups": "groups k", "snr": "SNR",
         "method": "method"}
MOST_PANELS = 24
STEEP = 50  # beyond this ratio the small values would vanish on a linear axis


def setting_label(names: Sequence[str], values: Sequence[str]) -> str:
    return ", ".join(f"{NAMES[name].split()[-1]} = {style.literal(value)}" for name, value in zip(names, values))


def positions(axes: Axes, points: Sequence[Point], name: str) -> dict[str, float]:
    """Lay out the horizontal axis, and say where each value of the setting lies."""
    words = list(dict.fromkeys(point.settings[name] for point in points))
    axes.set_xlabel(NAMES[name])
    if not all(word.replace(".", "", 1).isdecimal() for word in words):
        axes.set_xticks(range(len(words)), [style.literal(word) for word in words])
        axes.margins(x=0.2)
        return {word: place for place, word in enumerate(words)}
    values = sorted(map(float, words))
    if name in ("samples", "nodes") and values[0] > 0:
        axes.set_xscale("log")
        style.plain_ticks(axes.xaxis, values[::math.ceil(len(values) / 6)])
    elif name != "snr":
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return {word: float(word) for word in words}


def scale(axes: Axes, points: Sequence[Point], measure: str) -> None:
    values = [point.mean(measure) for point in points if math.isfinite(point.mean(measure))]
    axes.set_ylabel(MEASURES[measure])
    axes.grid()
    if measure in ("overlap", "oracle_agreement"):
        axes.set_ylim(min([0, *values]) - 0.03, 1.03)
    elif measure == "error_difference":
        axes.axhline(0, color="black", linewidth=0.7)
    elif values and min(values) > 0 and max(values) > STEEP * min(values):
        axes.set_yscale("log")
        return
    else:
        axes.set_ylim(bottom=0)
    if measure.startswith("error_"):
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def means(axes: Axes, places: Sequence[float], curve: Sequence[Point], measure: str, index: int, label: str) -> None:
    axes.errorbar(places, [point.mean(measure) for point in curve],
                  [0 if math.isnan(point.error(measure)) else point.error(measure) for point in curve], label=label,
                  color=style.colour(index), marker=style.marker(index), markersize=3.5, capsize=2, elinewidth=0.9)


def curves(axes: Axes, points: Sequence[Point], measure: str, names: Sequence[str]) -> None:
    """The first setting goes along the axis, and the others choose the curve."""
    across, *others = names or ["time"]
    place = positions(axes, points, across)
    for index, (values, curve) in enumerate(split(points, others).items()):
        curve = sorted(curve, key=lambda point: place[point.settings[across]])
        means(axes, [place[point.settings[across]] for point in curve], curve, measure, index,
              setting_label(others, values))
    scale(axes, points, measure)
    if others:
        axes.legend()


def sweep(points: Sequence[Point], measure: str) -> Figure:
    """A third setting and any further ones choose the panel."""
    names = varied(points)
    parts = list(split(points, names[2:]).items())[:MOST_PANELS]
    columns = 2 if len(parts) == 4 else min(3, len(parts))
    rows = math.ceil(len(parts) / columns)
    figure, panels = style.canvas(*((7, 3.8) if len(parts) == 1 else (10, 3.2 * rows)), rows, columns)
    for axes, (values, part) in zip(panels, parts):
        curves(axes, part, measure, names[:2])
        axes.set_title(setting_label(names[2:], values))
    for axes in panels[len(parts):]:
        axes.remove()
    return figure


def observations(sweeps: dict[str, list[Point]]) -> Figure:
    """A curve for each kind of observation, against the columns of data that it takes."""
    figure, panels = style.canvas(10, 3.6, columns=len(COMPARED))
    for axes, measure in zip(panels, COMPARED):
        for index, (kind, points) in enumerate(sweeps.items()):
            curve = sorted(points, key=lambda point: point.mean("columns"))
            means(axes, [point.mean("columns") for point in curve], curve, measure, index, kind)
        scale(axes, [point for points in sweeps.values() for point in points], measure)
        axes.set(xscale="log", xlabel="columns")
        axes.xaxis.set_major_formatter("{x:,.0f}")
    panels[0].legend()
    return figure


def paper_figure(layout: Layout, sweeps: dict[str, list[Point]]) -> Figure:
    rows, columns = len(layout.rows), len(layout.rows[0])
    figure, panels = style.canvas(10.5, 3.3 * rows, rows, columns)
    for axes, panel in zip(panels, (panel for row in layout.rows for panel in row)):
        points = sweeps.get(panel.folder)
        if points is None:
            axes.text(0.5, 0.5, f"{panel.folder}: not run", ha="center", color=style.GREY)
            axes.set(title=panel.letter, xticks=[], yticks=[])
            continue
        names = varied(points)
        fixed = [name for name in ("nodes", "groups", "snr", "samples")
                 if name not in names and points[0].settings[name]]
        curves(axes, points, panel.measure, names)
        axes.set_title(f"{panel.letter}   {setting_label(fixed, [points[0].settings[name] for name in fixed])}")
    return figure
