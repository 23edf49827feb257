"""Mean Kendall distance from the true centre, by method; and the coverage of rank intervals."""

import warnings

import numpy as np
from _common import header, row
from sklearn.model_selection import GridSearchCV

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.metrics import paired_distances
from sklearn_rankdepth.models import MallowsMixture

REPEATS = 50
SAMPLES = {
    "12 items: 10,000 at 0.9, 2,000 reversed at 0.4": ((10_000, 2000, 12), {"phi": 0.9}),
    "10 items: 600 at 0.6, 400 reversed at 0.3": ((600, 400), {"phi": 0.6, "outlier_phi": 0.3}),
    "10 items: 200 at 0.85, clean": ((200, 0), {"phi": 0.85}),
    "10 items: 800 at 0.7, 200 identical": ((800, 200), {"outliers": "bloc", "outlier_phi": 0}),
    "10 items: 800 at 0.7, a bloc of 200 at 0.1": (
        (800, 200),
        {"outliers": "bloc", "outlier_phi": 0.1},
    ),
}


def trimmed(**options):
    return lambda X: DepthTrimmingMedian(path_steps=0, **options).fit(X).median_


def searched(X):
    grid = {"threshold": [0.0, 0.4, 0.45, 0.48, 0.5]}
    return GridSearchCV(DepthTrimmingMedian(path_steps=0), grid).fit(X).best_estimator_.median_


METHODS = {
    "Borda": trimmed(trim=0, aggregator="borda"),
    "Kemeny": trimmed(trim=0),
    "Algorithm 1": trimmed(trim="transitive"),
    "with `recompute`": trimmed(trim="transitive", recompute=True),
    "Default": trimmed(),
    "Grid search": searched,
    "Largest of two camps": lambda X: MallowsMixture(2, random_state=0).fit(X).centers_[0],
}


def accuracy():
    header("Sample (Mallows φ)", *METHODS)
    for name, (sizes, options) in SAMPLES.items():
        surveys = [make_contaminated(*sizes, **options, random_state=s) for s in range(REPEATS)]
        errors = [
            [paired_distances(m(s.data), s.center) for m in METHODS.values()] for s in surveys
        ]
        row(name, *(f"{error:.2f}" for error in np.mean(errors, axis=0)))


def coverage():
    header("Sample of 6 items", "`trim`", "Coverage", "Worst item", "Mean width")
    for sizes, phi, trim in [
        ((30, 0), 0.7, 0.0),
        ((30, 0), 0.7, 0.3),
        ((200, 0), 0.9, 0.0),
        ((200, 0), 0.9, 0.3),
        ((160, 40), 0.7, 0.3),
    ]:
        covered, widths = [], []
        for seed in range(200):
            survey = make_contaminated(*sizes, 6, phi=phi, random_state=seed)
            model = DepthTrimmingMedian(trim=trim)
            found = model.rank_intervals(survey.data, n_resamples=200, random_state=seed)
            inside = (found.low <= survey.center) & (survey.center <= found.high)
            covered.append(inside[np.argsort(survey.center)])
            widths.append(found.high - found.low + 1)
        name = f"{sizes[0]} at {phi}" + (f", {sizes[1]} reversed at 0.4" if sizes[1] else "")
        row(name, trim, np.mean(covered), np.mean(covered, axis=0).min(), np.mean(widths))


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    accuracy()
    coverage()
