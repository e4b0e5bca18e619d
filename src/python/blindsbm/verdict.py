"""What was found and how far to trust it, in one sentence."""
from __future__ import annotations

import numpy as np

from .arrays import Integers
from .result import Result

SURE = 0.9  # the confidence above which the manual calls a node's group certain
# The shares of such nodes from which the partition as a whole is called firm, and firm in part.
FIRM, PARTLY_FIRM = 0.9, 0.5
# Another number of groups is worth a mention from this share of the chosen one's score.
RIVAL, MOST_RIVALS = 0.9, 2


def rated_nodes(result: Result) -> Integers:
    """Those with a confidence. Release 1.0 gave the nodes of a single group a confidence of 1, which means nothing."""
    return np.flatnonzero(np.isfinite(result.confidence) & (result.labels >= 0) & (result.k > 1))


def groups_were_given(result: Result) -> bool:
    options = result.part("options")
    told_by_model = result.get("command") == "run" and bool(result.get("model")) and not options.get("blind")
    return not options.get("blind") and (isinstance(options.get("groups"), int) or
                                         (told_by_model and "groups" not in options))


def rivals(result: Result) -> list[int]:
    scores = {each["groups"]: each.get("score") or 0 for each in result.get("candidates") or []}
    chosen = scores.pop(result.k, 0)
    return sorted([k for k, score in scores.items() if score >= RIVAL * chosen > 0][:MOST_RIVALS])


def finding(result: Result) -> str:
    nodes = f"{len(result.labels):,} nodes"
    if groups_were_given(result):
        return (f"The {nodes} were split into the {result.k} groups that were asked for" if result.k > 1 else
                f"The {nodes} were kept in one group, as was asked for")
    if result.k == 1:
        return f"No groups were found among the {nodes}, though weak ones may show in more samples"
    others = " or ".join(map(str, rivals(result)))
    return f"The {nodes} fall into {result.k} groups" + (f" ({others} fit nearly as well)" if others else "")


def trust(result: Result) -> str:
    rated = rated_nodes(result)
    if not len(rated):
        return "" if result.k == 1 else ", with no measure of how certain they are"
    sure, total = int((result.confidence[rated] > SURE).sum()), int(result.sizes.sum())
    # Rounded down, so that only all nodes are 100%.
    share = "every node is" if sure == total else f"{100 * sure // total}% of the nodes are"
    if sure >= FIRM * total:
        return f", and the split is firm: {share} placed with a confidence above {SURE}"
    if sure >= PARTLY_FIRM * total:
        return f", and the groups have firm cores but loose edges: {share} placed with a confidence above {SURE}"
    share = "no node is" if not sure else f"only {sure:,} of the nodes {'is' if sure == 1 else 'are'}"
    return f", but take the split as a rough guide: {share} placed with a confidence above {SURE}"


def verdict(result: Result) -> str:
    if result.is_doubtful and result.affinity is not None:
        caveat = "; the fit of the model is doubtful, so do not rely on Ω"
    else:
        count = len(result["warnings"])
        caveat = "" if not count else "; see the warning" if count == 1 else f"; see the {count} warnings"
    return f"{finding(result)}{trust(result)}{caveat}."
