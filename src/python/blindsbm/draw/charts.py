"""The small charts of a run: spectrum, confidences and stage times."""
from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..read.files import Reals
from ..read.run import Run
from . import style

LEAST_SHOWN = 60


def spectrum(run: Run) -> Figure:
    figure, (axes,) = style.canvas(7, 3.4)
    k, values = run.k, run.values[:max(LEAST_SHOWN, 2 * run.k)]
    # Centring leaves one value at rounding level, which would flatten all others.
    if run.result.get("centered") and len(values) == run.result.get("samples") and len(values) > k:
        values = values[:-1]
    values = np.where(values > 0, values, np.nan)
    index = np.arange(1, len(values) + 1)
    axes.plot(index[:k], values[:k], "o", color=style.colour(0), markersize=6, label=f"the k = {k} leading values")
    if len(values) > k:
        axes.plot(index[k:], values[k:], "o", color=style.GREY, label="the rest")
    if values[0] > 20 * np.nanmin(values):
        axes.set_yscale("log")
    else:
        axes.set_ylim(0, 1.05 * values[0])
    axes.axvline(k + 0.5, color=style.colour(4), linestyle="--", linewidth=1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="rank", ylabel="singular value / √s", xlim=(0, len(values) + 1))
    axes.grid(axis="y")
    axes.legend(loc="upper right")
    return figure


def confidences(known: Reals) -> Figure:
    figure, (axes,) = style.canvas(7, 2.8)
    counts, edges = np.histogram(known.clip(0, 1), bins=40, range=(0, 1))
    # Nearly all nodes are usually in the last bin, and it is the few others that matter.
    steep = counts.max() > 100
    axes.bar(edges[:-1], counts, width=0.9 * edges[1], align="edge", color=style.colour(0), log=steep)
    if steep:
        axes.set_ylim(bottom=0.5)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="confidence", ylabel="nodes", xlim=(0, 1))
    axes.grid(axis="y")
    return figure


def stage_times(seconds: dict[str, float]) -> Figure:
    figure, (axes,) = style.canvas(7, 0.9 + 0.28 * len(seconds))
    bars = axes.barh(range(len(seconds)), list(seconds.values()), tick_label=list(seconds),
                     color=[style.GREY if stage == "total" else style.colour(0) for stage in seconds])
    axes.bar_label(bars, [f"{value:.3g}" for value in seconds.values()], padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set_xlabel("seconds")
    return figure
