from itertools import permutations

import definitions as slow
import numpy as np
import pandas as pd
import pytest
from definitions import ranks, uniform
from scipy.stats import hypergeom, kruskal, mannwhitneyu

from sklearn_rankdepth import DepthHomogeneityTest, RankingDepth, homogeneity_test
from sklearn_rankdepth.metrics import pairwise_distances
from sklearn_rankdepth.models import Mallows

BASE = Mallows(range(10), np.exp(-1))
SWAPPED = Mallows([0, 1, 2, 3, 5, 4, 6, 7, 8, 9], np.exp(-1))


def fit(*groups, **options):
    y = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return DepthHomogeneityTest(**{"random_state": 0, **options}).fit(np.vstack(groups), y)


def test_small_case():
    result = homogeneity_test(ranks(*["ABC"] * 4), ranks(*["CBA"] * 4))
    assert (result.pvalue, result.exact, result.effect_size) == (2 / 70, True, 1)
    assert (result.location_pvalue, result.spread_pvalue) == (2 / 70, 1)


def test_the_statistics_are_the_energy_distance_and_kruskal_wallis():
    a, b = uniform(30, 40, 1), uniform(20, 40, 2)
    test = fit(a, b, n_resamples=9)
    energy = 2 * pairwise_distances(a, b).mean() - sum(pairwise_distances(x).mean() for x in (a, b))
    assert test.location_statistic_ == pytest.approx(energy * 30 * 20 / 50)
    depths = test.score_samples(a), test.score_samples(b)
    assert test.spread_statistic_ == pytest.approx(kruskal(*depths).statistic)
    assert test.dispersion_[1] == pytest.approx(pairwise_distances(b, normalize=True).sum() / 380)


@pytest.mark.parametrize("y", [[0, 0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 1, 2, 2]])
def test_the_exact_test_equals_enumeration(y):
    X = Mallows(range(4), 0.6).sample(7, 3).clip(2, 4)
    signs, depth = np.sign(X[:, :, None] - X[:, None]), slow.depth(X, X).round(12)

    def statistics(labels):
        groups = [np.equal(labels, k) for k in set(y)]
        between = sum(g.sum() * ((signs[g].mean(0) - signs.mean(0)) ** 2).sum() for g in groups)
        return between, kruskal(*(depth[g] for g in groups)).statistic

    null = np.array([statistics(labels) for labels in [y, *set(permutations(y)) - {tuple(y)}]])
    pvalues = (null >= null[:, None] - 1e-9).mean(axis=1)
    test = DepthHomogeneityTest().fit(X, y)
    assert test.exact_
    assert [test.location_pvalue_, test.spread_pvalue_] == pytest.approx(pvalues[0])
    assert test.pvalue_ == pytest.approx(np.mean(pvalues.min(axis=1) <= pvalues[0].min()))


@pytest.mark.parametrize("sizes", [(9, 8), (4, 4, 4)])
@pytest.mark.parametrize("unranked", ["last", "ignore"])
def test_random_splits_approach_the_exact_test(sizes, unranked):
    X = Mallows(range(4), 0.6).sample(sum(sizes), 1).astype(float)
    X[::3, 0] = np.nan
    groups = np.split(X, np.cumsum(sizes)[:-1])
    exact, drawn = (fit(*groups, n_resamples=n, unranked=unranked) for n in (40_000, 20_000))
    assert exact.exact_ and not drawn.exact_
    assert drawn.pvalue_ == pytest.approx(exact.pvalue_, abs=0.015)


def test_drawing_counts_approaches_fishers_test():
    X, y = ranks("AB", "BA", "AB", "BA"), [0, 0, 1, 1]
    test = DepthHomogeneityTest(random_state=0).fit(X, y, sample_weight=[60, 40, 48, 52])
    assert test.pvalue_ == pytest.approx(2 * hypergeom.sf(59, 200, 108, 100), abs=0.012)


def test_weights_order_and_jobs_change_nothing():
    X, y, counts = uniform(900, 5), np.arange(900) % 3, np.arange(900) % 4
    weighted = DepthHomogeneityTest(random_state=0).fit(X, y, sample_weight=counts)
    rows = np.repeat(np.arange(900), counts)[::-1]
    repeated = DepthHomogeneityTest(random_state=0, n_jobs=2).fit(X[rows], y[rows])
    assert weighted.pvalue_ == repeated.pvalue_


@pytest.mark.parametrize(
    ("sizes", "n_items", "phi"), [((3, 12), 5, 0.6), ((60, 8, 20), 3, 0.2), ((100, 30), 2, 0.2)]
)
def test_the_level_holds(sizes, n_items, phi):
    model, rng = Mallows(range(n_items), phi), np.random.default_rng(0)
    tests = [
        fit(*(model.sample(size, rng) for size in sizes), n_resamples=199, random_state=rng)
        for _ in range(300)
    ]
    limit = 0.05 + 2.5 * np.sqrt(0.05 * 0.95 / 300)
    assert np.mean([test.pvalue_ <= 0.05 for test in tests]) <= limit
    assert np.mean([bool(test.differing_pairs()) for test in tests]) <= limit


