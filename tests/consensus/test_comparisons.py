import numpy as np
import pandas as pd
import pytest
from definitions import all_rankings, uniform

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth.consensus import DisconnectedItemsWarning, PairwiseComparisons, median


def test_records_equal_rankings_of_two_items():
    records, counts = uniform(25, 5)[:, :2], np.arange(25) % 3 + 1
    dense = np.full((25, 5), np.nan)
    np.put_along_axis(dense, records, [1, 2], axis=1)
    expected = RankingDepth(unranked="ignore").fit(dense, sample_weight=counts)
    games = PairwiseComparisons(records, sample_weight=counts)
    np.testing.assert_array_equal(games.pairwise_matrix(), expected.pairwise_matrix_)
    depths = expected.score_samples(all_rankings(5))
    np.testing.assert_array_equal(games.depth(all_rankings(5)), depths)
    assert games.median().depth == depths.max()


def test_a_matrix_equals_its_sample():
    X = uniform(11, 14)
    expected = RankingDepth().fit(X)
    frame = pd.DataFrame(expected.pairwise_matrix_, columns=list("abcdefghijklmn"))
    given = PairwiseComparisons.from_matrix(frame)
    np.testing.assert_allclose(given.depth(X), expected.score_samples(X), atol=1e-11)
    assert given.median().depth == pytest.approx(median(X).depth)
    assert given.median().unique is median(X).unique
    assert set(given.median().ordering) == set(frame.columns)


def test_an_item_never_compared_leaves_the_median_open():
    with pytest.warns(DisconnectedItemsWarning, match="'c' was never compared"):
        result = PairwiseComparisons([("b", "a")], items=["a", "b", "c"]).median()
    assert result.unique is False and result.depth == 2 / 3
    shares = np.array([[0.5, 0.5, np.nan], [0.5, 0.5, np.nan], [np.nan] * 3])
    with pytest.warns(DisconnectedItemsWarning, match="2 was never compared"):
        PairwiseComparisons.from_matrix(shares).median()


def test_a_draw_equals_a_tie():
    records, draws = uniform(40, 4)[:, :2], np.arange(40) % 3 == 0
    dense = np.full((40, 4), np.nan)
    np.put_along_axis(dense, records, np.where(draws[:, None], 1, [1, 2]), axis=1)
    expected = RankingDepth(unranked="ignore").fit(dense).score_samples(all_rankings(4))
    games = PairwiseComparisons(records, draws=draws)
    np.testing.assert_array_equal(games.depth(all_rankings(4)), expected)


@pytest.mark.parametrize(
    ("records", "items", "message"),
    [
        ([("a", "b"), ("a", "a")], None, "Record 1.*itself"),
        ([("a", "b"), ("a", None)], None, "Record 1 lacks"),
        (np.array([[1, 2], [np.nan, 1]]), None, "Record 1 lacks"),
        ([("a", "z")], ["a", "b"], "Record 0.*not in `items`"),
        ([("a", 1)], None, "mix"),
        ([("a", "b", "c")], None, "pairs"),
        ([("a", "b")], ["a", "b", "a"], "twice"),
    ],
)
def test_bad_records(records, items, message):
    with pytest.raises(ValueError, match=message):
        PairwiseComparisons(records, items=items)


def test_columns_named_loser_and_winner():
    records = pd.DataFrame({"loser": ["b"], "winner": ["a"]})
    assert PairwiseComparisons(records).median().ordering.tolist() == ["a", "b"]
