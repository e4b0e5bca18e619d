"""The parts of quality.py that concern data which the program did not simulate. Each takes its Study."""
import csv
import itertools

import numpy as np
from sklearn.metrics import adjusted_rand_score

import imperfect

PEERS = ("kmeans", "gmm", "ward", "spectral", "leiden")
SEEDS = (1, 2, 3)


def table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sets(study):
    """For each set of real signals: its name, block and groups, and the options that go with it."""
    for row in table(study.options.data / "signals/index.csv"):
        folder = study.options.data / "signals" / row["name"]
        truth = np.array([int(node["group"]) for node in table(folder / "truth.csv")])
        yield row["name"], np.load(folder / "snapshots.npy"), truth, "-standardize" * (row["standardize"] == "1"), \
            int(row["groups"])


def infer(study, X, options, output="real"):
    return imperfect.infer(study.program, X, f"{options} -quiet", output=output, timeout=None)


def real(study):
    """Every other set, from the first, was used to choose the constants. The peers' scores come with the data."""
    peers = {(row["name"], row["k"]): row for row in table(study.options.data / "signals/peers.csv")}
    scores, lost = {"auto": [], "given": []}, 0
    print(f"{'ARI':16}{'k':>8}{'ours':>10}", *(f"{peer:>9}" for peer in PEERS))
    for name, X, truth, options, groups in sets(study):
        for k, option in (("given", f"-groups {groups}"), ("auto", "")):
            found = [infer(study, X, f"{options} {option} -seed {seed}").groups() for seed in SEEDS]
            row = [np.mean([adjusted_rand_score(truth, labels) for labels in found]),
                   *(float(peers[name, k][peer]) for peer in PEERS)]
            scores[k].append(row)
            print(f"{name:16}{k:>6}{found[0].max() + 1:3}", *(f"{score:9.3f}" for score in row), flush=True)
        lost += scores["given"][-1][0] > 0.25 and any(labels.max() == 0 for labels in found)
    for k, target in (("auto", 0.43), ("given", 0.48)):
        rows = np.array(scores[k])
        for half, part in (("all", rows), ("tuning half", rows[0::2]), ("other half", rows[1::2])):
            ours, *theirs = part.mean(axis=0)
            study.report(f"mean ARI, k {k}, {half}", ours, low=target if half == "all" else -np.inf,
                         note=" ".join(f"{peer} {score:.3f}" for peer, score in zip(PEERS, theirs)))
    study.report("sets above 0.25 with k given that get k = 1", lost, high=0)


def halves(study):
    random = np.random.default_rng(study.options.seed)
    for given, split in itertools.product((True, False), ("random", "first and second")):
        kept, nodes = [], 0
        for _, X, _, options, groups in sets(study):
            order = random.permutation(X.shape[1]) if split == "random" else np.arange(X.shape[1])
            if len(order) // 2 <= groups:
                continue
            one, other = (infer(study, X[:, np.sort(part)], options + f" -groups {groups}" * given, f"half{number}")
                          for number, part in enumerate(np.array_split(order, 2)))
            kept += [*imperfect.kept_if_confident(one, other), *imperfect.kept_if_confident(other, one)]
            nodes += 2 * len(X)
        study.report(f"confident nodes that keep their group: {split} halves, k {'given' if given else 'found'}",
                     np.mean(kept), low=0.9, note=f"{len(kept) / nodes:.0%} of the nodes are confident")


def nulls(study):
    random = np.random.default_rng(study.options.seed)
    for kind in ("white noise", "one factor", "graph"):
        shares = {nodes: np.mean([infer(study, imperfect.without_groups(random, kind, nodes, samples), "")
                                  .json()["groups"] == 1 for samples in (20, 50, 200) * trials])
                  for nodes, trials in ((50, 14), (150, 7), (1000, 3), (5000, 2))}
        study.report(f"k = 1, at the worst n: {kind}", min(shares.values()), low=0.95,
                     note=" ".join(f"{nodes}:{share:.2f}" for nodes, share in shares.items()))


def departures(study):
    """(the options, the least overlap, the largest error of omega, the least share with the right k)"""
    gaps = ("", 0.99, 0.035, 0.9)
    cases = {"1% missing": gaps, "10% missing": gaps, "50% missing": gaps, "late starts": ("", 0.99, None, 0.9),
             "wild cells": ("", 0.99, None, 0.9), "unequal ages": ("", 0.99, None, 0.9),
             "many graphs": ("", 0, None, 0.9), "rank 15": ("", 0, None, 0.9),
             "unequal noise": ("-groups 3", 0.82, None, None), "core": ("-groups 2", 0.99, None, None),
             "rank 2": ("-groups 3", 0.92, None, None)}
    random = np.random.default_rng(study.options.seed)
    for case, (options, least, error, right) in cases.items():
        trials = []
        for _ in range(20):
            X, truth, relative = imperfect.snapshots(random, case)
            found = infer(study, X, f"{options} -time 6 -degree 30")
            trials.append((imperfect.overlap(found.groups(), truth), imperfect.relative_error(found, truth, relative),
                           found.json()["groups"] == len(relative)))
        overlaps, errors, counted = np.array(trials).T
        study.report(f"{case}: overlap", overlaps.mean(), low=least, note=f"least {overlaps.min():.3f}")
        if error:
            study.report(f"{case}: error of omega", np.nanmean(errors), high=error)
        if right:
            study.report(f"{case}: k right", counted.mean(), low=right)


REAL = (real, halves, nulls, departures)
