"""Local depth against IsolationForest and LocalOutlierFactor on pair signs, by AUC.

Any files named on the command line get 5% of random rankings planted in them.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from _common import header, row, uniform
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import LocalOutlierFactor

from sklearn_rankdepth import DepthOutlierDetector
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import Mallows

REPEATS = 20
CENTER, PHI = np.arange(10), 0.5


def camps(rng, centers, sizes):
    return np.vstack([Mallows(c, PHI).sample(n, rng) for c, n in zip(centers, sizes, strict=True)])


SCENARIOS = {
    "5% random rankings": lambda rng: (camps(rng, [CENTER], [950]), uniform(50, 10, rng)),
    "A reversed bloc of 10%": lambda rng: (
        camps(rng, [CENTER], [900]),
        Mallows(-CENTER, 0.3).sample(100, rng),
    ),
    "Two opposed camps, 5% random": lambda rng: (
        camps(rng, [CENTER, -CENTER], [475, 475]),
        uniform(50, 10, rng),
    ),
    "Camps of 50, 30 and 15%, 5% random": lambda rng: (
        camps(rng, uniform(3, 10, rng), [500, 300, 150]),
        uniform(50, 10, rng),
    ),
}


def planted(path):
    X = np.nan_to_num(read_rankings(path).data, nan=np.inf)
    X = X[np.isinf(X).sum(axis=1) <= 1].argsort(axis=1).argsort(axis=1)
    size = min(len(X), 950)
    return lambda rng: (rng.permutation(X)[:size], uniform(max(size // 19, 2), X.shape[1], rng))


def aucs(inliers, outliers, seed):
    X = np.vstack([inliers, outliers])
    first, second = np.triu_indices(X.shape[1], 1)
    signs = np.sign(X[:, first] - X[:, second])
    scores = [DepthOutlierDetector(locality=share).fit(X).score_samples(X) for share in (1, 0.25)]
    scores.append(IsolationForest(random_state=seed).fit(signs).score_samples(signs))
    scores.append(LocalOutlierFactor().fit(signs).negative_outlier_factor_)
    return [roc_auc_score(np.arange(len(X)) < len(inliers), score) for score in scores]


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    header("Sample", "Depth", "`locality=0.25`", "IsolationForest", "LocalOutlierFactor")
    for name, draw in (SCENARIOS | {Path(p).name: planted(p) for p in sys.argv[1:]}).items():
        found = [aucs(*draw(np.random.default_rng(seed)), seed) for seed in range(REPEATS)]
        row(name, *(f"{auc:.3f}" for auc in np.mean(found, axis=0)))
