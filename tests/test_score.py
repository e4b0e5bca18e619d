"""Scores equal SciPy's and scikit-learn's."""
import json

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from reference import overlap


def score(blindsbm, labels, truth, ranks=1):
    for name, groups in (("labels", labels), ("truth", truth)):
        (blindsbm.folder / name).write_text("node,group\n" + "".join(f"{i},{g}\n" for i, g in enumerate(groups)))
    return json.loads(blindsbm("score -labels labels -truth truth", ranks=ranks).stdout)


@pytest.mark.parametrize("found, true, ranks", [(2, 2, 1), (3, 8, 2), (9, 4, 3), (40, 40, 7), (1, 3, 1)])
def test_random_partitions(blindsbm, found, true, ranks):
    random = np.random.default_rng(found)
    truth = random.integers(true, size=500)
    labels = np.where(random.random(500) < 0.1, truth % found, random.integers(found, size=500))
    labels[:5] = -1
    scores, chance = score(blindsbm, labels, truth, ranks), np.bincount(truth).max() / 500
    assert scores == pytest.approx({"overlap": overlap(labels, truth), "ari": adjusted_rand_score(truth, labels),
                                    "accuracy": chance + overlap(labels, truth) * (1 - chance),
                                    "nmi": normalized_mutual_info_score(truth, labels)}, abs=1e-12)


def test_the_matching_is_optimal_where_greed_is_not(blindsbm):
    labels, truth = [0] * 9 + [1] * 4, [0] * 5 + [1] * 4 + [0] * 4
    assert score(blindsbm, labels, truth)["accuracy"] == pytest.approx(8 / 13)


def test_one_true_group_has_no_overlap(blindsbm):
    assert score(blindsbm, [0, 0, 0], [0, 0, 0]) == {"overlap": None, "accuracy": 1, "ari": 1, "nmi": 1}
