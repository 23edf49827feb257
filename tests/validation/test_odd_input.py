"""Input that once raised an error from deep inside NumPy or SciPy, or was misread."""

from datetime import UTC, date, datetime

import numpy as np
import pytest

from sklearn_rankdepth import DepthHomogeneityTest, RankingDepth, covariate_test
from sklearn_rankdepth.consensus import margin_of_victory, strengths

X = np.argsort(np.random.default_rng(0).random((12, 4)))
FIRST_THREE = np.arange(12) < 3


@pytest.mark.filterwarnings("ignore:Items 0")
def test_a_margin_with_no_compared_pair_is_nothing():
    lone = [[1, np.nan], [np.nan, 1]]
    assert margin_of_victory(lone, aggregator="strength", unranked="ignore").n_rankings == 0


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([date(2020, 1, 1), datetime(2020, 1, 2, 3)], "can't be put in order"),
        ([datetime(2020, 1, 1), datetime(2020, 1, 2, tzinfo=UTC)], "can't be put in order"),
        ([[1], [1, 2]], "holds a list"),
        ([{"a": 1}, {"a": 2}], "holds a dict"),
    ],
)
def test_covariates_that_are_not_one_kind_of_value(cells, cause):
    with pytest.raises(ValueError, match=f"'v' .*{cause}"):
        covariate_test(X, {"v": cells * 6})


def test_a_record_array_has_a_covariate_for_each_field():
    columns = {"age": np.arange(12), "sex": np.arange(12) % 2}
    records = np.rec.fromarrays(list(columns.values()), names=list(columns))
    found, expected = (covariate_test(X, each, random_state=0) for each in (records, columns))
    assert found.pvalues.tolist() == expected.pvalues.tolist()


def test_a_masked_cell_is_missing():
    masked = np.ma.array(np.arange(12) % 4, mask=FIRST_THREE)
    assert covariate_test(X, masked).n_left_out == 3
    assert covariate_test(X, {"v": masked}).n_left_out == 3
    with pytest.raises(ValueError, match="nan in row 0"):
        RankingDepth().fit(X, sample_weight=masked)
    with pytest.raises(ValueError, match="None in row 0"):
        DepthHomogeneityTest().fit(X, masked)
    with pytest.raises(ValueError, match="missing|no label|no rater"):
        strengths(X, raters=masked)
