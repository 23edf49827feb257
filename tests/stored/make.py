"""Store the next format version: objects of every public kind, with the answers they give."""

import pickle
from pathlib import Path

import numpy as np
from scipy import sparse

import sklearn_rankdepth as rd
from sklearn_rankdepth import consensus, metrics, models, regions

READ = "__getattribute__"  # the "method" that reads an attribute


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
        *trimmed_automatically(),
        *of_many_items(),
        *of_raters(),
        *of_intervals_and_covariates(),
        *of_tasks_and_baselines(),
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


def trimmed_automatically():
    honest = models.Mallows(range(8), 0.6).sample(150, 0)
    with_bloc = np.vstack([honest, np.tile([8, 3, 7, 1, 6, 2, 5, 4], (50, 1))])
    pushed = models.Mallows(range(8), 0.6).sample(400, 0)
    pushed[:120, 6] = 0
    for X in with_bloc, pushed:
        median = rd.DepthTrimmingMedian(trim="auto").fit(X)
        yield median, "predict", [X]
        yield median, READ, ["pairwise_matrix_"]
        yield median.blocs_[0], READ, ["median"]
    yield rd.DepthTrimmingSampler(trim="auto").fit(with_bloc), READ, ["sample_indices_"]
    yield models.MallowsMixture("auto").fit(with_bloc), "predict_proba", [with_bloc]


def of_many_items():
    """Lists of five items among 300, whose summaries keep only the ranked cells."""
    rng = np.random.default_rng(0)
    lists = np.zeros((12, 300))
    for row in lists:
        row[rng.choice(20, 5, replace=False)] = range(1, 6)
    X, y = sparse.csr_array(lists), np.arange(12) % 2
    for metric in "kendall", "footrule", "rbo", metrics.RBO(p=0.8):
        yield rd.RankingDepth(metric=metric, unranked="last").fit(X), "score_samples", [X]
    detector = rd.DepthOutlierDetector(unranked="last", ties="ignore").fit(X)
    yield detector, "decision_function", [X]
    yield detector, "loo_depth", []
    yield rd.DepthTrimmingMedian(unranked="last", path_steps=2).fit(X), "predict", [X]
    test = rd.DepthHomogeneityTest(n_resamples=19, random_state=0, unranked="last").fit(X, y)
    yield test, "differing_pairs", [0.5]
    yield test, "transform", [X]


def of_raters():
    X, raters = models.Mallows([2, 1, 4, 3], 0.5).sample(24, 0), np.arange(24) % 6
    test = rd.DepthHomogeneityTest(n_resamples=99, random_state=0)
    yield test.fit(X, raters % 2, raters=raters), READ, ["pair_pvalues_"]
    yield rd.DepthTrimmingMedian(aggregator="strength").fit(X), READ, ["strengths_"]
    yield rd.rater_depth(X, raters), READ, ["depth"]
    yield consensus.strengths(X), "ahead", []
    yield rd.RankingDepth(ties="ignore").fit(X // 2), "score_samples", [X // 2]


def of_intervals_and_covariates():
    X, age = models.Mallows([2, 1, 4, 3], 0.5).sample(40, 0), np.linspace(20, 70, 40)
    intervals = rd.DepthTrimmingMedian(trim=0).rank_intervals(X, n_resamples=20, random_state=0)
    yield intervals, "ahead", []
    yield intervals, READ, ["tiers"]
    yield intervals, READ, ["rank_shares"]
    yield consensus.margin_of_victory(X), READ, ["n_rankings"]
    yield rd.PairwiseEncoder().fit(X), "transform", [X]
    yield rd.DepthTrimmingMedian(trim=0).fit(X), "predict", [X]
    result = rd.covariate_test(X, {"age": age}, n_resamples=99, random_state=0)
    yield result, READ, ["pvalues"]
    yield result.moves(1)[0], READ, ["rise"]
    adjusted = consensus.strengths(X, features={"n": np.random.default_rng(0).random(X.shape)})
    yield adjusted, READ, ["tiers"]
    yield adjusted.effects["n"], READ, ["estimate"]
    yield rd.RankingReport(X, covariates={"age": age}), "to_csv", []


def of_tasks_and_baselines():
    X = models.Mallows([2, 1, 4, 3], 0.5).sample(48, 0)
    raters, tasks = np.arange(48) % 8, np.arange(48) // 8
    detector = rd.DepthOutlierDetector(method="mahalanobis").fit(X)
    yield detector, "decision_function", [X]
    yield detector, "pvalues", [X[:5]]
    yield detector, "loo_depth", []
    yield detector.explain(X[0]).top_items()[0], READ, ["cost"]
    gaps = consensus.strengths(X, raters=raters, tasks=tasks, baseline=2)
    yield gaps, "ahead", []
    yield gaps, "win_probabilities", []
    yield gaps, READ, ["low"]
    yield rd.rater_depth(X, raters, tasks=tasks), READ, ["depth"]
    test = rd.DepthHomogeneityTest(n_resamples=99, random_state=0).fit(X, X[:, 0] < X[:, 1])
    yield test.differing_pairs()[0], READ, ["pvalue"]
    yield rd.RankingReport(X, rater=raters, task=tasks), "to_csv", []


if __name__ == "__main__":
    folder = Path(__file__).parent
    version = len(list(folder.glob("format-*.pickle"))) + 1
    cases = [(one, name, args, getattr(one, name)(*args)) for one, name, args in stored()]
    (folder / f"format-{version}.pickle").write_bytes(pickle.dumps(cases, protocol=5))
