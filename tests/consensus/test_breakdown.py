import definitions as slow
import numpy as np
import pytest
from scipy import sparse

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.consensus import breakdown
from sklearn_rankdepth.models import Mallows

X = Mallows(range(5), 0.5).sample(60, 0)


@pytest.mark.parametrize("threshold", [None, 0.5])
def test_it_is_the_fewest_copies_that_move_the_median(threshold):
    result = breakdown(X, 2, threshold=threshold)
    model = DepthTrimmingMedian(trim=0, threshold=threshold, aggregator="borda", path_steps=0)
    moves = [
        slow.distance(model.fit(np.vstack([X, *[result.attack] * k])).median_, result.before)
        for k in range(result.n_rankings + 1)
    ]
    assert max(moves[:-1]) < 2 <= moves[-1] == slow.distance(result.before, result.after)
    assert result.share == result.n_rankings / (60 + result.n_rankings)


def test_borda_breaks_where_the_rank_sums_cross():
    result = breakdown([[1, 2, 3]], sample_weight=[1000])
    assert result.n_rankings == 1001


def test_trimming_takes_more_adversaries():
    assert breakdown(X).n_rankings < breakdown(X, threshold=0.5).n_rankings


def test_a_harmless_attack_and_an_impossible_delta():
    assert breakdown(X, attack=[1, 2, 3, 4, 5], max_rankings=20).n_rankings is None
    with pytest.raises(ValueError, match="at most 10 swaps"):
        breakdown(X, 11)


@pytest.mark.parametrize("aggregator", ["borda", "exact", "strength"])
def test_sparse_lists_break_down_as_dense_ones(aggregator):
    top = np.where(X <= 2, X, 0)
    options = {"unranked": "last", "aggregator": aggregator}
    dense = breakdown(np.where(top, top, np.nan)[:20], **options)
    stored = breakdown(sparse.csr_array(top[:20]), **options)
    assert dense.n_rankings == stored.n_rankings > 0
    np.testing.assert_array_equal(dense.after, stored.after)


def test_longer_steps_on_many_items_still_find_where_the_rank_sums_cross():
    assert breakdown([np.arange(20_000)], sample_weight=[20]).n_rankings == 21
