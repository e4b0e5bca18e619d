"""What all figures share: size, colours, and the treatment of users' text."""
from __future__ import annotations

import io
import warnings
from contextlib import contextmanager
from typing import Any, Iterator

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..text import printable

DPI = 130
GREY = "#8a9099"
# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#c9bd1a", "#5d3a9b", "#8c564b",
           "#222222", "#99cc66", "#aa1144")
# Matplotlib's markers, and the characters that look like them. With one fewer than the colours, 132 pairs differ.
MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "P": "✚", "*": "★", "X": "✖", "<": "◀", ">": "▶", "p": "⬟"}
LONGEST_LABEL = 18
SETTINGS = {
    "font.size": 10, "axes.titlesize": 10.5, "axes.titlelocation": "left", "axes.spines.top": False,
    "axes.spines.right": False, "axes.edgecolor": "#555555", "axes.axisbelow": True, "grid.color": "#e6e6e6",
    "legend.frameon": False, "legend.fontsize": 9, "lines.markersize": 4, "lines.linewidth": 1.3,
    "image.interpolation": "nearest", "pdf.fonttype": 42, "text.usetex": False}


@contextmanager
def applied(*, over_defaults: bool) -> Iterator[None]:
    """Draw in this style, over Matplotlib's defaults or over the user's settings, and then put those back."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the report's tables show it properly.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        if over_defaults:
            matplotlib.rcdefaults()
        matplotlib.rcParams.update(SETTINGS)
        yield


def canvas(width: float, height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), dpi=DPI, constrained_layout=True)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def marker(index: int) -> str:
    return list(MARKERS)[index % len(MARKERS)]


def ink(background: Any) -> str:
    """Black or white, whichever can be read on this colour, by the luma of ITU-R BT.601."""
    red, green, blue = to_rgb(background)
    return "black" if 0.299 * red + 0.587 * green + 0.114 * blue > 0.55 else "white"


def literal(text: str) -> str:
    """A user's text, short enough for a label. Between dollar signs Matplotlib would read a formula."""
    short = text if len(text) <= LONGEST_LABEL else text[:LONGEST_LABEL - 1] + "…"
    return printable(short).replace("$", r"\$")


def plain_ticks(axis: Any, ticks: list[float]) -> None:
    """Label a logarithmic axis with these numbers, not with powers."""
    axis.set_ticks(ticks)
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def render(figure: Figure, extension: str) -> bytes:
    content = io.BytesIO()
    # Without a date, the same results give the same bytes.
    figure.savefig(content, format=extension, dpi=DPI, metadata={"CreationDate": None} if extension == "pdf" else None)
    return content.getvalue()
