from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from scipy.stats import kendalltau

from sklearn_rankdepth import PairwiseEncoder


def by_definition(X, unranked):
    X = np.nan_to_num(X, nan=99) if unranked == "last" else X
    signs = [np.sign(X[:, j] - X[:, i]) for i, j in combinations(range(X.shape[1]), 2)]
    return np.nan_to_num(np.column_stack(signs))


@pytest.mark.parametrize("unranked", ["last", "ignore"])
@pytest.mark.parametrize("sparse_output", [True, False])
@pytest.mark.parametrize("container", [np.asarray, lambda X: sparse.csr_array(np.nan_to_num(X))])
def test_signs_follow_the_definition(unranked, sparse_output, container):
    X = np.random.default_rng(0).choice([1, 2, 3, 4, np.nan, np.nan], (60, 6))
    encoder = PairwiseEncoder(unranked=unranked, sparse_output=sparse_output)
    signs = encoder.fit_transform(container(X))
    assert sparse.issparse(signs) == sparse_output
    assert ((signs.toarray() if sparse_output else signs) == by_definition(X, unranked)).all()


def test_squared_distance_is_four_times_kendalls():
    X = np.random.default_rng(0).random((8, 7))
    swaps = [[21 * (1 - kendalltau(a, b).statistic) / 2 for b in X] for a in X]
    signs = PairwiseEncoder().fit_transform(X)
    assert np.allclose(squareform(pdist(signs, "sqeuclidean")), 4 * np.array(swaps))


def test_battles_come_out_sparse_unless_a_frame_is_asked_for():
    battles = pd.DataFrame([{"a": 1, "b": 2}, {"d": 1, "c": 2}, {"e": 1, "f": 1}])
    encoder = PairwiseEncoder(unranked="ignore")
    assert encoder.fit_transform(battles).nnz == 2
    frame = encoder.set_output(transform="pandas").fit_transform(battles)
    assert frame["a_over_b"].tolist() == [1, 0, 0]
    assert frame["d_over_c"].tolist() == [0, 1, 0]
