"""How well each detector finds planted rankings, by AUC, and what Mahalanobis depth costs.

Each folder on the command line is a source of real populations. With none, the populations are
simulated, and the cost is measured.
"""

import sys
import warnings
from functools import partial

import numpy as np
from _common import header, peak_memory, race, row, uniform
from _populations import as_long_as, populations
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from sklearn_rankdepth import DepthOutlierDetector, DepthTrimmingMedian, PairwiseEncoder
from sklearn_rankdepth.models import Mallows

CENTER = np.arange(10)
SETTINGS = {
    '`method="mahalanobis"`': {"method": "mahalanobis"},
    "The default": {},
    '`ties="ignore"`': {"ties": "ignore"},
    "`locality=0.25`": {"locality": 0.25},
}


def by_depth(X, **options):
    return DepthOutlierDetector(unranked="last", **options).fit(X).score_samples(X)


def by_forest(X):
    signs = PairwiseEncoder(unranked="last", sparse_output=False).fit_transform(X)
    return IsolationForest(random_state=0).fit(signs).score_samples(signs)


def aucs(honest, planted):
    X = np.vstack([honest, planted])
    scores = [*(by_depth(X, **options) for options in SETTINGS.values()), by_forest(X)]
    return [roc_auc_score(np.arange(len(X)) < len(honest), score) for score in scores]


def camps(rng, centers, sizes):
    return np.vstack([Mallows(c, 0.5).sample(n, rng) for c, n in zip(centers, sizes, strict=True)])


def simulated():
    header("Honest rankings, with 5% random ones", *SETTINGS, "IsolationForest")
    for name, draw in {
        "One camp": lambda rng: camps(rng, [CENTER], [950]),
        "Two opposed camps, of equal size": lambda rng: camps(rng, [CENTER, -CENTER], [475, 475]),
        "An opposed camp of 15%": lambda rng: camps(rng, [CENTER, -CENTER], [800, 150]),
        "Camps of 50, 30 and 15%": lambda rng: camps(rng, uniform(3, 10, rng), [500, 300, 150]),
    }.items():
        found = [
            aucs(draw(rng), uniform(50, 10, rng)) for rng in map(np.random.default_rng, range(20))
        ]
        row(name, *(f"{auc:.3f}" for auc in np.mean(found, axis=0)))


def plantings(X, rng):
    """Planted rankings are as long as the honest ones."""
    n_items = X.shape[1]
    reverse = -DepthTrimmingMedian(trim=0, unranked="last").fit(X).median_

    def plant(share, center, phi):
        size = round(len(X) * share / (1 - share))
        return as_long_as(X, Mallows(center, phi).sample(size, rng), rng)

    one_answer = plant(0.05, rng.permutation(n_items), 1)[:1]
    return {
        "5% random": plant(0.05, reverse, 1),
        "A reversed bloc of 5%": plant(0.05, reverse, 0.3),
        "A reversed bloc of 10%": plant(0.1, reverse, 0.3),
        "A reversed bloc of 20%": plant(0.2, reverse, 0.3),
        "A bloc of 5% round a random order": plant(0.05, rng.permutation(n_items), 0.3),
        "10% copies of one random answer": one_answer.repeat(len(X) // 9, axis=0),
    }


def real(source):
    rng, found, flagged = np.random.default_rng(0), {}, []
    for X in populations(source):
        planted = plantings(X, rng)
        for name, rows in planted.items():
            found.setdefault(name, []).append(aucs(X, rows))
        both = np.vstack([X, planted["5% random"]])
        labels = DepthOutlierDetector(method="mahalanobis", unranked="last").fit_predict(both)
        flagged.append([np.mean(labels[: len(X)] < 0), np.mean(labels[len(X) :] < 0)])
    header(f"Planted in {len(flagged)} populations", *SETTINGS, "IsolationForest")
    for name, values in found.items():
        row(name, *(f"{auc:.3f}" for auc in np.mean(values, axis=0)))
    print(
        "\nThe automatic cut flags {:.1%} of the honest, {:.1%} of the random.".format(
            *np.mean(flagged, axis=0)
        )
    )


def cost():
    header("Time at 10,000×10, as a share of IsolationForest's", "Peak memory at 10⁶×10")
    mahalanobis, X = partial(by_depth, method="mahalanobis"), Mallows(CENTER, 0.7).sample(10**6, 0)
    _, (ours, forest) = race(partial(mahalanobis, X[:10_000]), partial(by_forest, X[:10_000]))
    row(f"{ours / forest:.2f}", f"{peak_memory(partial(mahalanobis, X)):.0f} MiB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with threadpool_limits(1):
        for folder in sys.argv[1:]:
            real(folder)
        if not sys.argv[1:]:
            simulated()
            cost()
