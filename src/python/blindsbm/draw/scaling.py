"""Speed-up and efficiency by stage."""
from __future__ import annotations

import math
from typing import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..read.scaling import Timing
from . import style


def scaling(timings: Sequence[Timing]) -> Figure:
    """One study, strong or weak."""
    figure, (speedup, efficiency) = style.canvas(9.5, 3.8, columns=2)
    cores = sorted({timing.cores for timing in timings})
    ideal = {"color": style.GREY, "linestyle": "--", "linewidth": 1, "label": "ideal"}
    speedup.loglog(cores, [count / cores[0] for count in cores], base=2, **ideal)
    efficiency.semilogx(cores, [1] * len(cores), base=2, **ideal)
    for index, stage in enumerate(dict.fromkeys(timing.stage for timing in timings)):
        rows = sorted((timing for timing in timings if timing.stage == stage), key=lambda timing: timing.cores)
        look = {"color": "black", "linewidth": 2.2} if stage == "total" else {"color": style.colour(index)}
        look.update(marker=style.marker(index), label=style.literal(stage))
        counts = [row.cores for row in rows]
        speedup.plot(counts, [row.speedup if row.speedup > 0 else math.nan for row in rows], **look)
        efficiency.plot(counts, [row.efficiency for row in rows], **look)
    for axes in (speedup, efficiency):
        style.plain_ticks(axes.xaxis, [float(count) for count in cores[::math.ceil(len(cores) / 9)]])
        axes.set_xlabel("cores" if any(timing.threads > 1 for timing in timings) else "ranks")
        axes.grid()
    speedup.yaxis.set_major_formatter("{x:g}")
    speedup.set(ylabel="speed-up", title=f"{timings[0].study.capitalize()} scaling")
    efficiency.yaxis.set_major_formatter(PercentFormatter(1))
    efficiency.set(ylabel="efficiency", ylim=(0, 1.05 * efficiency.get_ylim()[1]))
    efficiency.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure
