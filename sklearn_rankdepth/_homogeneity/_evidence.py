"""The evidence on how groups differ, and the paper's rank-sum test."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import comb
from typing import Any

import numpy as np
from scipy.stats import chi2, mannwhitneyu, norm

from .._backend import TINY, PairSummary, Sample, Summary, divide, select
from .._typing import Array, Rows

# Keeps the statistic finite where all the members of each group are equally far from the others.
_LEAST_VARIANCE = 1e-18
# Among more items than this, the leading ones show how the groups differ.
_MOST_ITEMS = 1000


def members(voters: Sample, counts: Array) -> Sample:
    """The rankings that a group holds, weighted by its counts."""
    held = np.flatnonzero(counts)
    return replace(voters, X=voters.X[held], weights=counts[held].astype(float))


def distances_within(groups: list[Summary], voters: Sample, table: Array) -> Array:
    """[ranking, group]: a member's mean distance to the other members, or 0 for no member."""
    distances = np.zeros(table.shape)
    for k, (summary, counts) in enumerate(zip(groups, table.T, strict=True)):
        own = members(voters, counts)
        distances[counts > 0, k] = own.score(summary, partial(_distance_to_others, summary))
    return distances


def _distance_to_others(group: Summary, X: Rows) -> Array:
    size = group.weight
    if group.rule.ties == "ignore" and size > 1:
        # A member's own share differs from pair to pair here, so it must be left out.
        return 1 - group.depth(X, leave_out=1)
    return (1 - group.depth(X)) * size / max(size - 1, 1)


def fold_dispersions(sample: Sample, group: Any, groups: list[Summary]) -> tuple[Array, float]:
    """The groups' mean distances and their `dispersion_pvalue`, for a sample on Dask."""
    sizes, sums, squares = sample.fold(partial(_distance_sums, groups), group).T
    means = sums / sizes
    variance = max((squares - sums * means).sum() / sizes.sum(), 0)
    return means, _wald_pvalue(sizes, means, variance)


def _distance_sums(groups: list[Summary], X: Rows, weights: Array | None, group: Array) -> Array:
    sums = np.zeros((len(groups), 3))
    for k, summary in enumerate(groups):
        rows, counts = select(weights, group == k)
        if len(rows):
            distances = _distance_to_others(summary, X[rows])
            sums[k] = counts.sum(), counts @ distances, counts @ distances**2
    return sums


def dispersion_pvalue(distances: Array, table: Array, by_rater: Array | None) -> float:
    """A large-sample (Wald) p-value for the groups' mean distances being equal.

    With raters, the observations are each rater's mean distance in each group.
    """
    if by_rater is None:
        row, group = np.nonzero(table)
        values, counts = distances[row, group], table[row, group]
    else:
        rater, row, group, counts = by_rater
        cells, cell = np.unique(rater * table.shape[1] + group, return_inverse=True)
        values = np.bincount(cell, counts * distances[row, group]) / np.bincount(cell, counts)
        group, counts = cells % table.shape[1], np.ones(len(cells))
    sizes = np.bincount(group, counts)
    means = np.bincount(group, counts * values) / sizes
    variance = np.average((values - means[group]) ** 2, weights=counts)
    return _wald_pvalue(sizes, means, variance)


def _wald_pvalue(sizes: Array, means: Array, variance: float) -> float:
    # A mean over pairs of members has four times the variance of a mean over members.
    precision = sizes / (4 * variance + _LEAST_VARIANCE)
    wald = precision @ (means - np.average(means, weights=precision)) ** 2
    return float(chi2.sf(wald, len(sizes) - 1))


def independent_shares(by_rater: Array) -> Array:
    """What a ranking is worth in each group, if each rater's rankings are as good as one."""
    rater, _, group, counts = by_rater
    n_groups = group.max() + 1
    cells, cell = np.unique(rater * n_groups + group, return_inverse=True)
    given = np.bincount(cell, counts)
    return np.bincount(cells % n_groups, given) / np.bincount(cells % n_groups, given**2)


def reverses_a_majority(groups: list[Summary], worth: Array, alpha: float) -> bool:
    """Whether two groups have clear and opposite majorities on some pair of items.

    A majority is clear by a sign test at the level `alpha`, corrected for the number of pairs,
    in which a ranking of group k counts as `worth[k]`.
    """
    critical = norm.isf(alpha / comb(groups[0].n_items, 2))
    # A group that is too small has no clear majority even where it is unanimous.
    large = [k for k, group in enumerate(groups) if np.sqrt(group.weight * worth[k]) > critical]
    if len(large) < 2:
        return False
    clear = np.False_
    for k in large:
        wins = groups[k].pairs.wins * worth[k]
        clear = clear | (wins - wins.T > critical * np.sqrt(wins + wins.T))
    return bool((clear & clear.T).any())


def goes_beyond_agreement(groups: list[Summary], pooled: Summary, worth: Array) -> bool:
    """Whether most of the groups' difference is more than their agreeing more or less firmly.

    To agree more firmly is to raise the odds of every majority to some power. The groups' margins
    are fitted by that alone. What is left, less what chance leaves, must exceed what was fitted.
    """
    leading = pooled.borda_ordering()[:_MOST_ITEMS]
    upper = np.triu_indices(len(leading), 1)

    def votes(pairs: PairSummary) -> Array:
        return np.array(
            [pairs.seen[upper], pairs.margins()[upper], (pairs.wins + pairs.wins.T)[upper]]
        )

    def weighted() -> Iterator[Array]:
        return (
            share * votes(group.among(leading)) for share, group in zip(worth, groups, strict=True)
        )

    seen, net, ordered = sum(weighted(), np.zeros((3, 1)))
    mean = divide(net, seen)
    # How a margin moves with the power. One that is unanimous does not.
    slope = (1 - mean**2) * np.arctanh(np.where(np.abs(mean) < 1, mean, 0))
    variance, fitted, total = divide(ordered, seen) - mean**2, 0.0, 0.0
    for own_seen, own_net, _ in weighted():
        excess = own_net - own_seen * mean
        by_chance = variance @ ((own_seen > 0) * (1 - divide(own_seen, seen)))
        total += divide(excess**2, own_seen).sum() - by_chance
        fitted += (excess @ slope) ** 2 / max(own_seen @ slope**2, TINY)
    return total - fitted > fitted


def split_first_group(
    voters: Sample, table: Array, pooled: Summary, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Set half of the first group aside. Returns what is left, and depths in that half."""
    aside = rng.multivariate_hypergeometric(table[:, 0], table[:, 0].sum() // 2)
    half = members(voters, aside).summarise(pooled.rule)
    return np.column_stack([table[:, 0] - aside, table[:, 1]]), voters.depth(half)


def rank_sum_test(depth: Array, table: Array, alternative: str) -> tuple[float, float]:
    """The first group's Mann-Whitney U, and its p-value."""
    first, second = (np.repeat(depth, counts) for counts in table.T)
    if np.ptp(depth[table.any(axis=1)]) == 0:
        return len(first) * len(second) / 2, 1.0
    result = mannwhitneyu(first, second, alternative=alternative)
    return float(result.statistic), float(result.pvalue)
