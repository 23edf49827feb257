import definitions as slow
import numpy as np
import pytest
from definitions import all_rankings, ranks
from sklearn.metrics import adjusted_rand_score

from sklearn_rankdepth.datasets import make_contaminated, make_mixture
from sklearn_rankdepth.models import Mallows, MallowsMixture

CAMPS = [
    Mallows([1, 2, 3, 4, 5, 6, 7], 0.5),
    Mallows([7, 5, 6, 4, 2, 3, 1], 0.3),
    Mallows([4, 7, 1, 2, 6, 5, 3], 0.2),
]
SURVEY = make_mixture(CAMPS, [500, 300, 200], random_state=0)


def test_it_recovers_the_camps_and_bic_counts_them():
    fits = [MallowsMixture(k, random_state=0).fit(SURVEY.data) for k in (1, 2, 3, 4)]
    mixture = fits[np.argmin([fit.bic(SURVEY.data) for fit in fits])]
    np.testing.assert_array_equal(mixture.centers_, [camp.center for camp in CAMPS])
    np.testing.assert_allclose(mixture.phis_, [0.5, 0.3, 0.2], atol=0.04)
    np.testing.assert_allclose(mixture.weights_, [0.5, 0.3, 0.2], atol=0.02)
    assert adjusted_rand_score(SURVEY.target, mixture.predict(SURVEY.data)) > 0.9


def test_probabilities_follow_from_the_camps():
    mixture = MallowsMixture(2, random_state=0).fit(SURVEY.data[:, :4])
    camps = [Mallows(*parts) for parts in zip(mixture.centers_, mixture.phis_, strict=True)]
    X = all_rankings(4)
    joint = np.exp([camp.logpmf(X) for camp in camps]).T * mixture.weights_
    np.testing.assert_allclose(np.exp(mixture.score_samples(X)), joint.sum(axis=1))
    np.testing.assert_allclose(mixture.predict_proba(X), joint / joint.sum(axis=1, keepdims=True))
    drawn, camp = mixture.sample(4000)
    assert Mallows.fit(drawn[camp == 1]).phi == pytest.approx(mixture.phis_[1], abs=0.03)


def test_one_camp_is_the_mallows_fit():
    mixture, model = MallowsMixture().fit(SURVEY.data), Mallows.fit(SURVEY.data)
    assert mixture.score(SURVEY.data) == pytest.approx(model.logpmf(SURVEY.data).mean())


@pytest.mark.parametrize("outlier_phi", [0, 0.1])
def test_a_bloc_does_not_capture_the_largest_camp(outlier_phi):
    errors = []
    for seed in range(6):
        survey = make_contaminated(outliers="bloc", outlier_phi=outlier_phi, random_state=seed)
        mixture = MallowsMixture(2, random_state=0).fit(survey.data)
        errors.append(slow.distance(mixture.centers_[0], survey.center))
        assert mixture.weights_[1] == pytest.approx(0.2, abs=0.02)
    assert np.mean(errors) <= 1


def test_ballots_are_not_grouped_by_length():
    X = CAMPS[0].sample(1000, 0).astype(float)
    X[::2][X[::2] > 2] = np.nan
    one, two = (MallowsMixture(k, unranked="last", random_state=0).fit(X) for k in (1, 2))
    assert one.bic(X) < two.bic(X) and one.phis_[0] == pytest.approx(0.5, abs=0.03)


def test_refusals():
    with pytest.raises(ValueError, match="only 1 distinct"):
        MallowsMixture(2).fit(ranks("ABC", "ABC"))
    with pytest.raises(ValueError, match="unranked='ignore'"):
        MallowsMixture(unranked="ignore").fit(ranks("ABC"))
    with pytest.raises(ValueError, match="whole number or 'auto'"):
        MallowsMixture("best").fit(ranks("ABC"))


def test_auto_counts_the_camps_with_no_seed():
    found, given = MallowsMixture("auto").fit(SURVEY.data), MallowsMixture(3, random_state=0)
    assert found.n_components_ == 3
    np.testing.assert_array_equal(found.centers_, [camp.center for camp in CAMPS])
    assert found.bic(SURVEY.data) == pytest.approx(given.fit(SURVEY.data).bic(SURVEY.data), abs=0.1)
    again = MallowsMixture("auto").fit(SURVEY.data[::-1])
    np.testing.assert_array_equal(again.phis_, found.phis_)
    assert MallowsMixture("auto").fit(CAMPS[0].sample(1000, 0)).n_components_ == 1


def test_auto_fits_all_rows_and_items_of_a_large_sample():
    survey = make_contaminated(2100, 900, 40, phi=0.7, outliers="bloc", random_state=0)
    mixture = MallowsMixture("auto").fit(survey.data)
    assert mixture.weights_ == pytest.approx([0.7, 0.3])
    assert mixture.phis_ == pytest.approx([0.7, 0.4], abs=0.01)
    np.testing.assert_array_equal(mixture.centers_[0], survey.center)