def test_it_says_how_groups_differ():
    first = BASE.sample(300, 0)
    moved, tighter = SWAPPED.sample(100, 1), Mallows(range(10), 0.2).sample(100, 1)
    assert fit(first, moved).differs_in() == ("location",)
    assert fit(first, tighter).differs_in() == ("spread",)
    assert fit(first, Mallows(SWAPPED.center, 0.1).sample(99, 1)).differs_in() == (
        "location",
        "spread",
    )
    assert fit(first, BASE.sample(100, 1)).differs_in() == ()
    assert [pair[:2] for pair in fit(first, moved).differing_pairs()][:1] == [(4, 5)]


@pytest.mark.parametrize("method", ["permutation", "wilcoxon"])
def test_one_sided(method):
    tight, loose = Mallows(range(8), 0.3).sample(60, 0), Mallows(range(8), 0.7).sample(60, 1)
    greater, less = (
        homogeneity_test(tight, loose, method=method, alternative=side, random_state=0).pvalue
        for side in ("greater", "less")
    )
    assert greater < 0.001 and less > 0.999


def test_wilcoxon_with_a_reference_is_scipys_test():
    reference, a, b = BASE.sample(200, 0), BASE.sample(30, 1), SWAPPED.sample(40, 2)
    depth = RankingDepth().fit(reference).score_samples
    result = homogeneity_test(a, b, method="wilcoxon", reference=reference)
    assert (result.statistic, result.pvalue) == tuple(mannwhitneyu(depth(a), depth(b)))
    assert homogeneity_test(a[[0, 0]], a[[0]], method="wilcoxon").pvalue == 1


def test_wilcoxon_with_a_split_holds_its_level():
    rng = np.random.default_rng(0)
    pvalues = [
        fit(uniform(20, 20, rng), uniform(20, 20, rng), method="wilcoxon", random_state=rng).pvalue_
        for _ in range(200)
    ]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.08


def test_dd_coordinates_and_predictions():
    X, y = pd.DataFrame(ranks("ABC", "ABC", "CBA", "CAB"), columns=list("ABC")), list("nnss")
    test = DepthHomogeneityTest().set_output(transform="pandas").fit(X, y)
    assert test.transform(X).columns.tolist() == ["depth_n", "depth_s"]
    np.testing.assert_allclose(test.transform(X)["depth_s"], slow.depth(X.values, X.values[2:]))
    assert test.predict(X).tolist() == y and test.score(X, list("nnns")) == 0.75


@pytest.mark.parametrize(
    ("y", "options", "weights", "message"),
    [
        ([0, 0, 0, 0], {}, None, "one class.*at least two groups"),
        ([0, 0, 1, 1], {}, [1, 1, 0, 0], "one class"),
        ([0, 1, 2, 2], {"method": "wilcoxon"}, None, "3 groups"),
        ([0, 1, 1, 1], {"method": "wilcoxon"}, None, "splits the first group"),
        (["a", np.nan, "b", "b"], {}, None, "row 1.*no group"),
        ([0.5, 0.1, 1, 1], {}, None, "continuous"),
        ([0, 1], {}, None, "2 labels for 4 rankings"),
        ([0, 0, 1, 1], {}, [0.5, 1, 1, 1], "whole numbers"),
        ([0, 0, 1, 1], {}, [1e12, 1, 1, 1], "at most"),
    ],
)
def test_refusals(y, options, weights, message):
    with pytest.raises(ValueError, match=message):
        DepthHomogeneityTest(**options).fit(uniform(4, 3), y, sample_weight=weights)


@pytest.mark.parametrize(("unranked", "phi"), [("ignore", 0.8), ("last", 1.0)])
def test_short_ballots_do_not_make_pairs_differ(unranked, phi):
    model, rng, listed = Mallows(range(8), phi), np.random.default_rng(0), []
    for _ in range(60):
        short = model.sample(400, rng).astype(float)
        short[(uniform(400, 8, rng) > 2) if unranked == "ignore" else (short > 2)] = np.nan
        test = fit(model.sample(40, rng), short, unranked=unranked, n_resamples=199)
        listed.append(bool(test.differing_pairs()))
    assert np.mean(listed) <= 0.12


def test_a_diffuse_group_is_not_said_to_be_elsewhere():
    tight, diffuse = Mallows(range(10), 0.5), Mallows(range(10), 0.9)
    tests = [
        fit(tight.sample(100, s), diffuse.sample(100, s + 99), n_resamples=199) for s in range(20)
    ]
    assert {test.differs_in() for test in tests} == {("spread",)}


def test_a_missing_date_is_no_group():
    y = np.array(["2020", "NaT", "2021", "2021"], dtype="datetime64[ns]")
    with pytest.raises(ValueError, match="row 1.*no group"):
        DepthHomogeneityTest().fit(uniform(4, 3), y)


def test_a_group_that_likes_the_best_item_less_differs_in_location():
    rng, means, y = np.random.default_rng(0), 0.5 * np.arange(8), np.arange(1000) % 2
    for _ in range(10):
        X = means + rng.normal(size=(1000, 8)) + np.outer(y, [0.6] + [0] * 7)
        assert (
            "location"
            in DepthHomogeneityTest(n_resamples=99, random_state=0).fit(X, y).differs_in()
        )
