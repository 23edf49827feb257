"""Medians above the size at which margins are held as a matrix. Most tests lower that size."""

import numpy as np
import pytest
from definitions import to_sparse
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.stats import kendalltau, rankdata

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth._backend import ListSummary, PairSummary, Rule, summarise
from sklearn_rankdepth._solvers import _kemeny, _margins
from sklearn_rankdepth._solvers._bounds import kendall_floor
from sklearn_rankdepth._solvers._majority_graph import strong_components
from sklearn_rankdepth._validation import check_rule
from sklearn_rankdepth.consensus import borda, median
from sklearn_rankdepth.metrics import RBO
from sklearn_rankdepth.models import Mallows

pytestmark = pytest.mark.filterwarnings("ignore:.*never compared")


def lists(lengths, n_items, seed, signal=1.0):
    """Top-k lists with some ties, of items that are better the lower their column."""
    rng = np.random.default_rng(seed)
    scores = signal * np.arange(n_items) / n_items + rng.normal(size=(len(lengths), n_items))
    ranks = scores.argsort(axis=1).argsort(axis=1)
    return np.where(ranks < np.array(lengths)[:, None], ranks * 4 // 5, np.nan)


def mean_margins(X, weights, unranked):
    """By the definition: each pair's margin, as a share of the weight that compares it."""
    X = np.nan_to_num(X, nan=1e9) if unranked == "last" else X
    votes = np.sign(X[:, None, :] - X[:, :, None])
    seen = np.tensordot(weights, ~np.isnan(votes), 1)
    return np.tensordot(weights, np.nan_to_num(votes), 1) / np.where(seen > 0, seen, 1)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
@pytest.mark.parametrize("scale", [1, 0.1, 100])
@pytest.mark.parametrize("lengths", [[30, 25, 9, 30], [4] * 50, [3] * 40 + [28, 30]])
@pytest.mark.parametrize("kind", [ListSummary, PairSummary])
def test_every_source_of_margins_equals_the_definition(kind, lengths, scale, unranked, monkeypatch):
    monkeypatch.setattr(_margins, "_SHORT_LIST", 10)
    monkeypatch.setattr(_margins, "MAX_MATRIX_ITEMS", 2)
    X, weights = lists(lengths, 30, 0), scale * (1.0 + np.arange(len(lengths)) % 3)
    summary = kind.of(Rule(unranked=unranked), X, weights)
    margins, expected = _margins.margins_of(summary), mean_margins(X, weights, unranked)
    rng = np.random.default_rng(0)
    for size in (30, 2):
        first, second = rng.permutation(30)[:20], rng.permutation(30)[:size]
        block = margins.block(first, second) / margins.unit
        np.testing.assert_allclose(block, expected[np.ix_(first, second)], atol=1e-12)
        np.testing.assert_array_equal(block == 0, np.abs(expected[np.ix_(first, second)]) < 1e-12)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_the_quick_bound_is_below_the_proven_median(unranked):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        X = lists(rng.integers(1, 10, rng.integers(1, 7)), 9, seed, signal=seed % 3 * 8)
        weights = rng.random(len(X))
        least = median(X, unranked=unranked, sample_weight=weights).mean_distance
        for kind in (ListSummary, PairSummary):
            assert kendall_floor(kind.of(Rule(unranked=unranked), X, weights)) <= least + 1e-9


def test_strong_components_equal_scipys_and_come_best_first():
    rng = np.random.default_rng(0)
    for density in np.linspace(0.01, 0.12, 30):
        beats = rng.random((25, 25)) < density
        sets = [sum(1 << int(k) for k in np.flatnonzero(column)) for column in beats.T]
        label = np.full(25, -1)
        for k, items in enumerate(strong_components(sets)):
            label[items] = k
        expected = connected_components(sparse.csr_array(beats), connection="strong")[1]
        np.testing.assert_array_equal(label[:, None] == label, expected[:, None] == expected)
        assert not (beats & (label[:, None] > label)).any()
        for k in range(label.max()):  # Each is the one with the least index among those free to go.
            beaten = (beats & (label >= k)[:, None] & (label[:, None] != label)).any(axis=0)
            assert label[np.argmax((label >= k) & ~np.isin(label, label[beaten]))] == k


@pytest.mark.parametrize("unranked", ["last", "ignore"])
@pytest.mark.parametrize("route", ["exact", "search", "no graph"])
def test_each_route_lies_between_the_optimum_and_borda(route, unranked, monkeypatch):
    samples = [lists([24, 24, 20, 12, 7], 24, seed, signal=seed * 10) for seed in range(5)]
    options = {"unranked": unranked, "sample_weight": [1, 0.5, 0.7, 1, 2]}
    expected = [(median(X, **options), borda(X, **options)) for X in samples]
    monkeypatch.setattr(_margins, "MAX_MATRIX_ITEMS", 2)
    monkeypatch.setattr(_kemeny, "MAX_MATRIX_ITEMS", 48 if route == "exact" else 2)
    monkeypatch.setattr(_kemeny, "_MAX_GRAPH_ITEMS", 2 if route == "no graph" else 24)
    for X, (best, by_rank) in zip(samples, expected, strict=True):
        found = median(X, **options)
        assert best.optimal and found.lower_bound - 1e-9 <= best.mean_distance
        assert best.mean_distance - 1e-9 <= found.mean_distance <= by_rank.mean_distance + 1e-9
        if route == "exact":
            assert (found.optimal, found.unique) == (True, best.unique)
            assert found.mean_distance == pytest.approx(best.mean_distance)


@pytest.mark.parametrize("effort", [0, 0.01])
@pytest.mark.parametrize(("n_items", "graph_items"), [(200, 0), (1100, 0), (1100, 2000)])
def test_head_to_head_winners_come_first_at_any_effort(n_items, graph_items, effort, monkeypatch):
    # Five of nine lists start with items 7 and 3, and the other four leave them out.
    monkeypatch.setattr(_kemeny, "_MAX_GRAPH_ITEMS", graph_items)
    X = lists([n_items // 2] * 9, n_items, 0, signal=3)
    X[:5, [7, 3]], X[5:, [7, 3]] = [-2, -1], np.nan
    assert borda(X, unranked="last").ranks[7] > 5
    found = median(to_sparse(X), unranked="last", effort=effort)
    assert found.ordering[:2].tolist() == [7, 3] and not found.optimal


def test_the_narrowest_majority_is_not_rounded_away():
    X, weights = [[2, 3, 1], [1, 3, 2], [2, 1, 3]], [1 + 1e-11, 0.99, 0.01]
    assert median(X, sample_weight=weights).ordering.tolist() == [2, 0, 1]


def test_many_noisy_items_improve_on_borda_by_scipys_distance():
    X = np.random.default_rng(0).random((6, 1200))
    found, by_rank = median(X, effort=0.1), borda(X)
    distance = np.mean([(1 - kendalltau(row, found.ranks)[0]) * 1200 * 1199 / 4 for row in X])
    assert found.mean_distance == pytest.approx(distance)
    assert 0 < by_rank.lower_bound < found.lower_bound < distance < by_rank.mean_distance
    np.testing.assert_array_equal(
        by_rank.ordering, np.argsort(rankdata(X, axis=1).sum(axis=0), kind="stable")
    )


def test_many_items_are_still_proven_where_people_agree():
    X = Mallows(range(1100), 0.1).sample(25, 0)
    for found in (median(X), borda(X)):
        assert (found.optimal, found.unique) == (True, True)
        np.testing.assert_array_equal(found.ordering, np.arange(1100))


def test_borda_of_more_items_than_any_table_could_hold():
    items = np.array([[5, 199_999, 7], [199_999, 7, 5], [199_999, 5, 9]])
    X = sparse.csr_array(([1, 2, 3] * 3, items.ravel(), [0, 3, 6, 9]), shape=(3, 200_000))
    assert borda(X, unranked="last").ordering[:5].tolist() == [199_999, 5, 7, 9, 0]


@pytest.mark.parametrize(("metric", "n_items"), [(RBO(0.5), 90), ("rbo", 300), ("footrule", 520)])
def test_the_shortened_assignment_costs_no_more_than_the_plain_one(metric, n_items):
    X = lists([n_items, 40, 10, 10, 3], n_items, 1)
    costs = summarise(check_rule(metric, "last"), X).assignment_costs()
    plain = linear_sum_assignment(costs)[1]
    found = median(to_sparse(X), metric=metric, unranked="last")
    expected = RankingDepth(metric=metric, unranked="last").fit(X).score_samples(plain[None])[0]
    assert found.optimal and found.depth == pytest.approx(expected, abs=1e-11)


def test_the_rbo_median_of_one_long_ranking_is_that_ranking():
    ranks = np.random.default_rng(0).permutation(2000) + 1
    np.testing.assert_array_equal(median([ranks], metric="rbo").ranks, ranks)


@pytest.mark.filterwarnings("error:.*may take")
def test_an_assignment_of_minutes_is_announced_before_it_starts():
    with pytest.raises(UserWarning, match="6,000 items may take 1 min.*Use Borda's ranking"):
        median([np.arange(6000)], metric="footrule")


@pytest.mark.parametrize("metric", ["footrule", "hamming"])
def test_an_announced_assignment_is_still_solved(monkeypatch, metric):
    monkeypatch.setattr("sklearn_rankdepth._utils._progress._LONG_SECONDS", 0)
    with pytest.warns(UserWarning, match="may take") as caught:
        assert median([[3, 1, 2]], metric=metric).ranks.tolist() == [3, 1, 2]
    assert caught[0].filename == __file__
