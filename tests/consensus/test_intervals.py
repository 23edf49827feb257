"""Intervals from tests of pairs. Their coverage is in examples/benchmarks/claims.py."""

import pickle
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from definitions import ranks, samples, to_sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import beta, binomtest, rankdata

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth._backend import count_discoveries
from sklearn_rankdepth.consensus import strengths
from sklearn_rankdepth.models import Mallows, PlackettLuce

pytestmark = pytest.mark.filterwarnings("ignore:.*never compared")
AGGREGATORS = ["exact", "borda", "strength"]


def intervals(X, sample_weight=None, raters=None, method="auto", **parameters):
    return DepthTrimmingMedian(**{"trim": 0, **parameters}).rank_intervals(
        X, sample_weight=sample_weight, raters=raters, method=method, n_resamples=20, random_state=0
    )


def holm(pvalues):
    """The keys that Holm's procedure rejects at 5%."""
    rejected = set()
    for k, key in enumerate(sorted(pvalues, key=pvalues.get)):
        if pvalues[key] > 0.05 / (len(pvalues) - k):
            break
        rejected.add(key)
    return rejected


def closed_simes(pvalues, chosen):
    """The fewest false nulls among the `chosen` keys, by going through every set of keys."""
    most_true = 0
    for size in range(1, len(pvalues) + 1):
        for keys in combinations(pvalues, size):
            ordered = sorted(pvalues[key] for key in keys)
            if all(size * p > 0.05 * k + 1e-12 for k, p in enumerate(ordered, start=1)):
                most_true = max(most_true, len(chosen.intersection(keys)))
    return len(chosen) - most_true


@pytest.mark.parametrize("seed", range(5))
def test_the_intervals_count_scipys_sign_tests(seed):
    X = Mallows(range(6), 0.65).sample(60, seed)
    wins, pairs = (X[:, :, None] < X[:, None]).sum(axis=0), list(permutations(range(6), 2))
    pvalues = {(i, j): binomtest(wins[i, j], 60).pvalue for i, j in pairs}
    own = set().union(*(holm({p: pvalues[p] for p in pairs if p[0] == i}) for i in range(6)))
    ahead = {(i, j) for i, j in own if (j, i) in own and wins[i, j] > 30}
    together = holm({(i, j): pvalues[i, j] for i, j in pairs if i < j})
    found = intervals(X)
    assert found.method == "tests" and ahead
    assert set(zip(*found.ahead(simultaneous=False).nonzero(), strict=True)) == ahead
    assert {tuple(sorted(pair)) for pair in np.argwhere(found.ahead())} == together
    for item in range(6):
        own = {j: pvalues[item, j] for j in range(6) if j != item}
        n_ahead = closed_simes(own, {j for j in own if wins[j, item] > 30})
        n_behind = closed_simes(own, {j for j in own if wins[j, item] < 30})
        assert (found.low[item], found.high[item]) == (1 + n_ahead, 6 - n_behind)


@given(
    st.lists(
        st.sampled_from([1e-300, 0.004, 0.01, 0.02, 0.025, 0.04, 0.05, 0.3, 1, np.nan]),
        min_size=1,
        max_size=7,
    ),
    st.data(),
)
def test_the_shortcut_equals_closed_testing(pvalues, data):
    chosen = np.array([data.draw(st.booleans()) for _ in pvalues])
    tested = {k: pvalue for k, pvalue in enumerate(pvalues) if not np.isnan(pvalue)}
    expected = closed_simes(tested, {k for k in tested if chosen[k]})
    assert count_discoveries(np.array([pvalues]), chosen[None], 0.05) == [expected]


def test_nine_unanimous_judges_settle_every_place():
    found = intervals(pd.DataFrame([range(14)] * 9, columns=list("abcdefghijklmn")))
    assert found.low.tolist() == found.high.tolist() == list(range(1, 15))
    assert found.clear_winner == "a" and not found.ahead().any()


@pytest.mark.parametrize("aggregator", AGGREGATORS)
def test_the_winner_needs_no_correction_and_no_interval_contradicts_it(aggregator):
    """Seven voters put item 0 first, and the 29 others in random orders."""
    X = np.column_stack([np.zeros(7), 1 + np.random.default_rng(0).random((7, 29))])
    found = intervals(X, aggregator=aggregator)
    if aggregator == "borda":  # Leads of unequal size count as fewer than seven votes.
        found = intervals(np.tile(X, (2, 1))[:12], aggregator=aggregator)
    assert (found.clear_winner, found.high[0], found.low[1:].min()) == (0, 1, 2)
    X[:, 1] = np.where(np.arange(7) < 2, -1, 0.5)
    assert intervals(X, aggregator=aggregator).clear_winner is None


def test_the_bootstrap_has_a_clear_winner_if_its_intervals_show_one():
    assert intervals([[2, 1, 3]] * 30, method="bootstrap").clear_winner == 1
    assert intervals([[2, 1, 3], [1, 2, 3]] * 15, method="bootstrap").clear_winner is None


def test_nothing_is_claimed_within_a_circle_of_three_that_is_only_partly_clear():
    found = intervals(ranks("ABC", "BCA", "CAB"), [17, 9, 14])
    assert binomtest(17 + 14, 40).pvalue < 0.001
    assert (found.low.tolist(), found.high.tolist()) == ([1, 1, 1], [3, 3, 3])
    assert not found.ahead().any()


