import numpy as np
import pytest
from scipy.stats import chisquare

from sklearn_rankdepth._homogeneity._splits import all_splits, shuffle_counts, shuffle_voters


@pytest.mark.parametrize("sizes", [(3, 4), (1, 69), (69, 1), (2, 1, 3), (1, 1, 1, 2)])
def test_every_split_is_equally_likely(sizes):
    sizes, rng = np.array(sizes), np.random.default_rng(0)
    listed = np.concatenate(list(all_splits(sizes, 50)), axis=1)
    one_each = np.ones(sizes.sum(), dtype=int)
    for split in shuffle_voters(sizes, 20_000, rng), shuffle_counts(one_each, sizes, 20_000, rng):
        found, counts = np.unique(split, axis=1, return_counts=True)
        np.testing.assert_array_equal(found, np.unique(listed, axis=1))
        assert len(counts) == listed.shape[1] and chisquare(counts).pvalue > 0.001


def test_large_groups_get_their_sizes():
    split = shuffle_voters(np.array([3, 20_000, 700, 9000]), 20, np.random.default_rng(0))
    assert (split.sum(axis=2).T == [3, 20_000, 700]).all() and split.sum(axis=0).max() == 1


@pytest.mark.parametrize("first", [166_667, 7_000])
def test_counts_do_not_overflow_among_half_a_million(first):
    split = shuffle_voters(np.array([first, 500_000 - first]), 4, np.random.default_rng(0))
    assert (split.sum(axis=2) == first).all()
