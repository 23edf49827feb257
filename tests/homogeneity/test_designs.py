"""The test with `raters`."""

from itertools import combinations, product

import numpy as np
import pytest
from definitions import ranks, uniform
from scipy.stats import binomtest

from sklearn_rankdepth import DepthHomogeneityTest, homogeneity_test


def judgements(volumes, rng, n_items=5):
    """Rankings by raters who each have a taste of their own, and who gave each."""
    rater = np.repeat(np.arange(len(volumes)), volumes)
    tastes = rng.normal(size=(len(volumes), n_items))
    return tastes[rater] + rng.gumbel(size=(len(rater), n_items)), rater


def test_nine_of_twenty_swap_one_pair():
    before = np.tile([1.0, 2, 3, 4, 5], (20, 1))
    before[:, 2:] = uniform(20, 3) + 3
    before[15:, :2] = 2, 1
    after = before.copy()
    after[:9, :2] = 2, 1
    result = homogeneity_test(before, after, raters=(range(20), range(20)))
    assert result.exact and result.location_pvalue == binomtest(9, 9).pvalue
    assert result.pvalue < 0.02

    people, rounds = np.tile(np.arange(20), 2), np.repeat(["before", "after"], 20)
    test = DepthHomogeneityTest().fit(np.vstack([before, after]), rounds, raters=people)
    assert test.paired_ and [pair[:2] for pair in test.differing_pairs()] == [(0, 1)]
    assert test.differs_in() == ("location",)


def test_the_paired_test_equals_enumeration():
    X, rater = uniform(12, 4), np.arange(12) // 3
    y = np.array([0, 1, 1, 0, 0, 1, 0, 1, 1, 1, 0, 1])
    signs = np.sign(X[:, :, None] - X[:, None]).reshape(12, -1)
    # Each ranking is compared with its own rater's mean.
    residuals = signs - signs.reshape(4, 3, -1).mean(axis=1)[rater]
    choices = [combinations(np.flatnonzero(rater == k), y[rater == k].sum()) for k in range(4)]
    null = [(residuals[np.concatenate(rows)].sum(axis=0) ** 2).sum() for rows in product(*choices)]
    observed = (residuals[y == 1].sum(axis=0) ** 2).sum()
    expected = np.mean(np.array(null) >= observed - 1e-9)
    assert DepthHomogeneityTest().fit(X, y, raters=rater).location_pvalue_ == pytest.approx(
        expected
    )


def test_random_permutations_within_raters_approach_the_exact_test():
    X, rater, y = uniform(19, 4), np.minimum(np.arange(19) // 3, 5), np.arange(19) % 2
    exact, drawn = (
        DepthHomogeneityTest(n_resamples=n, random_state=0).fit(X, y, raters=rater)
        for n in (1458, 1457)
    )
    assert exact.exact_ and not drawn.exact_
    assert drawn.pvalue_ == pytest.approx(exact.pvalue_, abs=0.04)


@pytest.mark.parametrize("copies", [1, 7])
def test_raters_who_repeat_one_ranking_count_once(copies):
    X, y = uniform(9, 4), np.arange(9) % 2
    plain = DepthHomogeneityTest().fit(X, y)
    rows = np.repeat(np.arange(9), copies)
    rated = DepthHomogeneityTest().fit(X[rows], y[rows], raters=rows)
    assert rated.exact_ and not rated.paired_
    for name in "pvalue_", "location_statistic_", "spread_statistic_", "effect_size_":
        assert getattr(rated, name) == pytest.approx(getattr(plain, name))


@pytest.mark.parametrize("paired", [False, True])
def test_weights_count_as_rows(paired):
    X, rater = judgements([4] * 16, np.random.default_rng(0))
    y, counts = np.arange(64) % 2 if paired else rater % 2, np.tile([1, 2, 0, 3], 16)
    test = DepthHomogeneityTest(n_resamples=199, random_state=0)
    weighted = test.fit(X, y, sample_weight=counts, raters=rater).pvalue_
    rows = np.repeat(np.arange(64), counts)[::-1]
    assert test.fit(X[rows], y[rows], raters=rater[rows]).pvalue_ == weighted


@pytest.mark.parametrize("paired", [False, True])
def test_the_level_holds_where_tastes_and_volumes_differ(paired):
    rng, rejected = np.random.default_rng(0), []
    test = DepthHomogeneityTest(n_resamples=99, random_state=rng)
    for _ in range(100):
        X, rater = judgements(2 + rng.lognormal(1.5, 1.2, 16).astype(int), rng)
        y = rater % 2
        if paired:  # Half of the raters are mostly in one group, and half in the other.
            y = np.where(np.diff(rater, prepend=-1) > 0, 1 - y, y)
        rejected.append([test.fit(X, y, raters=given).pvalue_ <= 0.05 for given in (rater, None)])
    with_raters, without = np.mean(rejected, axis=0)
    assert with_raters <= 0.1 and without > 0.5


@pytest.mark.parametrize("raters", [[0, 0, 1, 1, 1, 2, 3, 3, 4], [0, 1, 2, 3, 3, 0, 1, 2, 3]])
def test_identical_rankings_do_not_differ(raters):
    test = DepthHomogeneityTest().fit(ranks(*["ABC"] * 9), [0] * 5 + [1] * 4, raters=raters)
    assert test.pvalue_ == 1 and test.pair_pvalues_.min() == 1


@pytest.mark.parametrize(
    ("raters", "options", "message"),
    [
        (list("abac"), {}, r"several groups \('a'\) and others in one only \('b', 'c'\)"),
        (list("abab"), {"method": "wilcoxon"}, "method='permutation' with `raters`"),
        (list("aba"), {}, "3 labels for 4 rankings"),
    ],
)
def test_refusals(raters, options, message):
    with pytest.raises(ValueError, match=message):
        DepthHomogeneityTest(**options).fit(uniform(4, 3), [0, 0, 1, 1], raters=raters)


def test_two_samples_need_two_lists_of_raters():
    with pytest.raises(ValueError, match=r"raters=\(people, people\)"):
        homogeneity_test(uniform(2, 3), uniform(2, 3), raters=["a", "b"])
