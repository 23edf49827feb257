"""Every summary, and every method inside one, against the definitions."""

import pickle
from itertools import combinations
from unittest import mock

import definitions
import numpy as np
import pytest
from definitions import samples, to_sparse, uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kendalltau

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth._backend import (
    METRICS,
    ListSummary,
    PairSummary,
    Rule,
    _concordance,
    summarise,
)
from sklearn_rankdepth._backend._concordance import kendall_distances, kendall_gram
from sklearn_rankdepth._backend._ranks import compact, distinct, isin_rows, ordered_pairs
from sklearn_rankdepth._backend._votes import pair_signs
from sklearn_rankdepth._backend.summaries import _counting as _pair_counts
from sklearn_rankdepth._backend.summaries import _kendall_costs as _pair_costs
from sklearn_rankdepth._backend.summaries import _lists
from sklearn_rankdepth._backend.summaries._places import ScoreSummary
from sklearn_rankdepth._explanation import explain

READINGS = [(unranked, ties) for unranked in ("last", "ignore") for ties in ("half", "ignore")]
ANY_SAMPLE = st.one_of(samples(ties=True, unranked=True, max_items=7), samples())
WEIGHTS = st.sampled_from([[1.0], [2.0, 0.0, 1.0, 5.0], [0.3, 1.7, 0.1]])
few = settings(max_examples=10, deadline=None)


def kendall_summaries(rule, X, weights):
    """The summary of each kind, made to use each of its methods."""
    yield PairSummary.of(rule, X, weights)
    with (
        mock.patch.object(_pair_counts, "has_few_rows", return_value=False),
        mock.patch.object(_pair_costs, "has_few_rows", return_value=False),
    ):
        yield PairSummary.of(rule, X, None if np.all(weights == 1) else weights)
    for longest in (2, 100):
        short = mock.Mock(side_effect=lambda cells, longest=longest: cells.sizes <= longest)
        with (
            mock.patch.object(_pair_counts, "is_short", short),
            mock.patch.object(_pair_costs, "is_short", short),
        ):
            yield PairSummary.of(rule, to_sparse(X), weights)
    for work, longest in [((0, 0, 1, 1), 100), ((0, 0, 1, 1), 2), ((0, 1, 0, 0), 0)]:
        with mock.patch.object(_lists.Work, "of", return_value=_lists.Work(*work)):
            summary = ListSummary.of(rule, X, weights)
            summary._longest_short = longest
            yield summary


def queries_for(X):
    n_items = X.shape[1]
    two = np.full(n_items, np.nan)
    two[[-1, 0]] = 0, 1
    return np.vstack([X, np.arange(n_items), np.ones(n_items), np.full(n_items, np.nan), two])


@pytest.mark.parametrize(("unranked", "ties"), READINGS)
@few
@given(X=ANY_SAMPLE, weights=WEIGHTS)
def test_kendall_depth_is_the_definition(unranked, ties, X, weights):
    weights, queries = np.resize(weights, len(X)), queries_for(X)
    expected = [definitions.kendall_depth(q, X, weights, unranked, ties) for q in queries]
    for summary in kendall_summaries(Rule(unranked=unranked, ties=ties), X, weights):
        assert_allclose(summary.depth(queries), expected, atol=1e-11)
        assert_allclose(summary.depth(to_sparse(queries)), expected, atol=1e-11)


@pytest.mark.parametrize(("unranked", "ties"), READINGS)
@few
@given(X=ANY_SAMPLE)
def test_leaving_one_out_is_refitting(unranked, ties, X):
    weights = np.resize([1.0, 2.0, 1.0], len(X))
    expected = [
        definitions.kendall_depth(row, X, weights - one, unranked, ties)
        for row, one in zip(X, np.eye(len(X)), strict=True)
    ]
    for summary in kendall_summaries(Rule(unranked=unranked, ties=ties), X, weights):
        assert_allclose(summary.depth(to_sparse(X), leave_out=1), expected, atol=1e-11)


@pytest.mark.parametrize(("unranked", "ties"), READINGS)
@few
@given(X=ANY_SAMPLE, weights=WEIGHTS, baseline=st.booleans())
def test_all_else_agrees_with_the_table_of_pairs(unranked, ties, X, weights, baseline):
    rule, weights = Rule(unranked=unranked, ties=ties), np.resize(weights, len(X))
    pairs, items = PairSummary.of(rule, X, weights), np.arange(X.shape[1])
    baseline = X[0] if baseline else None
    reasons = explain(pairs, X[-1], baseline, items)
    assert_allclose(reasons.item_costs.sum(), reasons.deficit, atol=1e-11)
    for summary in kendall_summaries(rule, X, weights):
        assert_allclose(summary.pairs.matrix(), pairs.matrix(), atol=1e-11)
        assert_allclose(summary.among(items[::-2]).matrix(), pairs.matrix()[::-2, ::-2], atol=1e-11)
        assert_allclose(summary.dispersion(), pairs.dispersion(), atol=1e-11)
        assert_array_equal(*(np.argsort(s.borda_scores(), kind="stable") for s in (summary, pairs)))
        found = explain(summary, X[-1], baseline, items)
        assert_allclose(found.item_costs, reasons.item_costs, atol=1e-11)
        assert_allclose(found.pair_costs, reasons.pair_costs, atol=1e-11)
        assert_allclose(*([p[2] for p in one.top_pairs(30)] for one in (found, reasons)))


