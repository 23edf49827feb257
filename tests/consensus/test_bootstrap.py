import warnings

import numpy as np
import pandas as pd
import pytest
from definitions import to_sparse
from scipy import sparse

from sklearn_rankdepth import DepthTrimmingMedian
from sklearn_rankdepth.consensus import DisconnectedItemsWarning, borda, median
from sklearn_rankdepth.consensus import _resampling as _bootstrap
from sklearn_rankdepth.models import Mallows

NAN = np.nan
NEVER_COMPARED = pd.DataFrame(
    [[1, 2, NAN, NAN]] * 10 + [[NAN, NAN, 1, 2]] * 10, columns=["Ash", "Elm", "Oak", "Yew"]
)


def intervals(X, n_resamples=100, sample_weight=None, raters=None, **parameters):
    return DepthTrimmingMedian(**{"trim": 0, **parameters}).rank_intervals(
        X,
        sample_weight=sample_weight,
        raters=raters,
        method="bootstrap",
        n_resamples=n_resamples,
        random_state=0,
    )


def test_raters_are_drawn_whole():
    # Six raters against three: the minority has a resample with P(Binomial(9, 1/3) >= 5).
    X, raters = [[1, 2]] * 300 + [[2, 1]] * 150, np.arange(450) // 50
    assert intervals(X).high.tolist() == [1, 2]
    found = intervals(X, 500, raters=raters)
    assert found.high.tolist() == [2, 2]
    assert found.rank_shares[1, 0] == pytest.approx(0.1448, abs=0.045)


def test_weights_stay_with_their_raters_and_a_weightless_rater_is_nobody():
    X, raters = Mallows(range(5), 0.8).sample(16, 0), np.arange(16) // 2
    weights = np.array([1, 3] * 7 + [0, 0])
    repeated = intervals(np.repeat(X, weights, axis=0), raters=np.repeat(raters, weights))
    for scale in (1, 0.1):
        weighted = intervals(X, sample_weight=scale * weights, raters=raters)
        np.testing.assert_array_equal(weighted.rank_shares, repeated.rank_shares)


def test_few_or_unequal_raters_widen_the_interval():
    def tail(weights):
        return _bootstrap._tail_for_clusters(0.025, np.arange(len(weights)), weights, "raters")

    # Hesterberg's adjusted tail for ten observations is 0.0086.
    assert tail(np.ones(10)) == pytest.approx(0.0086, abs=1e-4)
    assert tail(np.arange(1.0, 11)) < 0.0086
    assert tail(np.ones(10**5)) == pytest.approx(0.025, abs=1e-5)


def test_too_few_raters():
    X = [[1, 2, 3]] * 10
    with pytest.warns(UserWarning, match="only 5 raters.*95% level need at least 6"):
        intervals(X, 5, raters=np.arange(10) // 2)
    with pytest.raises(ValueError, match="one rater"):
        intervals(X, raters=["Ann"] * 10)
    with pytest.raises(ValueError, match="3 labels for 10"):
        intervals(X, raters=[1, 2, 3])


@pytest.mark.parametrize(
    "fit", [median, borda, lambda X, **options: DepthTrimmingMedian(**options).fit(X)]
)
def test_items_that_never_met_are_named(fit):
    message = "'Ash' and 'Elm' were never compared with 'Oak' and 'Yew'"
    with pytest.warns(DisconnectedItemsWarning, match=message) as caught:
        fit(NEVER_COMPARED, unranked="ignore")
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        fit(NEVER_COMPARED, unranked="last")


@pytest.mark.parametrize("aggregator", ["exact", "borda", "strength"])
def test_intervals_allow_every_interleaving_of_groups_that_never_met(aggregator):
    with pytest.warns(DisconnectedItemsWarning):
        found = intervals(NEVER_COMPARED, unranked="ignore", aggregator=aggregator)
    assert (found.low.tolist(), found.high.tolist()) == ([1, 2, 1, 2], [3, 4, 3, 4])
    np.testing.assert_allclose(found.rank_shares[0], [1 / 2, 1 / 3, 1 / 6, 0], atol=0.12)


def test_an_item_with_one_comparison_could_be_anywhere():
    X = [[1, 2, 3, NAN]] * 40 + [[NAN, NAN, 1, 2]]
    found = intervals(X, unranked="ignore")
    assert (found.low.tolist(), found.high.tolist()) == ([1, 2, 3, 1], [2, 3, 4, 4])


@pytest.mark.parametrize("aggregator", ["exact", "borda", "strength"])
@pytest.mark.parametrize(
    "trimming",
    [
        {"trim": 0},
        {"trim": 0.3, "ties": "ignore"},
        {"trim": "auto"},
        {"trim": "transitive"},
        {"threshold": 0.6, "recompute": True},
        {"trim": 0, "weighting": np.square},
    ],
)
def test_every_recipe_takes_raters_and_sparse_rows(trimming, aggregator):
    X = Mallows(range(5), 0.3).sample(48, 0).astype(float)
    X[X > 3] = NAN
    options = {"unranked": "last", "aggregator": aggregator, **trimming}
    dense, stored = (
        intervals(Z, 6, raters=np.arange(48) // 4, **options) for Z in (X, to_sparse(X))
    )
    np.testing.assert_array_equal(dense.ranks, DepthTrimmingMedian(**options).fit(X).median_)
    np.testing.assert_array_equal(dense.rank_shares, stored.rank_shares)
    assert dense.low[0] == 1 and dense.low[4] >= 3


def test_the_quick_search_gives_the_intervals_of_the_proven_median():
    X = Mallows(range(45), 0.6).sample(40, 0)
    quick, proven = intervals(X, 60), intervals(X, 60, effort=50)
    assert np.abs(quick.rank_shares - proven.rank_shares).sum(axis=1).mean() < 0.1
    assert np.abs(quick.low - proven.low).max() <= 1 >= np.abs(quick.high - proven.high).max()


def test_the_ranks_are_those_of_the_fit_at_a_low_effort_too():
    X = np.random.default_rng(0).random((9, 60))
    fitted = DepthTrimmingMedian(trim=0, effort=0).fit(X)
    np.testing.assert_array_equal(intervals(X, 2, effort=0).ranks, fitted.median_)


def test_the_shares_are_dense_while_they_fit_in_memory():
    X = sparse.csr_array(([1, 2] * 20, [7, 3] * 20, np.arange(21) * 2), shape=(20, 5001))
    shares = intervals(X, 3, unranked="last", aggregator="borda").rank_shares
    assert isinstance(shares, np.ndarray) and shares[7, 0] == 1
    np.testing.assert_allclose(shares.sum(axis=1), 1)


def test_the_shares_of_very_many_items_are_sparse(monkeypatch):
    monkeypatch.setattr("sklearn_rankdepth._utils._memory.memory_limit", lambda: 2**33)
    X = sparse.csr_array(([1, 2] * 20, [7, 3] * 20, np.arange(21) * 2), shape=(20, 50_000))
    found = intervals(X, 3, unranked="last", aggregator="borda")
    assert sparse.issparse(found.rank_shares) and found.rank_shares[7, 0] == 1
    assert (found.low[3], found.high[3]) == (2, 2)
    with pytest.raises(ValueError, match="smaller n_resamples"):
        intervals(X, 10**9, unranked="last")
