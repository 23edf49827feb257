import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, TIE_METRICS, ranks, to_sparse, uniform
from scipy.stats import kendalltau
from sklearn import config_context
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sklearn_rankdepth import DepthTrimmingMedian, DepthTrimmingSampler, RankingDepth, metrics
from sklearn_rankdepth._backend import _distances
from sklearn_rankdepth._utils import _memory
from sklearn_rankdepth.models import Mallows


@pytest.mark.parametrize("n_items", [2, 5, 33, 130])
@pytest.mark.parametrize("metric", METRICS)
def test_distances_equal_their_definitions(metric, n_items):
    X, Y = uniform(3, n_items, 1), uniform(3, n_items, 2)
    Y[0] = X[0]
    expected = np.array([[slow.distance(x, y, metric) for y in Y] for x in X])
    np.testing.assert_allclose(metrics.pairwise_distances(X, Y, metric=metric), expected)
    np.testing.assert_allclose(metrics.paired_distances(X, Y, metric=metric), np.diag(expected))


@pytest.mark.parametrize("n_items", [5, 40])
@pytest.mark.parametrize("metric", TIE_METRICS)
def test_ties_and_unranked_last(metric, n_items):
    X = np.random.default_rng(0).choice([-1.5, 0, 2, 1e300, np.nan], (5, n_items))
    expected = [[slow.distance(x, y, metric) for y in X] for x in X]
    found = metrics.pairwise_distances(X, metric=metric, unranked="last")
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("n_items", [2, 3, 4, 5])
def test_max_distance_is_reached_and_never_passed(metric, n_items):
    everything = metrics.pairwise_distances(slow.all_rankings(n_items), metric=metric)
    assert everything.max() == metrics.max_distance(n_items, metric=metric)


def test_kendall_agrees_with_scipy():
    a, b = uniform(2, 300)
    distance = metrics.paired_distances(a, b, normalize=True)
    assert 1 - 2 * distance == pytest.approx(kendalltau(a, b).statistic)


def test_many_tiles():
    X, Y = uniform(300, 12, 1), uniform(1500, 12, 2)
    for metric in METRICS:
        everything = metrics.pairwise_distances(X, Y, metric=metric)
        last = metrics.paired_distances(X[-1], Y, metric=metric)
        np.testing.assert_array_equal(everything[-1], last)


def test_ignore_compares_shared_pairs_only():
    X = ranks("ABCD", "BA", "CD", "ABD")
    expected = [[0, 6, 0, 0], [6, 0, 3, 6], [0, 3, 0, 3], [0, 6, 3, 0]]
    np.testing.assert_array_equal(metrics.pairwise_distances(X, unranked="ignore"), expected)
    np.testing.assert_array_equal(metrics.paired_distances(X, X[1], unranked="ignore"), expected[1])


def test_frames_with_other_items_are_refused():
    frame = pd.DataFrame([[1, 2, 3]], columns=list("abc"))
    for other in (frame[["b", "a", "c"]], frame[["b", "a", "c"]].iloc[0]):
        with pytest.raises(ValueError, match="same items in the same columns"):
            metrics.paired_distances(frame, other)
    with pytest.raises(ValueError, match="pairwise_distances"):
        metrics.paired_distances(uniform(2, 3), uniform(3, 3))


def test_closeness_scorer_in_cross_validation():
    features = np.tile([[0.0], [1.0]], (10, 1))
    y = np.tile(ranks("ABC", "CBA"), (10, 1))
    scorer = metrics.closeness_scorer()
    assert cross_val_score(KNeighborsRegressor(1), features, y, scoring=scorer).min() == 1


def test_consensus_score_takes_the_nearest_share():
    X = ranks("ABC", "BAC", "CBA")
    assert metrics.consensus_score(X, X[0]) == pytest.approx(1 - (0.5 / 3) / 1.5)
    assert metrics.consensus_score(X, X[0], locality=1) == pytest.approx(1 - 4 / 9)
    assert metrics.consensus_score(X, X[0], sample_weight=[1, 3, 0]) == pytest.approx(5 / 6)


@pytest.mark.parametrize("p", [0.5, 0.9, 0.999])
def test_rbo_is_one_minus_rank_biased_overlap(p):
    X, metric = uniform(12, 9), metrics.RBO(p)
    expected = [[slow.overlap_distance(a, b, p) for b in X] for a in X]
    np.testing.assert_allclose(metrics.pairwise_distances(X, metric=metric), expected, atol=1e-11)
    np.testing.assert_allclose(
        metrics.paired_distances(X, X[0], metric=metric), expected[0], atol=1e-11
    )
    largest = slow.overlap_distance(range(9), range(9, 0, -1), p)
    assert metrics.max_distance(9, metric=metric) == pytest.approx(largest)
    depth = clone(RankingDepth(metric=metric)).fit(X).score_samples(X)
    np.testing.assert_allclose(depth, 1 - np.mean(expected, axis=1) / largest, atol=1e-11)


