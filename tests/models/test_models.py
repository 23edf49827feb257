import pickle
from itertools import combinations

import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import METRICS, all_rankings
from scipy.stats import chisquare

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth.models import Mallows, MallowsBradleyTerry, PlackettLuce

ALL = all_rankings(5)
CENTER, WEIGHTS = np.array([3, 1, 5, 2, 4]), np.array([1.0, 2.5, 0.7, 1.6, 1.2])
BY_POSITION = np.array([0.3, 1.0, 0.6, 0.9])


def by_position(ranking):
    ordered = ranking[np.argsort(CENTER)]
    return np.prod(
        [phi ** np.sum(ordered[k + 1 :] < ordered[k]) for k, phi in enumerate(BY_POSITION)]
    )


def stagewise(ranking):
    picks = WEIGHTS[np.argsort(ranking)]
    return np.prod([picks[k] / picks[k:].sum() for k in range(5)])


def all_comparisons(ranking):
    pairs = combinations(WEIGHTS[np.argsort(ranking)], 2)
    return np.prod([winner / (winner + loser) for winner, loser in pairs])


def mallows(phi):
    return Mallows(CENTER, phi), lambda ranking: phi ** slow.distance(ranking, CENTER)


CASES = [
    *map(mallows, [0.5, 1.0, 1 - 1e-9, 1 - 1e-15]),
    (Mallows(CENTER, BY_POSITION), by_position),
    (PlackettLuce(WEIGHTS), stagewise),
    (MallowsBradleyTerry(WEIGHTS), all_comparisons),
]


@pytest.fixture(params=CASES, ids=lambda case: repr(case[0]), scope="module")
def case(request):
    model, weigh = request.param
    weights = np.array([weigh(ranking) for ranking in ALL])
    return pickle.loads(pickle.dumps(model)), weights / weights.sum()


def test_probabilities_and_pairwise_matrix_equal_enumeration(case):
    model, p = case
    np.testing.assert_allclose(np.exp(model.logpmf(ALL)), p, rtol=1e-12)
    expected = np.einsum("k,kij->ij", p, ALL[:, :, None] < ALL[:, None]) + np.eye(5) / 2
    np.testing.assert_allclose(model.pairwise_matrix(), expected, atol=1e-14)


@pytest.mark.parametrize("metric", METRICS)
def test_population_depth_equals_enumeration(case, metric):
    model, p = case
    expected = slow.depth(ALL[::40], ALL, metric, p)
    np.testing.assert_allclose(model.depth(ALL[::40], metric=metric), expected, atol=1e-11)


def test_the_sampler_draws_those_probabilities(case):
    model, p = case
    rows, counts = np.unique(model.sample(60_000, random_state=0), axis=0, return_counts=True)
    observed = np.array([counts[(rows == ranking).all(axis=1)].sum() for ranking in ALL])
    assert chisquare(observed, 60_000 * p).pvalue > 0.001


@pytest.mark.parametrize("model", [Mallows(range(300), 0.9), PlackettLuce(np.arange(1, 301))])
def test_many_items(model):
    sample = RankingDepth().fit(model.sample(4000, 0))
    assert np.abs(sample.pairwise_matrix_ - model.pairwise_matrix()).max() < 0.05


def agreeing(row):
    """The strict rankings that put each pair as `row` does, where it orders the pair."""
    return ~((row[:, None] < row) & (ALL[:, :, None] > ALL[:, None])).any(axis=(1, 2))


@pytest.mark.parametrize(
    ("model", "row", "unranked"),
    [
        (Mallows(CENTER, 0.6), [2, 1, 2, 1, 2], "raise"),
        (Mallows(CENTER, 0.6), [1, np.nan, 2, np.nan, np.nan], "last"),
        (PlackettLuce(WEIGHTS), [1, np.nan, 2, np.nan, np.nan], "last"),
        (PlackettLuce(WEIGHTS), [1, np.nan, 3, np.nan, 2], "ignore"),
    ],
)
def test_a_partial_ranking_stands_for_all_that_agree(model, row, unranked):
    meaning = np.nan_to_num(row, nan=9) if unranked == "last" else np.array(row)
    expected = np.exp(model.logpmf(ALL))[agreeing(meaning)].sum()
    assert np.exp(model.logpmf(row, unranked=unranked)[0]) == pytest.approx(expected)


