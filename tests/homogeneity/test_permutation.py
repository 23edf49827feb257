"""Every way to compute the test's statistics gives the same p-values."""

import pickle

import numpy as np
import pytest
from definitions import uniform
from scipy import sparse

from sklearn_rankdepth import DepthHomogeneityTest, homogeneity_test
from sklearn_rankdepth._homogeneity import _location, _permutation
from sklearn_rankdepth._homogeneity._pair_statistics import count_kinds
from sklearn_rankdepth._utils._progress import LongJobWarning

DESIGNS = {
    "two groups": (np.arange(24) % 2, None),
    "three groups": (np.arange(24) % 3, None),
    "whole raters": (np.sqrt(np.arange(24) * 6).astype(int) % 2, np.sqrt(np.arange(24) * 6) // 1),
    "paired": (np.tile([0, 1, 1, 0, 0, 1], 4), np.arange(24) // 3),
}


def short_lists(n_rows, n_items, length, pool):
    """Lists with ties, drawn from the first `pool` items."""
    X = np.full((n_rows, n_items), np.nan)
    ranks = uniform(n_rows, pool).astype(float)
    ranks -= ranks.min()
    X[:, :pool] = np.where(ranks < length, np.maximum(ranks, 1), np.nan)
    return X


def as_sparse(X):
    return sparse.csr_array(np.nan_to_num(X))


def results(test):
    pvalues = test.pvalue_, test.location_pvalue_, test.spread_pvalue_
    return [*pvalues, test.location_statistic_, test.effect_size_, *test.pair_pvalues_.ravel()]


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    ("unranked", "n_items", "convert", "n_methods"),
    [
        ("last", 12, np.array, 2),
        ("last", 12, as_sparse, 3),
        ("ignore", 12, np.array, 2),
        ("ignore", 12, as_sparse, 2),
        ("last", 256, as_sparse, 3),
    ],
)
def test_all_methods_agree(design, unranked, n_items, convert, n_methods, monkeypatch):
    X, (y, raters) = convert(short_lists(24, n_items, 5, 10)), DESIGNS[design]
    found = []
    for k in range(n_methods):

        def method(rows, design, unranked, n_resamples, by_pair=False, k=k):
            methods = [
                *_location._pair_methods(rows, design, 1, count_kinds(rows, unranked), unranked)
            ]
            return [*methods, *_location._gram_methods(rows, design, 1, unranked)][
                0 if by_pair else k
            ]

        monkeypatch.setattr(_permutation, "cheapest_method", method)
        n_resamples = 199 if n_items < 256 else 9
        test = DepthHomogeneityTest(unranked=unranked, n_resamples=n_resamples, random_state=0)
        found.append(results(test.fit(X, y, raters=raters)))
    np.testing.assert_allclose(found, [found[0]] * n_methods, rtol=1e-9)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_sparse_input_gives_the_exact_test_of_the_dense(unranked):
    X, y = short_lists(10, 12, 5, 10), np.arange(10) % 2
    test = DepthHomogeneityTest(unranked=unranked)
    expected = results(test.fit(X, y))
    np.testing.assert_allclose(results(test.fit(as_sparse(X), y)), expected)
    assert homogeneity_test(as_sparse(X[::2]), X[1::2], unranked=unranked).pvalue == expected[0]


def test_a_catalogue_too_large_for_its_pairs_is_tested_but_not_pair_by_pair():
    rng = np.random.default_rng(0)
    items = np.sort([rng.choice(30, 5, replace=False) + 10 * (k % 2) for k in range(60)])
    cells = uniform(60, 5).ravel(), items.ravel(), np.arange(61) * 5
    X = sparse.csr_array(cells, shape=(60, 10**5))
    test = DepthHomogeneityTest(unranked="last", n_resamples=199).fit(X, np.arange(60) % 2)
    assert test.location_pvalue_ == 1 / 200 and test.differs_in() == ("location",)
    for read in test.differing_pairs, lambda: test.pairwise_matrices_:
        with pytest.raises(ValueError, match="GiB.*leaders"):
            read()


def test_pair_pvalues_are_the_same_after_pickling_and_forgotten_by_a_new_fit():
    X, y = uniform(20, 40), np.arange(20) % 2
    test = DepthHomogeneityTest(n_resamples=299).fit(X, y)
    stored = pickle.dumps(test)
    np.testing.assert_array_equal(pickle.loads(stored).pair_pvalues_, test.pair_pvalues_)
    assert test.fit(X[:, :5], y).pair_pvalues_.shape == (5, 5)


@pytest.mark.filterwarnings("error::sklearn_rankdepth._utils._progress.LongJobWarning")
def test_minutes_of_work_are_announced_before_they_start():
    X, y = uniform(20, 2000), np.arange(20) % 2
    test = DepthHomogeneityTest(random_state=0).fit(X, y)
    with pytest.raises(LongJobWarning, match="pair of 2,000 items.* min.*leading items.*verbose=1"):
        test.differing_pairs()
    with pytest.raises(LongJobWarning, match="permutation test may take.* min.*Lower n_resamples"):
        DepthHomogeneityTest(n_resamples=10**10).fit(uniform(100, 5), np.arange(100) % 2)


def test_announced_work_is_still_done(monkeypatch):
    X, y = uniform(20, 3), np.arange(20) % 2
    expected = DepthHomogeneityTest(random_state=0).fit(X, y).pvalue_
    monkeypatch.setattr(_location, "_PAIR_IN_ROW", 1e15)
    monkeypatch.setattr(_location, "_DENSE_PRODUCT", 1e15)
    with pytest.warns(LongJobWarning, match="hours"):
        assert DepthHomogeneityTest(random_state=0).fit(X, y).pvalue_ == expected


def test_half_a_million_voters_split_one_to_two():
    X, y = uniform(60_000, 10), np.arange(60_000) % 3 == 0
    test = DepthHomogeneityTest(n_resamples=19, random_state=0)
    assert test.fit(X, y, sample_weight=np.full(60_000, 9)).pvalue_ == 1 / 20
