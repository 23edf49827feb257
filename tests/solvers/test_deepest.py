from itertools import combinations

import numpy as np
import pytest
from definitions import METRICS, TIE_METRICS, all_rankings, samples, uniform
from hypothesis import given

from sklearn_rankdepth import RankingDepth, metrics
from sklearn_rankdepth._solvers import _kemeny
from sklearn_rankdepth._solvers._local_search import regret
from sklearn_rankdepth.consensus import borda, median
from sklearn_rankdepth.models import Mallows


def assert_deepest(X, weights=None, **options):
    result = median(X, sample_weight=weights, **options)
    depths = (
        RankingDepth(**options)
        .fit(X, sample_weight=weights)
        .score_samples(all_rankings(X.shape[1]))
    )
    assert result.optimal and result.lower_bound == result.mean_distance
    assert result.depth == depths.max()
    assert result.unique is bool(np.sum(depths == depths.max()) == 1)


@pytest.mark.parametrize("metric", METRICS)
@given(X=samples())
def test_the_median_is_the_deepest_of_all_rankings(metric, X):
    assert_deepest(X, metric=metric)
    assert_deepest(X, 0.1 * (1 + np.arange(len(X)) % 3), metric=metric)


@pytest.mark.parametrize(
    "options", [{"metric": m, "unranked": "last"} for m in TIE_METRICS] + [{"unranked": "ignore"}]
)
@pytest.mark.filterwarnings("ignore:.*never compared")
@given(X=samples(ties=True, unranked=True))
def test_with_ties_and_unranked_items(options, X):
    assert_deepest(X, **options)


@pytest.mark.parametrize("p", [0.5, 0.9])
@given(X=samples(ties=True, unranked=True))
def test_the_rbo_median_is_the_closest_of_all_rankings(p, X):
    options = {"metric": metrics.RBO(p), "unranked": "last"}
    result = median(X, **options)
    means = metrics.pairwise_distances(all_rankings(X.shape[1]), X, **options).mean(axis=1)
    assert result.optimal and result.mean_distance == pytest.approx(means.min(), abs=1e-10)
    assert result.unique is bool(np.sum(means < means.min() + 1e-10) == 1)


def test_the_footrule_median_is_not_the_majority_order():
    X = [[1, 2, 3, 4], [1, 4, 3, 2], [3, 2, 1, 4]]
    assert median(X).ranks.tolist() == [1, 3, 2, 4]
    assert median(X, metric="footrule").ranks.tolist() == [1, 2, 3, 4]
    assert 3 * median(X, metric="footrule").mean_distance == 8


@pytest.mark.parametrize("scale", [1, np.pi, 2**30])
def test_the_integer_program_agrees_with_dynamic_programming(scale, monkeypatch):
    # Tournaments have fractional relaxations and rival optima far more often than samples do.
    monkeypatch.setattr(_kemeny, "search", lambda gains, effort: np.arange(len(gains)))
    answers = set()
    for seed in range(24):
        rng = np.random.default_rng(seed)
        upper = np.triu(
            rng.choice([-1, 1], (14, 14)) * rng.integers(1, 2 + seed % 4 * 3, (14, 14)), 1
        )
        gains = upper - upper.T
        expected, found = (
            _kemeny._by_subsets(gains, 0),
            _kemeny.kemeny_of_gains(gains * float(scale), 1),
        )
        assert regret(gains, np.argsort(found.ranks)) == regret(gains, expected.ordering)
        assert (found.floor, found.unique) == (None, expected.unique)
        answers.add(found.unique)
    assert answers == {True, False}


def test_the_published_optimum_at_40_items():
    result = median(uniform(101, 40))
    assert (round(101 * result.mean_distance), result.optimal) == (36363, True)


def test_branching_finds_the_optimum_that_milp_finds():
    result = median(uniform(101, 50))
    assert (round(101 * result.mean_distance), result.optimal) == (58098, True)


@pytest.mark.parametrize("effort", [0, 0.001, 0.01])
def test_a_short_effort_gives_a_true_lower_bound(effort):
    result = median(uniform(101, 50), effort=effort)
    assert not result.optimal and result.unique is None
    assert 101 * result.lower_bound <= 58098 <= round(101 * result.mean_distance)


def test_search_at_100_items_is_repeatable_and_as_good_as_bioconsert():
    first, second = median(uniform(101, 100)), median(uniform(101, 100))
    assert first.lower_bound < first.mean_distance <= 234838 / 101 and not first.optimal
    np.testing.assert_array_equal(first.ranks, second.ranks)


@pytest.mark.parametrize("metric", ["spearman", "cayley", "ulam"])
def test_search_beats_the_sample_and_its_own_neighbours(metric):
    X = Mallows(range(12), 0.5).sample(25, 0)
    result = median(X, metric=metric)
    neighbours = np.tile(result.ranks, (66, 1))
    for row, (i, j) in zip(neighbours, combinations(range(12), 2), strict=True):
        row[[i, j]] = row[[j, i]]
    rivals = metrics.pairwise_distances(np.vstack([X, neighbours]), X, metric=metric).mean(axis=1)
    assert (
        not result.optimal and 0 < result.lower_bound < result.mean_distance <= rivals.min() + 1e-9
    )


def test_borda_is_the_order_of_mean_ranks():
    X, weights = uniform(20, 9), np.random.default_rng(0).random(20)
    result = borda(X, sample_weight=weights)
    np.testing.assert_array_equal(result.ordering, np.argsort(weights @ X))
    assert borda([[1, 2], [2, 1]]).unique is False and borda([[1, 2]]).unique is True
    level = borda([[1, 2, 3], [3, 1, 2]])
    assert (level.optimal, level.unique) == (True, False)


def test_one_vote_in_a_hundred_billion_decides():
    result = median([[1, 2, 3], [3, 1, 2], [2, 3, 1]], sample_weight=[1e11, 1e11, 1e11 + 1])
    assert (result.ranks.tolist(), result.unique) == ([2, 3, 1], True)
