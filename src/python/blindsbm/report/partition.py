"""The report on one partition."""
from __future__ import annotations

import math

import numpy as np

from ..draw import charts, embedding, matrices, overview, sample
from ..read.run import Run
from ..text import shown, with_error
from .page import Facts, Note, Part, Picture, Section, Table, Warnings

STAGES = ("generate", "read", "simulate", "svd", "cluster", "estimate", "write", "total")
SCORES = {"overlap": "overlap", "accuracy": "accuracy", "ari": "ARI", "nmi": "NMI"}
MOST_POINTS, MOST_ROWS, MOST_DOUBTFUL = 5000, 300, 15
MOST_LISTED, LISTED_OF_MANY = 1000, 12


def summary(run: Run) -> Section:
    result = run.result
    facts: dict[str, object] = {"nodes": len(run.groups), "samples": result.get("samples"), "groups": run.k,
                                "method": run.part("options").get("method")}
    if (run.groups < 0).any():
        facts["nodes without signal"] = int((run.groups < 0).sum())
    if result.get("degree") is not None:
        facts[f"degree ({result.get('degree_source')})"] = result["degree"]
    facts.update({SCORES[key]: value for key, value in run.part("scores").items() if key in SCORES})
    facts.update({f"oracle {key}": value for key, value in run.part("oracle").items()})
    parts = [Facts(facts), Warnings(result["warnings"]) if result["warnings"] else Note("There were no warnings.")]
    if run.snapshots is not None and run.k > 1:
        parts.append(Picture("overview", overview.overview(run), "Some nodes' snapshots in a random order, each scaled "
                             "and less the component that all share; the embedding; and the same nodes by group."))
    return Section("Summary", parts)


def group_row(run: Run, group: int) -> list[object]:
    members = np.flatnonzero(run.groups == group)
    listed = members if len(run.groups) <= MOST_LISTED else members[:LISTED_OF_MANY]
    names = ", ".join(run.name(i) for i in listed) + (", …" if len(listed) < len(members) else "")
    confidence = float(run.confidence[members].mean()) if len(members) else None
    return [group if group >= 0 else "-1 (no signal)", len(members), confidence, names]


def groups(run: Run) -> Section:
    rows = [group_row(run, g) for g in [*range(run.k), *([-1] if (run.groups < 0).any() else [])]]
    return Section("Groups", [Table(("group", "nodes", "confidence", "members"), rows,
                                    f"All {run.k} groups" if run.k > 30 else "")])


def spectrum(run: Run) -> Section:
    block = "centred snapshots" if run.result.get("centered") else "snapshots"
    return Section("Spectrum", [Picture("spectrum", charts.spectrum(run), f"The leading singular values of the {block}."
                                        f" The dashed line marks k = {run.k}; a gap there supports that choice.")])


def embedded(run: Run) -> Section:
    if run.k == 1:
        return Section("Embedding", [Note("With one group the embedding is only a sign, so there is nothing to draw.")])
    nodes = sample.by_group(run, MOST_POINTS)
    return Section("Embedding", [Picture("embedding", embedding.embedding(run, nodes), "The unit rows of the leading "
                                         f"{run.k} singular vectors, by group, for {sample.described(run, nodes)}.")])


def covariance(run: Run) -> Section:
    nodes = sample.by_group(run, MOST_ROWS)
    source = "the snapshots in snapshots.npy" if run.snapshots is not None else (
        f"the snapshots' best rank-{run.k} approximation, rebuilt from the embedding and the singular values. It "
        "leaves out the noise, so it looks cleaner than the sample covariance and is no evidence for the groups")
    return Section("Covariance by group", [Picture(
        "covariance", matrices.covariance(run, nodes),
        f"For {sample.described(run, nodes)}, each scaled to unit variance: the covariance of {source}.")])


def model(run: Run) -> Section:
    parts: list[Part]
    if run.omega is not None:
        parts = [Picture("omega", matrices.affinity(run.omega, "probability of an edge"),
                         "Ω: the estimated probability of an edge between a node of one group and one of another.")]
    elif run.omega_relative is not None:
        parts = [Picture("omega", matrices.affinity(run.omega_relative, "relative to the density"),
                         "Ω divided by the network's density, which is not known: -degree or -density gives it.")]
    else:
        parts = [Note("Ω was not estimated; the warnings say why.")]
    rows = [[name, *(with_error(pair.get(key), run.part("standard_errors", name).get(key)) for key in "ab")]
            for name in run.part("estimates") for pair in [run.part("estimates", name)] if pair]
    if rows:
        parts += [Note("As a planted partition, with probability a/n inside a group and b/n between groups (± is a "
                       "standard error):"), Table(("estimator", "a", "b"), rows)]
    else:
        parts.append(Note("The planted partition's a and b were not estimated."))
    return Section("Model", parts)


def confidence(run: Run) -> Section:
    known = np.flatnonzero(np.isfinite(run.confidence) & (run.groups >= 0))
    if not len(known):
        return Section("Confidence", [Note("labels.csv holds no confidences. -method refined gives them.")])
    values = run.confidence[known]
    doubtful = known[np.argsort(values, kind="stable")[:MOST_DOUBTFUL]]
    rows = [(run.name(i), int(run.groups[i]), float(run.confidence[i])) for i in doubtful]
    return Section("Confidence", [
        Picture("confidence", charts.confidences(values), "The estimated probability that a node's group is right. "
                f"{int((values > 0.9).sum()):,} of {len(values):,} nodes are above 0.9."),
        Table(("node", "group", "confidence"), rows, "The least certain nodes")])


def cost(run: Run) -> Section:
    seconds = {stage: value for stage in STAGES for value in [run.part("seconds").get(stage)]
               if isinstance(value, (int, float)) and 0 < value < math.inf}
    peak = run.result.get("peak_bytes")
    memory = f", with a peak of {peak / 1e6:,.0f} MB in all" if isinstance(peak, int) else ""
    caption = f"Wall time by stage, on {shown(run.result.get('ranks'))} rank(s){memory}."
    options = [(f"-{name}", value if isinstance(value, bool) else str(value))
               for name, value in run.part("options").items()]
    return Section("Time and options", [
        Picture("times", charts.stage_times(seconds), caption) if seconds else Note("No times were recorded."),
        Table(("option", "value"), options,
              f"The options of blindsbm {shown(run.result.get('version'))} {run.result.get('command', '')}")])


def run_sections(run: Run) -> list[Section]:
    return [section(run) for section in (summary, groups, spectrum, embedded, covariance, model, confidence, cost)]
