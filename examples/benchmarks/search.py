"""How near a grid search over the trimming ends to the clean consensus, on real populations.

Each folder on the command line is a source of populations.
"""

import sys
import warnings

import numpy as np
from _common import header, row
from _populations import as_long_as, populations
from sklearn.model_selection import GridSearchCV, KFold

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.metrics import consensus_scorer, paired_distances
from sklearn_rankdepth.models import Mallows

THRESHOLDS = [{"threshold": [one]} for one in (0.4, 0.45, 0.5, 0.55, 0.6)]
WITH_AUTO = [{"trim": [0]}, {"trim": ["auto"]}, *THRESHOLDS]
MEDIAN = DepthTrimmingMedian(trim=0, unranked="last", effort=0.1, path_steps=0)


def least_trimming(results):
    """The first candidate that is within a standard error of the best."""
    means = np.nan_to_num(results["mean_test_score"])
    error = results["std_test_score"][means.argmax()] / np.sqrt(5 - 1)
    return int(np.argmax(means >= means.max() - error))


def searches(X):
    """The estimator that each way of searching chooses. One search gives all the scores."""
    scoring = {a: consensus_scorer(unranked="last", average=a) for a in ("nearest", "median")}
    folds = KFold(5, shuffle=True, random_state=0)
    results = (
        GridSearchCV(MEDIAN, WITH_AUTO, scoring=scoring, cv=folds, refit=False).fit(X).cv_results_
    )
    nearest, median = (np.nan_to_num(results[f"mean_test_{name}"]) for name in scoring)
    by_median = {f"{kind}_test_score": results[f"{kind}_test_median"] for kind in ("mean", "std")}
    chosen = {
        "No trimming": 0,
        '`trim="auto"`, with no search': 1,
        "Thresholds, by `score`": np.where(np.arange(len(nearest)) == 1, 0, nearest).argmax(),
        'Also `"auto"`, by `score`': nearest.argmax(),
        'Also `"auto"`, by `average="median"`': median.argmax(),
        "The same, taking the least trimming": least_trimming(by_median),
    }
    base = MEDIAN.get_params()
    fits = {
        k: DepthTrimmingMedian(**base | results["params"][k]).fit(X) for k in set(chosen.values())
    }
    return {name: fits[k] for name, k in chosen.items()}


def compare(source):
    rng, found = np.random.default_rng(0), {}
    samples = populations(source, most=30)
    for X in samples:
        clean = MEDIAN.fit(X).median_
        for share, phi in (0, 1), (0.2, 0.3), (0.35, 0.3), (0.3, 1):
            orders = Mallows(-clean, phi).sample(round(len(X) * share / (1 - share)) or 1, rng)
            mixed = np.vstack([X, as_long_as(X, orders, rng)]) if share else X
            for name, fit in searches(mixed).items():
                figures = [paired_distances(fit.median_, clean)]
                figures += [] if share else [100 * np.mean(~fit.support_)]
                found.setdefault(name, []).extend(figures)
    columns = "Clean", "Clean voters dropped, %", "20% reversed", "35% reversed", "30% random"
    header(f"Swaps off, in {len(samples)} populations", *columns)
    for name, figures in found.items():
        row(name, *(f"{mean:.1f}" for mean in np.reshape(figures, (len(samples), -1)).mean(axis=0)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for folder in sys.argv[1:]:
        compare(folder)
