import definitions as slow
import numpy as np
import pytest
from definitions import all_rankings, ranks, uniform
from scipy.stats import norm

from sklearn_rankdepth import RankingDepth
from sklearn_rankdepth.models import Mallows
from sklearn_rankdepth.regions import (
    DepthDistribution,
    DepthRegion,
    deepest_rankings,
    depth_error_bound,
    least_deep_rankings,
    required_sample_size,
)

MODEL, ALL = Mallows([2, 1, 4, 3, 5], 0.6), all_rankings(5)
P = np.exp(MODEL.logpmf(ALL))


def test_the_two_split_survivor_function_and_its_smoothing():
    X = uniform(21, 5)
    held_out = slow.depth(X[10:], X[:10])
    distribution = DepthDistribution.from_sample(X, shuffle=False)
    at = np.append(held_out, [0, 0.5, 1])
    np.testing.assert_allclose(distribution.survival(at), (held_out >= at[:, None] - 1e-12).mean(1))
    smooth = norm.cdf(held_out - at[:, None], scale=0.05).mean(axis=1)
    np.testing.assert_allclose(distribution.survival(at, bandwidth=0.05), smooth)
    shares = [0, 0.1, 0.5, 0.93, 1]
    expected = np.quantile(held_out, shares, method="inverted_cdf")
    np.testing.assert_allclose(distribution.quantile(shares), expected)
    depth = distribution.quantile(0.3, method="smooth", bandwidth=0.05)
    assert distribution.survival(depth, bandwidth=0.05) == pytest.approx(0.7)


def test_mid_quantiles():
    # Depth is 0.8 with probability 0.8, and 0.2 otherwise: the mid-points are 0.1 and 0.6.
    distribution = DepthDistribution.from_model(Mallows([1, 2], 0.25))
    found = distribution.quantile([0.05, 0.1, 0.35, 0.6, 0.9], method="mid")
    np.testing.assert_allclose(found, [0.2, 0.2, 0.5, 0.8, 0.8])


@pytest.mark.parametrize("metric", ["kendall", "ulam"])
def test_a_models_region_is_the_smallest_that_holds_its_content(metric):
    region = DepthDistribution.from_model(MODEL, metric=metric).region(0.9)
    inside = np.exp(MODEL.logpmf(region.rankings())).sum()
    assert inside - np.exp(MODEL.logpmf(region.contour())).sum() < 0.9 <= inside
    assert P[region.contains(ALL)].sum() == pytest.approx(inside)


@pytest.mark.parametrize("size", [10, 40, 400])
def test_a_samples_region_holds_its_content(size):
    rng = np.random.default_rng(0)
    found = [
        DepthDistribution.from_sample(MODEL.sample(size, rng), random_state=rng) for _ in range(150)
    ]
    content = [P[d.region(0.9).contains(ALL)].sum() for d in found]
    assert np.mean(content) >= 0.9 - 3 * np.std(content) / np.sqrt(150)
    assert size < 400 or np.mean(content) < 0.93
    sure = [P[d.region(0.9, confidence_level=0.95).contains(ALL)].sum() >= 0.9 for d in found]
    assert np.mean(sure) >= 0.91


def test_deepest_and_least_deep():
    model = RankingDepth().fit(ranks("ABC", "BCA", "CAB"))
    assert sorted(deepest_rankings(model).tolist()) == sorted(ranks("ABC", "BCA", "CAB").tolist())
    assert deepest_rankings(MODEL).tolist() == [[2, 1, 4, 3, 5]]
    assert least_deep_rankings(MODEL).tolist() == [[4, 5, 2, 3, 1]]


@pytest.mark.parametrize("method", ["union", "pairwise"])
def test_the_bound_holds_and_inverts(method):
    rng, truth = np.random.default_rng(0), MODEL.depth(ALL)
    errors = [
        np.abs(RankingDepth().fit(MODEL.sample(30, rng)).score_samples(ALL) - truth).max()
        for _ in range(200)
    ]
    assert np.mean(np.array(errors) > depth_error_bound(30, 5, method=method)) <= 0.05
    size = required_sample_size(0.02, 7, method=method)
    bounds = [depth_error_bound(n, 7, method=method) for n in (size, size - 1)]
    assert bounds[0] <= 0.02 < bounds[1]


def test_a_listing_too_large_is_refused():
    region = DepthRegion(Mallows(range(11), 0.5), 0.7)
    assert region.contains(range(11)).tolist() == [True]
    with pytest.raises(ValueError, match="limit is 10 items"):
        region.rankings()
    with pytest.raises(ValueError, match="limit is 9 items"):
        DepthDistribution.from_model(Mallows(range(10), 0.5))
    with pytest.raises(ValueError, match="limit is about"):
        deepest_rankings(RankingDepth(metric="ulam").fit(uniform(2000, 10)))
    with pytest.raises(ValueError, match=r"RankingDepth\(\).fit"):
        deepest_rankings(ALL)
