"""Intervals where rows share tasks. Their level and power are in examples/benchmarks/tasks.py."""

from functools import partial

import numpy as np
import pytest
from definitions import to_sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import beta, binomtest

from sklearn_rankdepth import DepthTrimmingMedian, rater_depth
from sklearn_rankdepth._backend import Units
from sklearn_rankdepth.consensus import strengths


def crossed(n_raters, n_tasks, means=(0, 0, 0), noise=0.7, seed=0):
    """Each rater ranks the items twice on each task."""
    rng = np.random.default_rng(seed)
    raters, tasks = np.divmod(np.arange(2 * n_raters * n_tasks) // 2, n_tasks)
    X = means + rng.normal(size=(len(raters), len(means)))
    X += rng.normal(0, noise, (n_raters, len(means)))[raters]
    X += rng.normal(0, noise, (n_tasks, len(means)))[tasks]
    return X, raters, tasks


def intervals(X, aggregator="exact", **given):
    median = DepthTrimmingMedian(trim=0, aggregator=aggregator)
    return median.rank_intervals(X, n_resamples=100, random_state=0, **given)


def variances(fit):
    """Those of the scores, and below them those of the gaps."""
    own = fit.covariance.diagonal()
    return np.vstack([own, own[:, None] + own - 2 * fit.covariance])


METHODS = [strengths, intervals, partial(intervals, aggregator="borda")]
METHODS += [partial(intervals, aggregator="strength"), partial(intervals, method="bootstrap")]


@pytest.mark.parametrize("method", METHODS)
def test_tasks_alone_or_nested_are_as_raters(method):
    X, raters, tasks = crossed(8, 9, means=(0, 1, 3))
    expected = method(X, raters=tasks)
    finer = 2 * tasks + raters % 2
    for given in (
        {"tasks": tasks},
        {"raters": finer, "tasks": tasks},
        {"raters": tasks, "tasks": finer},
    ):
        found = method(X, **given)
        assert_array_equal([found.low, found.high], [expected.low, expected.high])
    assert_array_equal(method(X, raters=raters, tasks=tasks).ranks, method(X).ranks)


@pytest.mark.parametrize("noise", [0, 0.7])
@pytest.mark.parametrize("kind", ["plain", "counts", "weights", "sparse ties", "features"])
def test_the_variances_of_strengths_are_added_and_never_less_than_either(kind, noise):
    X, raters, tasks = crossed(7, 9, noise=noise)
    options = {
        "counts": {"sample_weight": np.arange(len(X)) % 3},
        "weights": {"sample_weight": np.linspace(0.1, 1, len(X))},
        "features": {"features": {"length": np.random.default_rng(1).random(X.shape)}},
    }.get(kind, {})
    if kind == "sparse ties":
        X[np.arange(len(X)), np.arange(len(X)) % 3] = np.nan
        X = to_sparse(np.round(X) + 10)
    fit = partial(strengths, X, unranked="ignore", **options)
    one_way = [fit(raters=codes) for codes in (raters, tasks, 9 * raters + tasks)]
    by_raters, by_tasks, by_cells = map(variances, one_way)
    found = fit(raters=raters, tasks=tasks)
    expected = np.maximum.reduce([by_raters + by_tasks - by_cells, by_raters, by_tasks])
    assert_allclose(variances(found), expected, atol=1e-12)
    assert_array_equal(found.scores, fit().scores)
    for other in one_way[:2]:
        assert np.all(found.degrees_of_freedom <= other.degrees_of_freedom)
        assert np.all(found.high - found.low >= other.high - other.low)


def test_the_sign_tests_follow_their_definition():
    X, raters, tasks = crossed(20, 20, means=(0, 1))
    votes = np.sign(X[:, 1] - X[:, 0])
    nets = [np.bincount(codes, votes) for codes in (raters, tasks, 20 * raters + tasks)]
    lean = [votes.sum() / np.abs(net).sum() for net in nets]
    scatter = [net @ net * (1 - share**2) for net, share in zip(nets, lean, strict=True)]
    pvalues = []
    for own, other in (0, 1), (1, 0):
        variance = nets[own] @ nets[own] + max(scatter[other] - scatter[2], 0)
        size = np.abs(nets[own]).sum() ** 2 / variance
        larger = size * (1 + abs(lean[own])) / 2
        pvalues.append(2 * beta.cdf(0.5, larger, size - larger + 1))
    found = intervals(X, raters=raters, tasks=tasks)._pvalues
    assert (found[0, 1], found[1, 0]) == pytest.approx((max(pvalues), -max(pvalues)))
    assert max(pvalues) > intervals(X, tasks=tasks)._pvalues[0, 1]


def test_a_unanimous_panel_pays_only_once_for_being_small():
    X, raters, tasks = crossed(6, 8, means=(0, 50))
    found = intervals(X, raters=raters, tasks=tasks)
    assert found._pvalues[0, 1] == pytest.approx(binomtest(6, 6).pvalue)


def test_cells_that_are_pooled_by_their_numbers_share_no_task():
    """Numbered in order, every thousandth cell would be on the same one of ten tasks."""
    _, raters, tasks = crossed(1000, 10)
    cells = Units.of(None, len(raters), raters, tasks).one_way()[2].clusters
    assert len(set(tasks[cells % 1000 == 0])) > 3


@pytest.mark.parametrize("method", [strengths, intervals, partial(intervals, method="bootstrap")])
def test_equal_items_are_seldom_told_apart(method):
    both = by_raters = 0
    for seed in range(30):
        X, raters, tasks = crossed(30, 8, means=(0, 0), seed=seed)
        both += method(X, raters=raters, tasks=tasks).ahead().any()
        by_raters += strengths(X, raters=raters).ahead().any()
    assert both <= 3 and by_raters >= 6


def test_the_bootstrap_warns_of_few_tasks_and_survives_an_empty_draw():
    with pytest.warns(UserWarning, match="only 2 (raters|tasks)") as caught:
        found = intervals([[1, 2]] * 3, method="bootstrap", raters=[0, 0, 1], tasks=[0, 1, 1])
    assert len(caught) == 2 and found.high.tolist() == [1, 2]


@pytest.mark.parametrize("method", [strengths, intervals, partial(rater_depth, raters=[1, 2, 3])])
@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        (["a", "b"], "tasks has 2 labels for 3 rankings"),
        (["a", None, "b"], "tasks has no label in row 1"),
        (["a", "a", "a"], "from one task.*leave out `tasks`"),
        ("prompt", "tasks must hold one label for each ranking"),
    ],
)
def test_bad_tasks(method, tasks, message):
    with pytest.raises(ValueError, match=message):
        method([[1, 2]] * 3, tasks=tasks)


def test_scores_alone_may_come_from_one_rater():
    assert strengths([[1, 2]] * 3, raters=[0] * 3, confidence_level=None).ranks.tolist() == [1, 2]
