"""Each group's mean signal."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..arrays import Reals
from ..result import Result
from . import matrices, style

MOST_LINES = 24
MOST_TRAJECTORIES = 4
MOST_DOTTED = 40
SAMPLE_TICKS = 4
# All but this share of the values at either end fill this share of a lane.
OUTSIDE, FILLED = 0.002, 0.85
# Groups look alike if their means stray from the mean of all by less than this share of its own variation.
ALIKE = 0.5


def height(result: Result) -> float:
    """Of a figure, in inches."""
    return max(2.6, 1.3 + 0.42 * result.k) if result.k <= MOST_LINES else 5


def shown_part(result: Result, means: Reals) -> Reals:
    return means[:, :MOST_TRAJECTORIES * result.trajectory_length or None]


def overall(result: Result, means: Reals) -> Reals:
    weights = np.isfinite(means) * result.sizes[:, None]
    return np.asarray((np.nan_to_num(means) * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1))


def shares(means: Reals, whole: Reals) -> Reals:
    """How strongly each group follows the mean of all nodes: a group of higher degree, for one, follows it more."""
    unit = whole / (np.abs(whole).max() or 1.0)
    size = np.isfinite(means) @ (unit * whole)
    return np.asarray(np.nan_to_num(means) @ unit / np.where(size > 0, size, 1))


def departures(result: Result, means: Reals) -> Reals:
    whole = overall(result, means)
    return means - np.outer(shares(means, whole), whole)


def look_alike(result: Result, means: Reals) -> bool:
    whole = overall(result, means)
    apart = np.abs(np.nan_to_num(departures(result, means))).mean()
    return result.k > 1 and bool(shares(means, whole).min() > 0 and apart < ALIKE * np.abs(whole - whole.mean()).mean())


def label_samples(axes: Axes, result: Result, count: int) -> None:
    length, names = result.trajectory_length, result.sample_names
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("sample" if not length else "step" if count <= length else "steps of one trajectory after another")
    if names is not None and not length and len(names) >= count:
        places = np.unique(np.linspace(0, count - 1, 2 * SAMPLE_TICKS + 1)[1::2].round().astype(int))
        # Differences have one sample fewer, and are named by the later of their two.
        words = [str(names[len(names) - count + place]).replace(" 00:00:00", "") for place in places]
        axes.set_xticks(places, [style.literal(word) for word in words])


def lanes(axes: Axes, result: Result, means: Reals) -> None:
    """A lane for each group, all on one scale, with the grey line at one level in each."""
    known = means[np.isfinite(means)]
    low, high = np.quantile(known, (OUTSIDE, 1 - OUTSIDE)) if known.size else (0.0, 0.0)
    span = float(high - low) / FILLED or 1.0
    level = 0.0 if low <= 0 <= high else float(f"{(low + high) / 2:.3g}")
    count, length = means.shape[1], result.trajectory_length or means.shape[1]
    for group, mean in enumerate(means):
        axes.axhline(-group, color="#d0d4da", linewidth=0.6, zorder=0)
        for start in range(0, count, length):
            part = slice(start, start + length)
            axes.plot(np.arange(count)[part], (mean[part] - level) / span - group, color=style.colour(group),
                      linewidth=float(np.clip(250 / count, 0.5, 1.3)), markersize=3,
                      marker=style.marker(group) if count <= MOST_DOTTED else "")
    axes.set_yticks(-np.arange(len(means)), [str(group) for group in range(len(means))])
    axes.margins(x=0.01, y=0.02)
    axes.set_title(f"each line at {level:.3g}, lanes {span:.2g} high", loc="right", fontsize=8, color="#555555")


def signals(axes: Axes, result: Result, means: Reals, *, relative: bool) -> None:
    means = shown_part(result, departures(result, means) if relative else means)
    if result.k <= MOST_LINES:
        lanes(axes, result, means)
    else:
        axes.figure.colorbar(matrices.signed_image(axes, means, aspect="auto"), ax=axes, extend="both")
    axes.set(ylabel="group", title="Less what all share" if relative else "Mean signal")
    label_samples(axes, result, means.shape[1])
