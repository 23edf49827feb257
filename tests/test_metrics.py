import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, TIE_METRICS, ranks, uniform
from scipy.stats import kendalltau
from sklearn.model_selection import cross_val_score
from sklearn.neighbors import KNeighborsRegressor

from sklearn_rankdepth import metrics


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
