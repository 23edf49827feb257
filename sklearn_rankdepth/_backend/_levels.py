"""Order statistics of a value for each row, found by folds so that the rows need no gathering."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from .._typing import Array, Rows
from ._cells import ranked_counts
from ._exact import TOLERANCE
from ._metrics import Rule
from ._ranks import ordered_pairs
from ._sample import Sample
from .summaries import Summary, summarise, summary_cost

# The first fold counts in this many bins, and the second sorts only the bins that matter.
N_BINS = 2**14


@dataclass
class Levels:
    """Distinct values in increasing order, with sums of one or more columns at each."""

    values: Array
    sums: Array  # (n_columns, n_values)

    @classmethod
    def of(cls, values: Array, columns: Sequence[Array] | Array) -> Levels:
        levels, inverse = np.unique(values, return_inverse=True)
        sums = [np.bincount(inverse, column, minlength=len(levels)) for column in columns]
        return cls(levels, np.array(sums, dtype=float))

    def merge(self, other: Levels) -> Levels:
        values = np.concatenate([self.values, other.values])
        return Levels.of(values, np.hstack([self.sums, other.sums]))


def select(weights: Array | None, mask: Array) -> tuple[Array, Array]:
    """The indices and weights of the rows in `mask` that have any weight."""
    rows = np.flatnonzero(mask if weights is None else mask & (weights > 0))
    return rows, np.ones(len(rows)) if weights is None else weights[rows]


def histogram(sample: Sample, values: Any, largest: float = 1.0) -> Array:
    """The weight of values from 0 to `largest` in each bin; bin b starts at b / N_BINS of that."""
    return sample.fold(partial(_bin_weights, largest), values)


def cut_levels(
    sample: Sample, values: Any, shares: Sequence[float] | Array, largest: float = 1.0
) -> Array:
    """For each share, the least value left when whole levels go, lowest first, up to it.

    Values lie between 0 and `largest`. The highest level always stays.
    """
    in_bin = histogram(sample, values, largest)
    up_to = np.cumsum(in_bin)
    _check_some_weight(up_to[-1])
    masses = np.multiply(shares, up_to[-1] * (1 + TOLERANCE))
    bins = np.minimum(np.searchsorted(up_to, masses, side="right"), np.flatnonzero(in_bin)[-1])
    wanted = np.zeros(N_BINS + 1, dtype=bool)
    wanted[bins] = True
    levels = sample.fold(partial(_levels_in_bins, wanted, largest), values)
    skipped = np.cumsum(np.where(wanted, 0, in_bin))
    through = np.cumsum(levels.sums[0]) + skipped[bin_of(levels.values, largest)]
    found = np.searchsorted(through, masses, side="right")
    return levels.values[np.minimum(found, len(through) - 1)]


def weighted_median(sample: Sample, values: Any) -> float:
    """The median of values in [0, 1], equal to NumPy's on the repeated rows."""
    return float(cut_levels(sample, values, [0.5 - 2 * TOLERANCE, 0.5]).mean())


def mid_median(sample: Sample, values: Any) -> float:
    """Parzen's mid-quantile at 1/2, of values in [0, 1].

    Each distinct value stands at the middle of its share, and straight lines join them. So unlike
    the plain median it moves whenever the shares do. Of two values it is their weighted mean.
    """

    def shares(level: float) -> tuple[float, float]:
        return weighted_mean(sample, values < level), weighted_mean(sample, values <= level)

    median = float(cut_levels(sample, values, [0.5])[0])
    below, through = shares(median)
    neighbours = cut_levels(sample, values, [below * (1 - 4 * TOLERANCE), through])
    levels = np.unique([median, *neighbours])
    return float(np.interp(0.5, [np.mean(shares(level)) for level in levels], levels))


def weighted_mean(sample: Sample, values: Any) -> float:
    """The mean of values, or the share of true ones."""
    total, weight = sample.fold(_weighted_sum, values)
    _check_some_weight(weight)
    return float(total / weight)


