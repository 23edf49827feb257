from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from definitions import SHARED, needs_shared, ranks, samples, to_sparse
from hypothesis import given
from scipy.stats import rankdata

from sklearn_rankdepth.consensus import borda, margin_of_victory, median, strengths
from sklearn_rankdepth.io import read_rankings
from sklearn_rankdepth.models import PlackettLuce

pytestmark = pytest.mark.filterwarnings("ignore:.*never compared")


def gaps(X, weights, winner, aggregator, unranked):
    """By the definition, the winner's lead over each item. Over itself it is infinite."""
    places = X if unranked == "ignore" else rankdata(np.nan_to_num(X, nan=9), axis=1)
    votes = np.sign(places[:, None] - places[:, :, None])
    margins = np.tensordot(weights, np.nan_to_num(votes), 1)
    if aggregator == "exact":
        found = margins[winner]
    elif aggregator == "borda":
        seen = np.tensordot(weights, ~np.isnan(votes), 1)
        scores = (margins / np.where(seen > 0, seen, 1)).sum(axis=1)
        found = scores[winner] - scores
    else:
        options = {"unranked": unranked, "sample_weight": weights, "confidence_level": None}
        scores = strengths(X, **options).scores if weights.any() else np.zeros(X.shape[1])
        found = scores[winner] - scores
    return np.where(np.arange(X.shape[1]) == winner, np.inf, np.round(found, 9))


def rivals_without(n_rankings, X, weights, *definition):
    """The items that are level or ahead once some rows of that number are gone."""
    rivals = set()
    for gone in combinations(range(len(X)), n_rankings):
        left = np.where(np.isin(np.arange(len(X)), gone), 0, weights)
        rivals.update(np.flatnonzero(gaps(X, left, *definition) <= 0))
    return rivals


@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize(
    ("aggregator", "unranked"), [("exact", "last"), ("exact", "ignore"), ("borda", "last")]
)
@given(X=samples(ties=True, unranked=True, max_items=4, max_rows=5))
def test_the_margin_is_the_fewest_of_all_removals(aggregator, unranked, fractional, X):
    X = np.vstack([X, X[:2], X[:1]])
    weights = 0.3 + np.arange(len(X)) % 3 * 0.4 if fractional else np.ones(len(X))
    options = {"unranked": unranked, "sample_weight": weights}
    found = margin_of_victory(X, aggregator=aggregator, **options)
    assert found == margin_of_victory(to_sparse(X), aggregator=aggregator, **options)
    assert found.winner == (median if aggregator == "exact" else borda)(X, **options).ordering[0]
    definition = X, weights, found.winner, aggregator, unranked
    assert found.rival in rivals_without(found.n_rankings, *definition)
    assert not any(rivals_without(fewer, *definition) for fewer in range(found.n_rankings))


@pytest.mark.parametrize("aggregator", ["strength", "borda"])
@pytest.mark.parametrize("seed", range(4))
def test_a_bound_is_a_removal_that_works_and_is_near_the_fewest(aggregator, seed):
    X = PlackettLuce([8, 2, 1, 1]).sample(9, seed).astype(float)
    X[np.arange(9), np.arange(9) % 4] = np.nan
    found = margin_of_victory(X, aggregator=aggregator, unranked="ignore")
    definition = X, np.ones(9), found.winner, aggregator, "ignore"
    assert found.rival in rivals_without(found.n_rankings, *definition)
    assert not any(rivals_without(fewer, *definition) for fewer in range(found.n_rankings - 2))


@pytest.mark.parametrize("aggregator", ["exact", "borda", "strength"])
def test_counts_and_names(aggregator):
    X = pd.DataFrame(ranks("BA", "AB"), columns=["Ash", "Elm"])
    found = margin_of_victory(X, aggregator=aggregator, sample_weight=[1000, 963])
    assert (found.winner, found.rival, found.n_rankings) == ("Elm", "Ash", 37)
    assert margin_of_victory(X[:1], aggregator=aggregator, sample_weight=[9]).n_rankings == 9
    assert margin_of_victory(X, aggregator=aggregator).n_rankings == 0


def test_in_a_circle_the_winner_has_no_lead():
    found = margin_of_victory(ranks("ABC", "BCA", "CAB"), sample_weight=[4, 3, 2])
    assert (found.winner, found.rival, found.n_rankings) == (0, 2, 0)


@needs_shared
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("surveys/StarWars.csv", {"unranked": "last"}, 28),
        ("surveys/kubernetes-2024.csv", {"unranked": "last"}, 19),
        ("leaderboards/llmfao-battles.csv", {"unranked": "ignore", "aggregator": "strength"}, 14),
    ],
)
def test_real_margins(name, options, expected):
    X = read_rankings(SHARED / "data" / name).data
    assert margin_of_victory(X, **options).n_rankings == expected
