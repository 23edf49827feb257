import numpy as np
import pytest
from definitions import ranks

from sklearn_rankdepth._outliers._small_panels import judge_panel
from sklearn_rankdepth.models import Mallows


def test_the_third_of_three_judges_stands_out():
    panel = judge_panel(ranks("ABCD", "BACD", "DCBA"), "raise")
    assert panel.stands_out.tolist() == [False, False, True]
    assert (panel.agreement[2], panel.others_agreement[2]) == pytest.approx((1 / 12, 5 / 6))


def test_weights_count_as_members():
    panel = judge_panel(ranks("ABCD", "CDAB", "DCBA"), "raise", np.array([4.0, 0, 1]))
    assert panel.stands_out.tolist() == [False, False, True]
    np.testing.assert_array_equal(panel.agreement, [1, np.nan, 0])


@pytest.mark.parametrize("weights", [[1, 1, 0], [9, 1, 1], [1.5, 1.5, 1]])
def test_other_samples_are_no_panel(weights):
    assert judge_panel(ranks("ABCD", "BACD", "DCBA"), "raise", np.array(weights)) is None


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_neither_length_nor_ties_stand_out(unranked):
    full = np.arange(1.0, 31)
    short = np.where(full > 4, np.nan, full)
    X = np.array([short, short, short, full, np.ones(30), np.full(30, np.nan)])
    panel = judge_panel(X, unranked)
    assert not panel.stands_out.any()
    np.testing.assert_array_equal(panel.agreement, [1, 1, 1, 1, np.nan, np.nan])


def test_a_divided_panel_has_no_outlier():
    X = ranks(*["ABCDEFGH"] * 6, *["HGFEDCBA"] * 4)
    assert not judge_panel(X, "raise").stands_out.any()


@pytest.mark.parametrize(("size", "n_items", "phi"), [(3, 4, 0.5), (5, 8, 0.6)])
def test_honest_panels_are_left_alone(size, n_items, phi):
    panels = Mallows(range(n_items), phi).sample(150 * size, 0).reshape(150, size, n_items)
    assert np.mean([judge_panel(X, "raise").stands_out.any() for X in panels]) <= 0.05