def closeness_to_nearest(sample: Sample, rule: Rule, ranking: Array, share: float) -> float:
    """The mean closeness of one ranking to the nearest share of a sample. Ties count half.

    Nearness tells a row's camp only as far as the row is complete: any order is right on half of
    all battles. So the mean over the nearest rows counts by how complete the rows are, and the
    mean over all rows makes up the rest.
    """
    distance = sample.keep(1 - sample.depth(summarise(rule, ranking[None]).with_rule(ties="half")))
    # The farthest level that is reached counts only in part.
    reach = float(cut_levels(sample, distance, [share])[0])
    to_nearest = 1 - reach + weighted_mean(sample, np.maximum(reach - distance, 0)) / share
    if rule.unranked == "raise":
        return to_nearest
    missing = weighted_mean(sample, sample.map(partial(_incompleteness, rule.unranked)))
    return to_nearest + missing * (1 - weighted_mean(sample, distance) - to_nearest)


def median_closeness(sample: Sample, rule: Rule, ranking: Array) -> float:
    """The `mid_median` of the rows' closeness to one ranking, each on the pairs that it orders."""
    consensus = summarise(rule, ranking[None])
    if rule.metric.sums_over == "pairs":
        consensus = consensus.with_rule(ties="ignore")
    weights = 1.0 if sample.weights is None else sample.weights
    orders_any = sample.map(partial(ordered_pairs, unranked=rule.unranked)) > 0
    if weighted_mean(sample, orders_any) == 0:
        return 0.5
    closeness = sample.keep(sample.depth(consensus))
    return mid_median(replace(sample, weights=sample.keep(weights * orders_any)), closeness)


def _incompleteness(unranked: str, X: Rows) -> Array:
    """From 0 for a row that speaks of every pair of items, to 1 for one that speaks of just one."""
    n_items, ranked = X.shape[1], ranked_counts(X)
    n_pairs = n_items * (n_items - 1) / 2
    spoken = ranked * (ranked - 1) / 2 + (unranked == "last") * ranked * (n_items - ranked)
    return np.minimum((n_pairs - spoken) / max(n_pairs - 1, 1), 1)


def _check_some_weight(weight: float) -> None:
    # The weights of a Dask array are not known until they are folded.
    if weight == 0:
        raise ValueError("sample_weight is zero for every ranking. Give some of them weight.")


def bin_of(values: Array, largest: float = 1.0) -> Array:
    """Each value's bin in `histogram`."""
    return (values * (N_BINS / largest)).astype(np.intp)


def _bin_weights(largest: float, _: Array, weights: Array | None, values: Array) -> Array:
    return np.bincount(bin_of(values, largest), weights, minlength=N_BINS + 1)


def _levels_in_bins(
    wanted: Array, largest: float, _: Array, weights: Array | None, values: Array
) -> Levels:
    rows, mass = select(weights, wanted.take(bin_of(values, largest)))
    return Levels.of(values[rows], [mass])


def _weighted_sum(_: Array, weights: Array | None, values: Array) -> Array:
    if weights is None:
        return np.array([values.sum(), len(values)], dtype=float)
    return np.array([(values * weights).sum(), weights.sum()])


def summarise_bands(
    sample: Sample, rule: Rule, value: Any, edges: Sequence[float], label: str = ""
) -> list[Summary]:
    """A summary of the rankings whose value lies in each [edges[k], edges[k + 1])."""
    return sample.fold(
        partial(_bands, rule, edges), value, cost=summary_cost(sample.X), label=label
    )


def _bands(
    rule: Rule, edges: Sequence[float], X: Rows, weights: Array | None, value: Array
) -> list[Summary]:
    summaries = []
    for from_low, from_high in pairwise(value >= edge for edge in edges):
        rows = np.flatnonzero(from_low ^ from_high)
        # `take` is several times faster than indexing, but sparse arrays lack it.
        band = X.take(rows, axis=0) if isinstance(X, np.ndarray) else X[rows]
        summaries.append(summarise(rule, band, None if weights is None else weights[rows]))
    return summaries
