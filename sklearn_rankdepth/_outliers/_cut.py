"""The cut of `contamination="auto"`.

An outlier lies three scaled MADs below the median depth. Where most rankings are incomplete, it is
also no deeper than 19 in 20 random ones, so that a ballot is not flagged for its length alone. If
those flagged are over a sixth of the sample and agree with each other, they are a camp, and the
cut moves to three MADs below their own median.
"""

from dataclasses import replace
from functools import partial
from math import ceil, comb
from typing import Any

import numpy as np
from scipy.stats import norm

from .._backend import (
    MANY_ITEMS,
    TOLERANCE,
    Rule,
    Sample,
    Summary,
    add_up,
    as_dense,
    cut_levels,
    ordered_pairs,
    ranked_counts,
    snap,
    weighted_mean,
    weighted_median,
)

# Three standard deviations, if depths were normal.
_MADS = 3 / norm.ppf(0.75)
# Where most rankings agree the MAD is near zero, so the margin has a floor: three swaps of
# neighbours, but less with so few items that three swaps is most of the way.
_FLOOR_SWAPS, _LARGEST_FLOOR = 3, 0.35
_RANDOM_QUANTILE = 0.95
# Long random rankings hardly vary in depth, so fewer are drawn: as many as fill these cells.
_MOST_DRAWS, _DRAWN_CELLS = 1000, 2**15
# The paper's samples with outliers have up to a sixth of them.
_SMALLEST_CAMP = 1 / 6
# The share of the pairs on which a camp's members agree. Random rankings agree on half.
_CAMP_AGREEMENT = 0.6


def automatic_cut(sample: Sample, summary: Summary) -> float:
    """The least depth of an inlier. It reads the sample through folds, which may be on Dask."""
    depth = sample.keep(sample.depth(summary))
    floor = min(_FLOOR_SWAPS * summary.rule.metric.swap_distance(summary.n_items), _LARGEST_FLOOR)
    cut = _below_the_median(sample, depth, floor)
    n_ordered = sample.map(partial(ordered_pairs, unranked=summary.rule.unranked))
    if weighted_mean(sample, n_ordered < comb(summary.n_items, 2)) > 0.5:
        cut = min(cut, _above_chance(sample, summary))
    flagged = depth < cut
    # Two items have only two rankings, and scikit-learn requires that the rarer one be flagged.
    if summary.n_items == 2 or weighted_mean(sample, flagged) <= _SMALLEST_CAMP + TOLERANCE:
        return cut
    camp = replace(sample, weights=flagged * (1.0 if sample.weights is None else sample.weights))
    if _agreement(camp, summary) < _CAMP_AGREEMENT:
        return cut
    return _below_the_median(camp, depth, floor)


def mahalanobis_cut(sample: Sample, ellipsoid: Any) -> float:
    """The depth at three scaled MADs above the median Mahalanobis distance."""
    depth = sample.keep(sample.depth(ellipsoid))
    median = _distance_at(weighted_median(sample, depth))
    deviation = abs(_distance_at(depth) - median)
    # `weighted_median` takes values up to 1, and this map keeps their order.
    mapped = weighted_median(sample, deviation / (1 + deviation))
    cut = median + _MADS * mapped / (1 - mapped)
    # Where most rankings are the same, the MAD is 0. The cut still lies one standard deviation
    # beyond the root of the dimensions, which is the distance that the covariance makes typical.
    cut = max(cut, np.sqrt(sample.n_items - 1) + 1)
    return float(snap(1 / (1 + cut**2)))


def _distance_at(depth: Any) -> Any:
    return np.sqrt(1 / np.maximum(depth, TOLERANCE) - 1)


def _below_the_median(sample: Sample, depth: Any, floor: float) -> float:
    median = weighted_median(sample, depth)
    margin = max(_MADS * weighted_median(sample, abs(depth - median)), floor)
    # A depth exactly at the margin is an inlier, whichever way the subtraction rounds.
    return float(snap(median - margin - 2 * TOLERANCE))


def _above_chance(sample: Sample, summary: Summary) -> float:
    """Just above the depth of 19 in 20 random rankings, as long as the sample's longest."""
    n_items = summary.n_items
    lengths = sample.map(ranked_counts)
    length = max(int(cut_levels(sample, lengths, [1.0], largest=n_items)[0]), 1)
    n_draws, rng = min(_MOST_DRAWS, ceil(_DRAWN_CELLS / length)), np.random.default_rng(0)
    # Drawing places in Borda's order makes the result independent of the order of the columns.
    places = np.concatenate([rng.choice(n_items, length, replace=False) for _ in range(n_draws)])
    rows, ranks = np.divmod(np.arange(len(places)), length)
    drawn = add_up(ranks + 1.0, (rows, summary.borda_ordering()[places]), (n_draws, n_items))
    depth = Sample(drawn if n_items >= MANY_ITEMS else as_dense(drawn)).depth(summary)
    chance = float(np.quantile(depth, _RANDOM_QUANTILE, method="inverted_cdf"))
    # A member of the sample is one of its own neighbours, which these were not.
    n_voters = summary.weight if summary.whole else float((sample.weights > 0).sum())
    own_share = min(1 / (summary.rule.locality * n_voters), 1)
    return float(snap(chance + own_share * (1 - chance) + 2 * TOLERANCE))


def _agreement(camp: Sample, summary: Summary) -> float:
    """The share of the pairs that it orders on which a member agrees with the other members."""
    if not summary.whole:  # Each row is then one voter.
        camp = replace(camp, weights=1.0 * (camp.weights > 0))
    own = camp.summarise(Rule(unranked=summary.rule.unranked, ties="ignore"))
    return weighted_mean(camp, camp.score(own, partial(own.depth, leave_out=1)))
