import numpy as np
import pytest
from scipy import sparse

from sklearn_rankdepth.consensus._connectivity import (
    DisconnectedItemsWarning,
    describe_groups,
    item_groups,
    warn_if_disconnected,
)


def as_sparse(X):
    rows, items = np.nonzero(~np.isnan(X))
    return sparse.csr_array((X[rows, items], (rows, items)), shape=X.shape)


@pytest.mark.parametrize("container", [np.asarray, as_sparse])
def test_groups_are_those_of_the_transitive_closure(container):
    rng = np.random.default_rng(0)
    for _ in range(40):
        X = np.where(rng.random((6, 9)) < 0.25, rng.integers(3, size=(6, 9)), np.nan)
        weights = rng.integers(3, size=6).astype(float)
        ranked = ~np.isnan(X[weights > 0])
        linked = np.linalg.matrix_power(ranked.T @ ranked | np.eye(9, dtype=bool), 9)
        groups = item_groups(container(X), "ignore", weights)
        np.testing.assert_array_equal(groups[:, None] == groups, linked)
        assert np.all(np.diff(np.bincount(groups)) <= 0)
        assert not item_groups(container(X), "last", weights).any()


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([0, 0, 1, 1], "'a' and 'b' were never compared with 'c' and 'd'."),
        ([0, 1, 0], "'b' was never compared with any other item."),
        (range(7), "'a', 'b', 'c', 'd' and 3 more were never compared with any other item."),
        ([0, 0, 1, 1, 2, 2], "3 groups that were never compared with each other: 'a' and 'b'; 'c'"),
    ],
)
def test_the_description_names_the_items(groups, expected):
    assert expected in describe_groups(np.array(groups), np.array(list("abcdefg"))[: len(groups)])


def test_the_warning_points_at_the_caller():
    with pytest.warns(DisconnectedItemsWarning, match="Item 2 was never compared") as caught:
        warn_if_disconnected(np.array([0, 0, 1]), np.arange(3))
    assert caught[0].filename == __file__
