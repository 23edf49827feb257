"""Store the next format version: objects of every public kind, with the answers they give."""

import pickle
from pathlib import Path

import numpy as np

import sklearn_rankdepth as rd
from sklearn_rankdepth import consensus, models, regions


def stored():
    """(object, method, arguments) for each use that a later release must still serve."""
    mallows = models.Mallows([2, 1, 4, 3, 5], 0.7)
    X, y = mallows.sample(30, 0), np.arange(30) % 2
    partial = np.where(X > 3, np.nan, X)
    uses = [
        (rd.RankingDepth(metric=metric).fit(X), "transform", [X])
        for metric in ("kendall", "footrule", "hamming", "spearman", "cayley", "ulam")
    ]
    median = rd.DepthTrimmingMedian(recompute=True).fit(X)
    detector = rd.DepthOutlierDetector(locality=0.5).fit(X)
    test = rd.DepthHomogeneityTest(n_resamples=99, random_state=0).fit(X, y)
    distribution = regions.DepthDistribution.from_sample(X, random_state=0)
    ballots = ["a > b = c", "c > a"]
    return [
        *uses,
        (rd.RankingDepth(unranked="ignore").fit(partial), "score_samples", [partial]),
        *((median, method, [X]) for method in ("predict", "transform", "score_samples")),
        (detector, "decision_function", [X]),
        (detector, "pvalues", [X]),
        (detector, "loo_depth", []),
        (test, "transform", [X]),
        (test, "differs_in", [0.999]),
        (rd.DepthTrimmingSampler().fit(X), "fit_resample", [X, X]),
        (rd.RankingEncoder().fit(ballots), "transform", [ballots]),
        (models.MallowsMixture(2, random_state=0).fit(X), "predict_proba", [X]),
        (models.Mallows.fit(X), "logpmf", [X]),
        (models.PlackettLuce.fit(X), "logpmf", [X]),
        (models.MallowsBradleyTerry([1, 2, 3, 4, 5]), "depth", [X]),
        (consensus.PairwiseComparisons(X[:, :2]), "depth", [X]),
        (distribution, "quantile", [0.3]),
        (distribution.region(0.5), "contains", [X]),
    ]


if __name__ == "__main__":
    folder = Path(__file__).parent
    version = len(list(folder.glob("format-*.pickle"))) + 1
    cases = [(one, name, args, getattr(one, name)(*args)) for one, name, args in stored()]
    (folder / f"format-{version}.pickle").write_bytes(pickle.dumps(cases, protocol=5))
