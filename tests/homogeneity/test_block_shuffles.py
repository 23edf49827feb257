"""The test by blocks, against the test by rows. Its power is in benchmarks/group_power.py."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_rankdepth import DepthHomogeneityTest
from sklearn_rankdepth._homogeneity import _block_shuffles, _estimator
from sklearn_rankdepth._homogeneity._block_shuffles import Blocks, _BlockAssigner
from sklearn_rankdepth.models import Mallows

da = pytest.importorskip("dask.array")


def fit(X, y, sample_weight=None, **options):
    test = DepthHomogeneityTest(**{"n_resamples": 499, "random_state": 0, **options})
    return test.fit(X, y, sample_weight=sample_weight)


def survey(size=3000):
    """The third group lifts item 1 over item 0."""
    rng, y = np.random.default_rng(0), np.array(list("abc"))[np.arange(size) % 3]
    X = 0.3 * np.arange(5) + rng.normal(size=(size, 5))
    X[y == "c", :2] += [0.25, -0.25]
    return X, y


@pytest.mark.parametrize(
    "sizes", [(10**6, 10**6 + 7), (30, 10**8), (5, 10**4, 10**6, 3 * 10**6), (1, 1), (900, 20_000)]
)
def test_blocks_move_only_among_equals_and_hold_every_voter(sizes):
    design = Blocks(np.array(sizes), 99)
    assert np.bincount(design.group, design.totals).tolist() == list(sizes)
    assert all(np.ptp(design.totals[stratum]) == 0 for stratum in design.strata)
    drawn = design.draw(20, np.random.default_rng(0))
    assert (sizes[:-1] == drawn.sum(axis=2).T).all() and len(design.totals) < 30_000
    # All but the largest group can move almost whole.
    moving = slice(design.strata[-1].stop)
    assert np.all((np.bincount(design.group[moving], design.totals[moving]) / sizes)[:-1] > 0.99)


def test_the_dealer_fills_each_block_exactly_and_mixes_sorted_rows():
    counts, group = np.array([4000, 1, 0, 5999, 2500, 2501]), np.array([0, 0, 1, 0, 1, 1])
    design = Blocks(np.array([10_000, 5001]), 99)
    assigner = _BlockAssigner(design, np.random.default_rng(0))
    members = assigner.members(group, np.array([0, 4000, 0, 4001, 0, 2500]), counts).toarray()
    assert_array_equal(members.sum(axis=1), design.totals)
    assert_array_equal(members.sum(axis=0), counts)
    # Of a block of 20, a hypergeometric number comes from the first row.
    assert members[design.group == 0, 0].var() == pytest.approx(20 * 0.4 * 0.6, rel=0.2)


@pytest.mark.parametrize("unranked", ["raise", "last", "ignore"])
def test_on_dask_the_statistics_are_those_of_the_test_by_rows(unranked):
    (X, y), counts = survey(), np.arange(3000) % 4
    if unranked != "raise":
        X = np.where(X > 1.5, np.nan, np.round(X * 2))
    by_rows = fit(X, y, counts, unranked=unranked)
    found = fit(da.from_array(X, (700, 5)), da.from_array(y, 450), counts, unranked=unranked)
    for name in "location_statistic_", "effect_size_", "dispersion_", "pairwise_matrices_":
        assert_allclose(getattr(found, name), getattr(by_rows, name))
    assert found.spread_statistic_ == pytest.approx(by_rows.spread_statistic_, rel=0.01)
    assert found._dispersion_pvalue == pytest.approx(by_rows._dispersion_pvalue)
    assert found.pvalue_ < 0.01 and found.classes_.tolist() == list("abc") and not found.exact_
    assert found.differing_pairs()[0][:2] == (0, 1) and found.differs_in() == by_rows.differs_in()


def test_results_do_not_depend_on_the_chunks_and_predictions_stay_lazy():
    X, y = survey()
    y = np.where(y == "c", "a", y)
    lazy = da.from_array(X, (700, 5))
    found, other = fit(lazy, y), fit(da.from_array(X, (2999, 2)), list(y))
    assert found.pvalue_ == other.pvalue_
    for method in found.transform, found.decision_function, found.predict:
        assert isinstance(method(lazy), da.Array)
        assert_array_equal(method(lazy).compute(), method(X))
    assert found.score(lazy, y) == found.score(X, y) == np.mean(found.predict(X) == y)


def test_depths_that_hardly_vary_are_still_ranked():
    X, y = np.random.default_rng(0).random((20_000, 10)), np.arange(20_000) % 2
    found = fit(da.from_array(X), y, n_resamples=9)
    assert found.spread_statistic_ == pytest.approx(
        fit(X, y, n_resamples=9).spread_statistic_, 2e-3
    )


@pytest.mark.parametrize("sizes", [(4000, 3000), (20_000, 10)])
def test_the_level_holds_on_sorted_counts(sizes, monkeypatch):
    monkeypatch.setattr(Blocks, "are_worthwhile", lambda *_: True)
    rng, y, pvalues = np.random.default_rng(0), np.repeat([0, 1], sizes), []
    for _ in range(100):
        X = Mallows(range(4), 0.6).sample(len(y), rng)
        rows, counts = np.unique(np.column_stack([X, y]), axis=0, return_counts=True)
        pvalues.append(
            fit(rows[:, :-1], rows[:, -1], counts, n_resamples=19, random_state=rng).pvalue_
        )
    assert np.mean(np.array(pvalues) <= 0.1) <= 0.17 and 0.4 < np.mean(pvalues) < 0.65


def test_only_a_slow_test_without_raters_goes_by_blocks(monkeypatch):
    calls = []

    def spy(*arguments):
        calls.append(arguments)
        return _block_shuffles.shuffle_blocks(*arguments)

    monkeypatch.setattr(_estimator, "shuffle_blocks", spy)
    X, y = np.random.default_rng(0).random((100_000, 10)), np.arange(100_000) % 2
    fit(X[:5000], y[:5000], n_resamples=9999)
    DepthHomogeneityTest(n_resamples=9).fit(X, y, raters=np.arange(100_000) % 20)
    assert not calls
    forwards, backwards = fit(X, y, n_resamples=9999), fit(X[::-1], y[::-1], n_resamples=9999)
    assert len(calls) == 2 and forwards.pvalue_ == backwards.pvalue_


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"raters": np.arange(30)}, "not supported on a Dask array"),
        ({"sample_weight": np.full(30, 0.5)}, "must be whole numbers"),
        ({"y": da.from_array(np.r_[np.arange(29) % 2, np.nan], 7)}, "nan in row 29"),
        ({"y": da.zeros(29)}, "29 labels for 30 rankings"),
        ({"sample_weight": np.arange(30) % 3 == 0}, "one class only"),
    ],
)
def test_refusals_on_dask(given, message):
    X, y = survey(30)
    with pytest.raises(ValueError, match=message):
        DepthHomogeneityTest().fit(da.from_array(X, (8, 5)), **{"y": y, **given})
