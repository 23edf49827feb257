import numpy as np
import pandas as pd
import pytest

from sklearn_rankdepth import rater_depth


@pytest.mark.parametrize(
    "container", [list, tuple, np.array, pd.Series, pd.Categorical, pd.DataFrame]
)
@pytest.mark.parametrize("raters", [["b", "a", "b", "c"], [10, 9, 10, 11], [1.5, 0.5, 1.5, 2.0]])
def test_labels_are_sorted_and_codes_point_at_them(container, raters):
    found = rater_depth([[1, 2]] * 4, container(raters), sample_weight=[1, 2, 4, 8])
    assert found.raters.tolist() == sorted(set(raters))
    assert found.n_rankings.tolist() == [2, 1 + 4, 8]


@pytest.mark.parametrize(
    ("raters", "message"),
    [
        (["a", "b"], "2 labels for 3 rankings"),
        (["a", np.nan, "b"], "no label in row 1"),
        (["a", "b", None], "no label in row 2"),
        (np.array([np.nan, 1, 2]), "no label in row 0"),
        (pd.Series([1, pd.NA, 2], dtype="Int64"), "no label in row 1"),
        (pd.Series(["a", pd.NA, "b"], dtype="string"), "no label in row 1"),
        (["1", 1, 2], "int and str"),
        ("worker", "got 'worker'"),
        (np.zeros((3, 2)), r"shape \(3, 2\)"),
    ],
)
def test_bad_raters(raters, message):
    with pytest.raises(ValueError, match=message):
        rater_depth([[1, 2]] * 3, raters)
