import numpy as np
import pytest

from sklearn_rankdepth.datasets import make_mixture
from sklearn_rankdepth.models import Mallows, PlackettLuce, goodness_of_fit

MODEL = Mallows(range(5), 0.6)


@pytest.mark.parametrize(("tested", "repeats"), [(MODEL, 80), (Mallows, 50)])
def test_the_level_holds(tested, repeats):
    rng = np.random.default_rng(0)
    pvalues = np.array(
        [
            goodness_of_fit(MODEL.sample(40, rng), tested, n_resamples=19, random_state=rng).pvalue
            for _ in range(repeats)
        ]
    )
    assert np.mean(pvalues <= 0.2) <= 0.2 + 2.5 * np.sqrt(0.16 / repeats)
    assert 0.35 < pvalues.mean() < 0.7


@pytest.mark.parametrize("family", [Mallows, PlackettLuce])
@pytest.mark.parametrize("other", [Mallows([5, 4, 3, 2, 1], 0.3), Mallows(range(5), 1)])
def test_a_mixture_is_rejected(family, other):
    X = make_mixture([Mallows(range(5), 0.2), other], [140, 60], random_state=0).data
    assert goodness_of_fit(X, family, n_resamples=59, random_state=0).pvalue <= 0.05


def test_a_model_fitted_to_the_same_data_is_refitted():
    X, options = MODEL.sample(50, 0), {"n_resamples": 19, "random_state": 0}
    given = goodness_of_fit(X, Mallows.fit(X), **options)
    assert given.refitted and given.pvalue == goodness_of_fit(X, Mallows, **options).pvalue
    assert not goodness_of_fit(X, Mallows.fit(MODEL.sample(50, 1)), **options).refitted


def test_refusals():
    with pytest.raises(ValueError, match="tied"):
        goodness_of_fit([[1, 1, 2]], Mallows)
    with pytest.raises(ValueError, match="model must be"):
        goodness_of_fit([[1, 2]], "mallows")
    with pytest.raises(ValueError, match="3 items, but 5"):
        goodness_of_fit([[1, 2, 3]], MODEL)
