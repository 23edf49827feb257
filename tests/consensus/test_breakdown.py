import definitions as slow
import numpy as np
import pytest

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
