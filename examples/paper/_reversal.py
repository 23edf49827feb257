"""The experiment that the Dots and Netflix examples share."""

import argparse

import matplotlib.pyplot as plt
import numpy as np

from sklearn_rankdepth import DepthTrimmingMedian, RankingDepth
from sklearn_rankdepth.consensus import median, transitivity
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.plot import DepthDisplay, TrimmingPathDisplay


def reverse_and_recover(share):
    """Reverse a random share of a file's rankings, and see whether its median comes back."""
    parser = argparse.ArgumentParser()
    parser.add_argument("path", help="a PrefLib file of complete rankings")
    parser.add_argument("--repeats", type=int, default=100)
    args, rng = parser.parse_args(), np.random.default_rng(0)
    survey = read_rankings(args.path)
    truth = median(survey.data)
    print("Median:", " > ".join(survey.feature_names[item] for item in truth.ordering))

    swaps, transitive = [], 0
    for _ in range(args.repeats):
        is_reversed = rng.permutation(len(survey.data)) < share * len(survey.data)
        X = np.where(is_reversed[:, None], -survey.data, survey.data)
        fits = [DepthTrimmingMedian(trim=trim).fit(X) for trim in (0, "transitive", 0.3)]
        swaps.append([paired_distances(fit.median_, truth.ranks) for fit in fits])
        transitive += transitivity(fits[0].pairwise_matrix_).strict
    print(f"Strictly transitive before any trimming: {transitive} of {args.repeats}")
    for name, found in zip(
        ("Untrimmed", "Algorithm 1", "Default"), np.transpose(swaps), strict=True
    ):
        print(f"{name}: right in {np.sum(found == 0)} of {args.repeats}")

    _, axes = plt.subplots(1, 3, figsize=(13, 4.2), layout="constrained")
    kind = np.where(is_reversed, "reversed", "clean")
    DepthDisplay.from_estimator(RankingDepth().fit(X), X, kind, sort=True, ax=axes[0])
    TrimmingPathDisplay.from_estimator(fits[-1], center=truth.ranks, ax=axes[1:])
    plt.show()
