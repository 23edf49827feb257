import definitions as slow
import numpy as np
import pytest

from sklearn_rankdepth.datasets import make_contaminated, make_mixture, make_shifted_ranking
from sklearn_rankdepth.models import Mallows


def test_the_truth_matches_the_data():
    survey = make_contaminated(2000, 1000, 6, phi=0.5, outlier_phi=0.3, random_state=0)
    inliers, outliers = (Mallows.fit(survey.data[survey.target == label]) for label in (1, -1))
    assert inliers.center.tolist() == survey.center.tolist() == (7 - outliers.center).tolist()
    assert (inliers.phi, outliers.phi) == pytest.approx((0.5, 0.3), abs=0.02)


def test_a_bloc_can_be_identical():
    survey = make_contaminated(10, 50, outliers="bloc", outlier_phi=0, random_state=0)
    assert len(np.unique(survey.data[survey.target == -1], axis=0)) == 1


@pytest.mark.parametrize("n_swaps", [0, 1, 7, 15])
def test_a_shifted_ranking_is_at_its_distance(n_swaps):
    center = [3, 1, 6, 2, 5, 4]
    assert slow.distance(center, make_shifted_ranking(center, n_swaps, random_state=0)) == n_swaps


def test_refusals():
    with pytest.raises(ValueError, match="same items"):
        make_mixture([Mallows([1, 2], 0.5), Mallows([1, 2, 3], 0.5)], [1, 1])
    with pytest.raises(ValueError, match="limit for 3 items is 3"):
        make_shifted_ranking([1, 2, 3], 4)