@pytest.mark.parametrize("metric", ["footrule", "rbo", "hamming"])
@few
@given(data=st.data(), weights=WEIGHTS)
def test_sums_over_items_are_the_definition(metric, data, weights):
    X = data.draw(samples() if metric == "hamming" else ANY_SAMPLE)
    weights, n_items = np.resize(weights, len(X)), X.shape[1]
    queries = X if metric == "hamming" else queries_for(X)
    expected = definitions.depth(queries, X, metric, weights)
    rule = Rule(METRICS[metric], "last")
    halves = [
        ScoreSummary.of(PairSummary.of(rule, X[part], weights[part]), form(X[part]), weights[part])
        for part, form in ((slice(1), np.asarray), (slice(1, None), to_sparse))
    ]
    mixed = halves[0].merge(summarise(rule, X[1:], weights[1:]))
    for summary in (halves[0].merge(halves[1]), mixed, summarise(rule, X, weights)):
        assert_allclose(summary.depth(queries), expected, atol=1e-11)
        assert_allclose(summary.depth(to_sparse(queries)), expected, atol=1e-11)
        assert_allclose(summary.costs(X[0])[0].sum(), 1 - expected[0], atol=1e-11)
        own = np.average(expected[: len(X)], weights=weights)
        assert_allclose(summary.dispersion(), 1 - own, atol=1e-11)
        in_order = summary.assignment_costs().trace() / rule.metric.unit / weights.sum()
        assert_allclose(in_order, summary.mean_distance(np.arange(n_items)[None]), atol=1e-10)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
@few
@given(X=ANY_SAMPLE)
def test_sparse_rows_mean_what_dense_ones_do(unranked, X):
    first, second = np.triu_indices(X.shape[1], 1)
    signs = pair_signs(X, unranked, first, second)[0].astype(int)
    for rows in (X, to_sparse(X)):
        assert_array_equal(pair_signs(rows, unranked, first, second)[0], signs)
        assert_array_equal(kendall_gram(rows, unranked), signs.T @ signs)
        assert_array_equal(ordered_pairs(rows, unranked), np.abs(signs).sum(axis=0))
    dense, stored = (distinct(compact(rows, unranked))[2] for rows in (X, to_sparse(X)))
    assert_array_equal(dense[:, None] == dense, stored[:, None] == stored)
    assert_array_equal(
        isin_rows(to_sparse(X), compact(X[:1], unranked), unranked), dense == dense[0]
    )


@pytest.mark.parametrize("n_items", [33, 700, 70_000])
def test_long_rows_agree_with_scipy(n_items, monkeypatch):
    monkeypatch.setattr(_concordance, "CACHE_CELLS", 100)
    X = uniform(3, n_items).astype(float)
    X[1] //= 7
    X[2, X[2] > n_items / 3] = np.nan
    gram, filled = kendall_gram(X, "last"), np.nan_to_num(X, nan=n_items)
    for a, b in combinations(range(3), 2):
        tau = gram[b, a] / np.sqrt(float(gram[a, a]) * gram[b, b])
        assert tau == pytest.approx(kendalltau(filled[a], filled[b]).statistic, abs=1e-12)
    assert kendall_distances(X[:1], -X[:1]) == n_items * (n_items - 1)


def lists(n_rows, n_items, length, seed=0):
    X = uniform(n_rows, n_items, seed).astype(float)
    return np.where(length > X, X, np.nan)


@pytest.mark.parametrize(
    ("X", "kind"),
    [
        (lists(5, 400, 400), ListSummary),
        (lists(300, 400, 5), ListSummary),
        (lists(300, 400, 400), PairSummary),
        (lists(5000, 300, 10), PairSummary),
        (lists(5, 100, 100), PairSummary),
    ],
    ids=["few long", "short", "many long", "very many short", "few items"],
)
def test_the_summary_follows_the_data(X, kind):
    fitted = RankingDepth(unranked="last").fit(X)
    assert type(fitted._summary) is kind
    expected = PairSummary.of(Rule(unranked="last"), X, None).depth(X)
    assert_array_equal(fitted.score_samples(X), expected)

    in_batches = RankingDepth(unranked="last")
    for batch in np.array_split(X, 5):
        in_batches = pickle.loads(pickle.dumps(in_batches.partial_fit(to_sparse(batch))))
    assert type(in_batches._summary) is kind
    assert_array_equal(in_batches.score_samples(to_sparse(X)), expected)


def test_negative_weights_take_lists_away():
    X, rule = lists(6, 400, 50), Rule(unranked="last", ties="ignore")
    rest = summarise(rule, X).merge(summarise(rule, X[:2], -np.ones(2)))
    assert rest.rows.shape[0] == 4
    assert_allclose(rest.depth(X), summarise(rule, X[2:]).depth(X), atol=1e-11)


def test_the_training_rows_are_compared_once():
    X = lists(5, 400, 400)
    fitted = RankingDepth().fit(X)
    with mock.patch.object(_lists, "concordant_pairs", wraps=_lists.concordant_pairs) as compare:
        assert_array_equal(fitted.score_samples(X), fitted.score_samples(X + 1))
    assert compare.call_count == 1


@pytest.mark.parametrize("weight", [1, 10**4, 10**9])
@pytest.mark.parametrize("n_rows", [20, 3000])
def test_sums_stay_exact_under_heavy_weights(n_rows, weight):
    X = np.sort(uniform(n_rows, 40) // 3, axis=1) + uniform(n_rows, 40, seed=1) % 2
    before = (X[:, :, None] < X[:, None, :]).reshape(n_rows, -1).astype(np.int64)
    wins = before.sum(axis=0)
    doubled = before @ (n_rows - wins) + (1 - before) @ wins
    full = n_rows * 40 * 39
    found = summarise(Rule(), X, np.full(n_rows, float(weight))).depth(X)
    assert_array_equal(found, (full - doubled) / full)