def test_rbo_of_ties_and_lists():
    X = np.random.default_rng(0).choice([1, 2, 3, np.nan], (15, 6))
    found = metrics.pairwise_distances(X, metric="rbo", unranked="last")
    np.testing.assert_allclose(
        found, [[slow.distance(a, b, "rbo") for b in X] for a in X], atol=1e-11
    )
    assert found.max() <= metrics.max_distance(6, metric="rbo")
    local = RankingDepth(metric="rbo", unranked="last", locality=0.4).fit(X).score_samples(X)
    np.testing.assert_allclose(local, [slow.local_depth(x, X, 0.4, "rbo") for x in X], atol=1e-10)
    # Webber et al.: at p = 0.9, the first ten places carry 86% of the weight.
    lists = np.full((2, 5000), np.nan)
    lists[0, :10] = lists[1, 10:20] = range(10)
    apart = metrics.paired_distances(*lists, metric="rbo", unranked="last")
    assert apart == pytest.approx(0.8556, abs=0.001)


def test_rbo_depth_in_a_model():
    model, everything = Mallows([2, 1, 4, 3], 0.6), slow.all_rankings(4)
    expected = slow.depth([[1, 1, 2, 3]], everything, "rbo", np.exp(model.logpmf(everything)))
    np.testing.assert_allclose(model.depth([[1, 1, 2, 3]], metric="rbo"), expected)


@pytest.mark.parametrize("p", [0, 1, "0.9", np.nan])
def test_rbo_refuses_a_bad_weight(p):
    with pytest.raises(ValueError, match="p must be a number"):
        metrics.RBO(p)


@pytest.mark.parametrize("length", [4, 200])
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_kendall_between_lists_of_many_items(unranked, length):
    X = np.full((4, 300), np.nan)
    X[:, : length + 2] = uniform(4, length + 2) // 2
    X[X == 0] = np.nan
    filled = np.nan_to_num(X, nan=1000) if unranked == "last" else X
    signs = np.sign(filled[:, :, None] - filled[:, None, :])[:, *np.triu_indices(300, 1)]
    costs = np.ma.masked_invalid(np.abs(signs[:, None] - signs) / 2)
    expected = costs.mean(axis=2).filled(0.5)
    options = {"unranked": unranked, "normalize": True}
    for form in (np.asarray, to_sparse):
        rows, reverse = form(X), form(X[::-1])
        np.testing.assert_allclose(metrics.pairwise_distances(rows, **options), expected)
        np.testing.assert_allclose(metrics.paired_distances(rows, X[1], **options), expected[1])
        found = metrics.paired_distances(rows, reverse, **options)
        np.testing.assert_allclose(found, expected[::-1].diagonal())


@pytest.mark.parametrize("metric", ["cayley", "ulam"])
def test_edit_distances_of_long_rankings(metric, monkeypatch):
    X = uniform(5, 12)
    monkeypatch.setattr(_distances, "_LONG", 2)
    expected = [[slow.distance(a, b, metric) for b in X] for a in X]
    np.testing.assert_array_equal(metrics.pairwise_distances(X, metric=metric), expected)
    np.testing.assert_array_equal(metrics.paired_distances(X[0], X, metric=metric), expected[0])


def test_too_many_distances_are_refused(monkeypatch):
    monkeypatch.setattr(_memory, "memory_limit", lambda: 2**20)
    with pytest.raises(ValueError, match="between 400 and 400 rankings.*some rows at a time"):
        metrics.pairwise_distances(uniform(400, 3))


SURVEY = Mallows(range(5), 0.6).sample(30, 0)
GRID = {"trim": [0.0]}


@pytest.mark.parametrize(
    "wrap",
    [
        lambda median: GridSearchCV(median, GRID, cv=2),
        lambda median: make_pipeline(
            FunctionTransformer(np.negative),
            make_pipeline(FunctionTransformer(np.negative), "passthrough", median),
        ),
        lambda median: make_pipeline(FunctionTransformer(np.exp), GridSearchCV(median, GRID, cv=2)),
    ],
    ids=["search", "nested pipeline", "search in a pipeline"],
)
def test_the_scorer_finds_the_median_inside(wrap):
    median, options = DepthTrimmingMedian(trim=0), {"scoring": metrics.consensus_scorer(), "cv": 2}
    expected = cross_val_score(median, SURVEY, **options)
    np.testing.assert_array_equal(cross_val_score(wrap(median), SURVEY, **options), expected)
    assert expected.min() > 0.5