@pytest.mark.parametrize("top", [5, 2])
def test_mallows_fit_maximises_the_likelihood(top):
    X = Mallows(CENTER, 0.6).sample(3000, 0)
    X = np.where(top < X, np.nan, X)
    model = Mallows.fit(X, unranked="last")
    assert model.center.tolist() == CENTER.tolist() and model.phi == pytest.approx(0.6, abs=0.02)
    likelihood = [
        Mallows(CENTER, model.phi + d).logpmf(X, unranked="last").sum() for d in (-1e-4, 0, 1e-4)
    ]
    assert np.argmax(likelihood) == 1


def test_fit_on_the_population_returns_its_parameters():
    p = np.exp(Mallows(CENTER, 0.37).logpmf(ALL))
    assert Mallows.fit(ALL, sample_weight=p).phi == pytest.approx(0.37)
    assert Mallows.fit(ALL).phi == pytest.approx(1) and Mallows.fit(ALL[[7, 7]]).phi < 1e-9
    p = np.exp(PlackettLuce(WEIGHTS).logpmf(ALL))
    np.testing.assert_allclose(
        PlackettLuce.fit(ALL, sample_weight=p).weights, WEIGHTS / 7, atol=1e-6
    )
    for unranked, X in ("last", np.where(ALL > 2, np.nan, ALL)), ("ignore", ALL.astype(float)):
        if unranked == "ignore":
            X = np.vstack([np.where(np.arange(5) == k, np.nan, X) for k in (0, 3)])
        found = PlackettLuce.fit(X, sample_weight=np.resize(p, len(X)), unranked=unranked)
        np.testing.assert_allclose(found.weights, WEIGHTS / 7, atol=1e-6)


def test_an_unbeaten_item_needs_a_penalty():
    X = pd.DataFrame([[1, 2, 3], [1, 3, 2]], columns=list("abc"))
    with pytest.raises(ValueError, match=r"beats \['a'\].*penalty"):
        PlackettLuce.fit(X)
    model = PlackettLuce.fit(X, penalty=0.01)
    assert model.weights[0] > 0.95 and model.items.tolist() == list("abc")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mallows([1, 2, 3], 1.2), r"phi must be a number in \(0, 1\]"),
        (lambda: Mallows([1, 2, 3], 0), "phi"),
        (lambda: Mallows([1, 2, 3], [0.5, np.nan]), "phi"),
        (lambda: Mallows([1, 2, 3], [0.5] * 3), "one for each position"),
        (lambda: Mallows([1, 1, 3], 0.5), "tied"),
        (lambda: Mallows(["a", "b"], 0.5), "text"),
        (lambda: Mallows([1, 2], 0.5).sample(10**12), "limit"),
        (lambda: Mallows([1, 2], 0.5).logpmf([1, 2], unranked="ignore"), "no closed form"),
        (lambda: Mallows([1, 2, 3], [0.5, 0.5]).logpmf([1, 1, 2]), "tied"),
        (lambda: Mallows(range(30), 0.5).depth(range(30), metric="ulam"), "limit is 9 items"),
        (lambda: PlackettLuce([1, 0]), "positive"),
        (lambda: PlackettLuce([1, 2, 3]).logpmf([1, 1, 2]), "tied"),
        (lambda: PlackettLuce([1]), "two items"),
        (lambda: MallowsBradleyTerry([1, 2]).logpmf([1, np.nan]), "row 0. Give complete"),
        (lambda: Mallows([1, np.nan, 2], 0.5), "a rank of its own"),
        (lambda: MallowsBradleyTerry(np.ones(21)), "limit is 20 items"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("seed", range(10))
def test_an_unbeaten_item_is_found_under_fractional_weights(seed):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.zeros(300), 1 + rng.random((300, 3))])
    with pytest.raises(ValueError, match=r"beats \[0\].*penalty"):
        PlackettLuce.fit(X, sample_weight=rng.random(300))
