import numpy as np
import pandas as pd
import pytest
from definitions import to_sparse

from sklearn_rankdepth.consensus import DisconnectedItemsWarning, median, strengths


@pytest.mark.filterwarnings("ignore:.*never compared")
@pytest.mark.parametrize("container", [np.asarray, to_sparse])
def test_groups_are_those_of_the_transitive_closure(container):
    rng = np.random.default_rng(0)
    for _ in range(40):
        X = np.where(rng.random((6, 9)) < 0.25, rng.integers(3, size=(6, 9)), np.nan)
        weights = rng.integers(3, size=6).astype(float)
        ranked = ~np.isnan(X[weights > 0])
        linked = np.linalg.matrix_power(ranked.T @ ranked | np.eye(9, dtype=bool), 9)
        options = {"sample_weight": weights, "confidence_level": None}
        groups = strengths(container(X), unranked="ignore", **options).groups
        np.testing.assert_array_equal(groups[:, None] == groups, linked)
        assert np.all(np.diff(np.bincount(groups)) <= 0)
        assert not strengths(container(X), unranked="last", **options).groups.any()


def ranked_within(groups):
    """A row for each group, which ranks its items."""
    groups = np.array(groups)
    return np.where(groups == np.unique(groups)[:, None], np.arange(len(groups)), np.nan)


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([0, 0, 1, 1], "'a' and 'b' were never compared with 'c' and 'd'."),
        ([0, 1, 0], "'b' was never compared with any other item."),
        (range(7), "'a', 'b', 'c', 'd' and 3 more were never compared with any other item."),
        ([0, 0, 1, 1, 2, 2], "3 groups that were never compared with each other: 'a' and 'b'; 'c'"),
    ],
)
def test_the_warning_names_the_items(groups, expected):
    X = pd.DataFrame(ranked_within(groups), columns=list("abcdefg")[: len(groups)])
    with pytest.warns(DisconnectedItemsWarning) as caught:
        median(X, unranked="ignore")
    assert expected in str(caught[0].message)


def test_the_warning_points_at_the_caller():
    with pytest.warns(DisconnectedItemsWarning, match="Item 2 was never compared") as caught:
        median(ranked_within([0, 0, 1]), unranked="ignore")
    assert caught[0].filename == __file__