def test_intervals_by_strength_count_only_the_items_that_holm_names():
    X = Mallows(range(12), 0.6).sample(12, 0)
    found = intervals(X, aggregator="strength")
    n_behind = strengths(X).ahead(simultaneous=False).sum(axis=1)
    assert found.clear_winner is None and found.high.tolist() == (12 - n_behind).tolist()


@pytest.mark.parametrize("aggregator", ["exact", "borda"])
@pytest.mark.parametrize("units", ["voters", "weights", "raters"])
@given(X=samples(ties=True, unranked=True))
def test_the_pvalues_follow_each_units_net_amount(units, aggregator, X):
    X = np.vstack([X, X[:2]])
    weights = (1 + np.arange(len(X)) % 3) / (7 if units == "weights" else 1)
    raters = np.arange(len(X)) % 2 if units == "raters" else None
    places = rankdata(np.nan_to_num(X, nan=9), axis=1)
    amounts = places[:, None] - places[:, :, None]
    amounts = np.sign(amounts) if aggregator == "exact" else amounts
    if units == "voters":
        amounts = np.repeat(amounts, weights.astype(int), axis=0)
    else:
        members = np.eye(len(X)) if raters is None else raters == np.arange(2)[:, None]
        amounts = np.tensordot(members * weights, amounts, 1)
    expected = np.full(amounts.shape[1:], np.nan)
    for i, j in np.argwhere(amounts.any(axis=0)):
        own = amounts[:, i, j]
        size = np.abs(own).sum() ** 2 / (own @ own)
        larger = size * (1 + abs(own.sum()) / np.abs(own).sum()) / 2
        expected[i, j] = min(2 * beta.cdf(0.5, larger, size - larger + 1), 1)
    for rows in X, to_sparse(X):
        found = intervals(rows, weights, raters, aggregator=aggregator, unranked="last")
        assert_allclose(np.abs(found._pvalues), expected, atol=1e-9)


@pytest.mark.parametrize("aggregator", ["exact", "borda"])
def test_it_takes_six_unanimous_units(aggregator):
    for n_units, high in (5, [2, 2]), (6, [1, 2]):
        X, raters = [[1, 2]] * 10 * n_units, np.arange(10 * n_units) // 10
        assert intervals(X[:n_units], aggregator=aggregator).high.tolist() == high
        assert intervals(X, raters=raters, aggregator=aggregator).high.tolist() == high


def test_thousands_of_raters_are_pooled_with_little_loss():
    X = Mallows(range(6), 0.9).sample(3000, 0)
    assert_allclose(intervals(X, raters=np.arange(3000)).low, intervals(X).low, atol=1)
    assert intervals(X, raters=np.arange(3000)).tiers.max() > 2


@pytest.mark.parametrize("aggregator", AGGREGATORS)
def test_near_tied_leaders_are_covered(aggregator):
    means, rng = np.r_[0.01 * np.arange(8), 1 + 0.3 * np.arange(7)], np.random.default_rng(0)
    found = [intervals(means + rng.normal(size=(16, 15)), aggregator=aggregator) for _ in range(40)]
    assert np.mean([one.low[0] == 1 for one in found]) >= 0.95
    assert np.mean([one.low[-1] for one in found]) > 8


def test_the_tests_of_strengths_are_those_of_strengths():
    X = PlackettLuce([9, 5, 4, 2, 1]).sample(80, 0)
    found, fit = intervals(X, aggregator="strength"), strengths(X)
    assert_array_equal(found.ahead(), fit.ahead())
    assert_array_equal(found.tiers, fit.tiers)
    assert fit.tiers.max() > 2


def test_nothing_is_claimed_within_a_circle_of_clear_majorities():
    found = intervals(ranks("DABCE", "DBCAE", "DCABE"), [101, 100, 99])
    assert (found.low.tolist(), found.high.tolist()) == ([2, 2, 2, 1, 5], [4, 4, 4, 1, 5])
    assert found.tiers.tolist() == [2, 2, 2, 1, 3]


@pytest.mark.parametrize("aggregator", ["exact", "strength"])
def test_items_that_never_met_are_not_told_apart(aggregator):
    X = [[1, 2, np.nan, np.nan]] * 20 + [[np.nan, np.nan, 1, 2]] * 20
    found = intervals(X, unranked="ignore", aggregator=aggregator)
    assert (found.low.tolist(), found.high.tolist()) == ([1, 2, 1, 2], [3, 4, 3, 4])


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"trim": 0.3}, "after trimming"),
        ({"weighting": np.square}, "weighting"),
        ({"metric": "footrule", "unranked": "last"}, "footrule"),
        ({"aggregator": "borda"}, "no mean rank"),
    ],
)
def test_where_no_test_applies(parameters, reason):
    X, parameters = ranks(*["ABC"] * 30, "BA"), {"unranked": "ignore", **parameters}
    found = intervals(X, **parameters)
    assert found.method == "bootstrap" and found.tiers.tolist() == [1, 2, 3]
    assert_array_equal(found.ahead(), np.triu(np.ones((3, 3)), 1))
    with pytest.raises(ValueError, match=f"{reason}.*method='bootstrap'"):
        intervals(X, method="tests", **parameters)


def test_the_shares_are_drawn_when_read_from_the_rankings_as_they_were():
    X = Mallows(range(4), 0.8).sample(30, 0)
    expected, found = intervals(X, method="bootstrap").rank_shares, intervals(X)
    X[:] = X[0]
    assert "low" in repr(found) and callable(vars(found)["rank_shares"])
    loaded = pickle.loads(pickle.dumps(found))
    assert_array_equal(loaded.rank_shares, expected)
    assert_array_equal(loaded.ahead(), found.ahead())
