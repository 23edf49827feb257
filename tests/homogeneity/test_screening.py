import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_rankdepth._homogeneity import residuals_of


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_residuals_are_net_wins_less_those_of_least_squares(unranked):
    rng = np.random.default_rng(0)
    X = np.round(np.arange(5) + 2 * rng.normal(size=(40, 5)))
    X[:, 2:][rng.random((40, 3)) < 0.5] = np.nan
    places = np.nan_to_num(X, nan=99) if unranked == "last" else X
    votes = np.sign(places[:, None] - places[:, :, None])
    rows, first, second = np.nonzero(~np.isnan(votes))
    design = np.eye(5)[first] - np.eye(5)[second]
    scores = np.linalg.lstsq(design, votes[rows, first, second], rcond=None)[0]
    expected = np.nansum(votes - (scores[:, None] - scores), axis=2)
    found = residuals_of(X, unranked, rng)
    # The columns come in a random order, with random signs, which keeps the products of rows.
    assert_allclose(found @ found.T, expected @ expected.T, atol=1e-3)
