import definitions as slow
import numpy as np
import pytest
from definitions import all_rankings
from scipy.optimize import minimize_scalar

from sklearn_rankdepth._likelihood import _mixture
from sklearn_rankdepth._likelihood._mallows import best_phis, choices, discord
from sklearn_rankdepth._likelihood._mixture import Mixture, Voters, grow
from sklearn_rankdepth.datasets import make_contaminated
from sklearn_rankdepth.models import Mallows

CENTER = np.array([2, 5, 1, 4, 3])


def test_a_row_that_omits_items_is_a_mallows_ranking_of_the_others():
    row, ranked = np.array([2, np.nan, 2, 1, 3]), [0, 2, 3, 4]
    orders = all_rankings(4)
    odds = np.array([0.6 ** slow.distance(order, CENTER[ranked]) for order in orders])
    agree = (orders[:, 2] == orders.min()) & (orders[:, 3] == orders.max())
    found = Mixture(CENTER[None], np.array([0.6]), np.ones(1)).log_joint(row[None], "ignore")
    assert np.exp(found[0, 0]) == pytest.approx(odds[agree].sum() / odds.sum())


@pytest.mark.parametrize(("n_items", "phi"), [(3, 0.05), (10, 0.7), (300, 0.995)])
def test_the_dispersion_has_the_greatest_likelihood(n_items, phi):
    center = np.arange(n_items)
    X = np.minimum(Mallows(center, phi).sample(60, 0), n_items // 2 + 2)
    best = minimize_scalar(
        lambda value: -Mallows(center, value).logpmf(X).sum(),
        bounds=(1e-3, 1),
        options={"xatol": 1e-9},
    )
    found = best_phis(discord(X, center).mean()[None], choices(X).mean(axis=0)[None])
    assert found[0] == pytest.approx(best.x, rel=1e-5)


@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_the_fit_is_the_same_without_a_table_of_votes(monkeypatch, unranked):
    X = make_contaminated(80, 40, 6, phi=0.4, random_state=0).data.astype(float)
    X[::3, 2] = X[::4, 4] = np.nan
    expected = grow(Voters(X, np.ones(120), unranked))
    monkeypatch.setattr(_mixture, "_TABLE_CELLS", 0)
    for found, wanted in zip(grow(Voters(X, np.ones(120), unranked)), expected, strict=True):
        np.testing.assert_allclose(found, wanted)
