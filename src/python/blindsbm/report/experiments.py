"""The reports on many runs: a sweep, the paper's figures, a scaling study."""
from __future__ import annotations

import math
from typing import Sequence

from ..draw import curves
from ..draw.scaling import scaling
from ..read import paper
from ..read.scaling import Timing
from ..read.sweep import SETTINGS, Point, measured, split, varied
from ..text import with_error
from .page import Facts, Note, Part, Picture, Section, Table, Warnings

BARS = "Each point is a mean over the trials, and its bar is one standard error. Errors of estimates are relative."
STUDIES = {"strong": "The same problem on more and more cores.", "weak": "A problem that grows with the cores."}


def informative(points: Sequence[Point]) -> list[str]:
    """The measures that say something: not the number of groups found where it was given, for one."""
    given = all(f"{point.mean('groups_found'):g}" == point.settings["groups"] for point in points)
    idle = {"groups_found": given, "error_relative": measured(points, "error_omega"),
            "doubtful": not any(point.mean("doubtful") > 0 for point in points)}
    return [name for name in curves.MEASURES if measured(points, name) and not idle.get(name)]


def sweep_table(points: Sequence[Point], measures: Sequence[str], title: str) -> Table:
    names = varied(points)
    rows = [[*(point.settings[name] for name in names), point.trials,
             *(with_error(point.mean(name), point.error(name)) for name in measures)] for point in points]
    return Table([*names, "trials", *(curves.MEASURES[name] for name in measures)], rows, title)


def sweep_section(points: Sequence[Point]) -> Section:
    names, measures = varied(points), informative(points)
    fixed: dict[str, object] = {curves.NAMES[name]: points[0].settings[name] for name in SETTINGS
                                if points[0].settings[name] and len(split(points, [name])) == 1}
    parts = [Facts({**fixed, "points": len(points), "trials": points[0].trials}),
             Note(BARS if measures else "The sweep measured nothing that can be drawn: scores need -truth.")]
    warned = sum(point.mean("warnings") > 0 for point in points)
    if warned:
        parts.append(Warnings([f"Trials raised warnings at {warned} of {len(points)} points. sweep.csv counts them, "
                               "and `blindsbm run` with a trial's settings and seed prints them."]))
    if len(split(points, names[2:])) > curves.MOST_PANELS:
        parts.append(Note(f"Each figure shows its first {curves.MOST_PANELS} panels; the table holds every point."))
    parts.append(sweep_table(points, measures, "The table of means"))
    parts += [Picture(f"sweep-{name.replace('_', '-')}", curves.sweep(points, name), f"The {curves.MEASURES[name]}.")
              for name in measures if name != "error_difference"]
    return Section("Sweep", parts)


def paper_section(sweeps: dict[str, list[Point]]) -> Section:
    parts: list[Part] = [Note(BARS)]
    for layout in paper.LAYOUTS:
        panels = [panel for row in layout.rows for panel in row if panel.folder in sweeps]
        if panels:
            parts.append(Picture(layout.name, curves.paper_figure(layout, sweeps), layout.caption))
        for folder in dict.fromkeys(panel.folder for panel in panels):
            parts.append(sweep_table(sweeps[folder], [panel.measure for panel in panels if panel.folder == folder],
                                     f"The numbers of {folder}"))
    return Section("The paper's experiments", parts)


def observation_section(sweeps: dict[str, list[Point]]) -> Section:
    rows = [(kind, f"{point.mean('columns'):.0f}", point.trials,
             *(with_error(point.mean(name), point.error(name)) for name in curves.COMPARED))
            for kind, points in sweeps.items() for point in points]
    return Section("Snapshots, trajectories or a series", [
        Picture("observation", curves.observations(sweeps),
                f"Three ways to observe one model, for the same number of columns of data. {BARS}"),
        Table(("observation", "columns", "trials", *(curves.MEASURES[name] for name in curves.COMPARED)), rows,
              "The numbers")])


def scaling_section(timings: Sequence[Timing]) -> Section:
    parts: list[Part] = []
    for study, meaning in STUDIES.items():
        rows = [timing for timing in timings if timing.study == study]
        if rows:
            parts.append(Picture(f"scaling-{study}", scaling(rows), meaning))
            parts.append(Table(("ranks", "threads", "nodes", "stage", "seconds", "speed-up", "efficiency"),
                               [(row.ranks, row.threads, row.nodes, row.stage, row.seconds, row.speedup,
                                 None if math.isnan(row.efficiency) else f"{row.efficiency:.0%}") for row in rows]))
    return Section("Scaling", parts)
