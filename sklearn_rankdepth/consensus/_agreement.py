"""How far a sample agrees: with its consensus, on each item's place, and by Kendall's W."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import chi2, permutation_test

from .._backend import (
    Cells,
    Rule,
    Sample,
    add_up,
    count_voters,
    dense_compact,
    distinct,
    ordered_pairs,
    ranked_counts,
    summarise,
)
from .._typing import Array, Rows

# Up to this many ranks, this many shuffles take a moment, and can show a p-value below 0.001.
_MOST_SHUFFLED_CELLS, _N_SHUFFLES = 1000, 1999


class ItemStatistics(NamedTuple):
    """Ties take the mean of the places that they span, and share a first place equally."""

    n_ranked: Array
    mean_rank: Array  # NaN for an item that is never compared
    first_share: Array
    concordance: float | None  # Kendall's W; None unless every row places every item


def item_statistics(sample: Sample, unranked: str) -> ItemStatistics:
    """Under "ignore", an item's figures are over the rankings that include it."""
    weights, n_items = sample.row_weights(), sample.n_items
    by_item, squares = sample.fold(_sums_over_ranked, count_voters(weights))
    n_ranked, present, rank_sum, firsts, last_places = by_item
    lengths, total, middle = ranked_counts(sample.X), weights.sum(), (n_items + 1) / 2
    if unranked == "ignore" and (lengths < n_items).any():
        present[present == 0] = np.nan
        return ItemStatistics(n_ranked, rank_sum / present, firsts / present, None)
    last_place = _last_place(lengths, n_items)
    mean_rank = (rank_sum + weights @ last_place - last_places) / total
    squares += weights @ ((n_items - lengths) * (last_place - middle) ** 2)
    # The variance of the mean ranks over that of a row's ranks, which corrects for ties.
    concordance = total * ((mean_rank - middle) ** 2).sum() / squares if squares else None
    return ItemStatistics(n_ranked, mean_rank, firsts / total, concordance)


def _last_place(lengths: Array, n_items: int) -> Array:
    """The mid-rank that a row's unranked items share when they are tied last."""
    return (lengths + 1 + n_items) / 2


def _sums_over_ranked(X: Rows, weights: Array | None, voters: Array) -> list[Any]:
    cells = Cells.of(X, "ignore")
    ties, mass = cells.tie_sizes(), cells.spread(voters if weights is None else weights)
    mid_ranks = cells.ranks - (ties - 1) / 2
    terms = (
        cells.spread(voters),
        mass,
        mass * mid_ranks,
        mass * (cells.ranks == ties) / ties,
        mass * cells.spread(_last_place(cells.sizes, cells.n_items)),
    )
    squares = mass @ (mid_ranks - (cells.n_items + 1) / 2) ** 2
    return [np.array([cells.item_sums(term) for term in terms]), squares]


def place_shares(sample: Sample, items: Array, n_bins: int) -> Array:
    """[item, bin]: the share of the rankings that put each of `items` in each range of places."""

    def count(X: Rows, weights: Array | None) -> Array:
        cells = Cells.of(X, "ignore")
        middles = cells.ranks - cells.tie_sizes() / 2
        bins = (middles * n_bins / cells.n_items).astype(np.intp)
        mass = np.ones(len(bins)) if weights is None else cells.spread(weights)
        return add_up(mass, (cells.items, bins), (cells.n_items, n_bins))[items].toarray()

    return sample.fold(count) / sample.row_weights().sum()


def agreement(sample: Sample, rule: Rule, ranks: Array) -> float:
    """The share of its pairs on which a ranking agrees with `ranks`, on average."""
    by_row, weights = sample.depth(summarise(rule, ranks[None])), sample.row_weights()
    if rule.ties == "ignore":
        weights = weights * (sample.map(partial(ordered_pairs, unranked=rule.unranked)) > 0)
    return float(np.average(by_row, weights=weights)) if weights.any() else 0.5


def concordance_pvalue(sample: Sample, concordance: float) -> float:
    """Friedman's test that every order is as likely as any other, under weights that count.

    In a small sample each ranking is shuffled, in every way if those are few. Chi-squared serves
    only a large one.
    """
    counts, n_items = sample.row_weights(), sample.n_items
    if counts.sum() * n_items > _MOST_SHUFFLED_CELLS:
        return float(chi2.sf(counts.sum() * (n_items - 1) * concordance, n_items - 1))
    if counts.sum() < 2:
        return 1.0
    # Sorted, so that the shuffles do not depend on the order of the rows.
    rows, counts, _ = distinct(dense_compact(sample.X, "last"), counts)
    by_item = np.repeat(rows, counts.astype(np.intp), axis=0).T

    def squares(*ranks: Array, axis: int) -> Any:
        return sum(one.sum(axis=axis, dtype=float) ** 2 for one in ranks)

    options = {"n_resamples": _N_SHUFFLES, "alternative": "greater", "random_state": 0}
    with np.errstate(over="ignore"):  # SciPy counts the possible shuffles in a float.
        test = permutation_test(by_item, squares, permutation_type="samples", **options)
    return float(test.pvalue)