def test_the_scorer_passes_over_a_sampler():
    pipeline = pytest.importorskip("imblearn.pipeline")
    model = pipeline.make_pipeline(DepthTrimmingSampler(), DepthTrimmingMedian()).fit(SURVEY)
    expected = metrics.consensus_score(SURVEY, model[-1].median_)
    assert metrics.consensus_scorer()(model, SURVEY) == expected


def test_the_scorer_takes_weights_among_other_scorers():
    scorer, weights = metrics.consensus_scorer(), np.arange(30) % 4
    options = {"cv": [(np.arange(15), np.arange(15, 30))], "refit": False}
    alone, among = (
        GridSearchCV(DepthTrimmingMedian(), GRID, scoring=scoring, **options)
        .fit(SURVEY, sample_weight=weights)
        .cv_results_
        for scoring in (scorer, {"a": scorer, "b": metrics.consensus_scorer(metric="rbo")})
    )
    assert among["mean_test_a"] == alone["mean_test_score"] > 0.5


def test_the_scorer_names_what_it_needs():
    with pytest.raises(ValueError, match="RankingDepth has none"):
        metrics.consensus_scorer()(RankingDepth().fit(SURVEY), SURVEY)


@pytest.mark.parametrize("metric", ["footrule", "rbo", "spearman"])
def test_sparse_lists_have_the_distances_of_dense_ones(metric):
    X = np.full((5, 300), np.nan)
    X[:, :8] = np.where(uniform(5, 8) < 5, uniform(5, 8, seed=1) // 2, np.nan)
    options = {"metric": metric, "unranked": "last"}
    expected = np.array([metrics.paired_distances(X, row, **options) for row in X])
    found = metrics.pairwise_distances(to_sparse(X[:2]), to_sparse(X), **options)
    np.testing.assert_allclose(found, expected[:2], atol=1e-11)


def mid_quantile(values):
    levels, counts = np.unique(values, return_counts=True)
    return np.interp(0.5, (counts.cumsum() - counts / 2) / counts.sum(), levels)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_the_median_score_is_the_mid_quantile_of_agreement_on_ordered_pairs(unranked, seed):
    rng = np.random.default_rng(seed)
    X, counts = rng.integers(0, 4, (25, 4)).astype(float), rng.integers(0, 4, 25)
    X[rng.random(X.shape) < 0.3] = np.nan
    places = np.nan_to_num(X, nan=9) if unranked == "last" else X
    first, second = np.triu_indices(4, 1)
    agreed, opposed = places[:, first] < places[:, second], places[:, first] > places[:, second]
    rows = np.repeat(np.arange(25), counts * (agreed | opposed).any(axis=1))
    expected = mid_quantile(agreed[rows].sum(axis=1) / (agreed | opposed)[rows].sum(axis=1))
    options = {"average": "median", "unranked": unranked, "sample_weight": counts}
    assert metrics.consensus_score(X, [1, 2, 3, 4], **options) == pytest.approx(expected)


def test_the_median_score_on_battles_dask_and_other_metrics():
    battles = [[1, 2, np.nan]] * 7 + [[np.nan, 2, 1]] * 3 + [[1, 1, np.nan]] * 5
    options = {"average": "median", "unranked": "ignore"}
    assert metrics.consensus_score(battles, [1, 2, 3], **options) == pytest.approx(0.7)
    assert metrics.consensus_score(battles[10:], [1, 2, 3], **options) == 0.5
    lazy = pytest.importorskip("dask.array").from_array(np.array(battles), (4, 3))
    assert metrics.consensus_score(lazy, [1, 2, 3], **options) == pytest.approx(0.7)
    X = np.random.default_rng(0).random((30, 5))
    closeness = 1 - metrics.paired_distances(X, np.arange(5), metric="footrule", normalize=True)
    found = metrics.consensus_score(X, np.arange(5), metric="footrule", average="median")
    assert found == pytest.approx(mid_quantile(closeness))
    with pytest.raises(ValueError, match="locality means nothing with average='median'"):
        metrics.consensus_scorer(average="median", locality=0.3)


@pytest.mark.parametrize("name", ["sample_weight", "votes"])
def test_the_consensus_scorer_is_routed_the_weights_that_it_asks_for(name):
    X, weights = np.array([[1, 2], [1, 2], [2, 1]] * 2), np.array([1, 1, 6] * 2)
    with pytest.raises(RuntimeError, match="enable_metadata_routing"):
        metrics.consensus_scorer().set_score_request(sample_weight=False)
    with config_context(enable_metadata_routing=True):
        median = DepthTrimmingMedian(trim=0).set_fit_request(sample_weight=False)
        scorer = metrics.consensus_scorer(average="median")
        scorer.set_score_request(sample_weight=name == "sample_weight" or name)
        found = cross_val_score(median, X, scoring=scorer, cv=2, params={name: weights})
    assert found == pytest.approx([0.25, 0.25])
