"""What a solver has found, and lower bounds that cost no more than reading the sample."""

from typing import NamedTuple

import numpy as np

from .._backend import CACHE_CELLS, Cells, ListSummary, Summary, blocks
from .._typing import Array

# The footrule bound reads every cell, so it is for rows that rank this share of the items.
_LEAST_RANKED_SHARE = 0.05


class Found(NamedTuple):
    """What a solver returns."""

    ranks: Array
    unique: bool | None
    floor: float | None = None  # a lower bound on mean distance; None if `ranks` is proven


def majority_floor(n_items: int, total_margin: float) -> float:
    """The mean distance of an order that could follow the majority on every pair.

    `total_margin` is the sum, over the pairs, of the winner's margin as a share of the votes.
    """
    return max(0.0, float(n_items * (n_items - 1) / 2 - total_margin) / 2)


def kendall_floor(summary: Summary) -> float:
    """No strict ranking has a smaller mean distance to the sample."""
    n_items = summary.n_items
    if not isinstance(summary, ListSummary):
        return majority_floor(n_items, np.abs(summary.pairs.matrix() - 0.5).sum())
    cells, weights = Cells(summary.rows), summary.weights / summary.weight
    ordered_within = cells.ordered_pairs("ignore")
    if summary.rule.unranked == "ignore":
        # Only a pair that some row orders has a margin, which is at most 1.
        return majority_floor(n_items, ordered_within.sum())
    # A margin is at most the difference in how often the two items are listed, plus the votes
    # of the lists that hold both.
    listed = np.sort(summary.item_weights) / summary.weight
    differences = listed @ np.arange(1.0 - n_items, n_items, 2)
    floor = majority_floor(n_items, differences + weights @ ordered_within)
    if cells.sizes.mean() < _LEAST_RANKED_SHARE * n_items:
        return floor
    return max(floor, _least_footrule(cells.dense(absent=n_items), weights) / 2)


def _least_footrule(last_places: Array, weights: Array) -> float:
    """The mean footrule distance with every item at its median mid-rank, which no ranking beats.

    Kendall's distance is at least half the footrule (Diaconis and Graham, 1977), also with ties
    (Fagin, Kumar, Mahdian, Sivakumar and Vee, 2006).
    """
    n_rows, n_items = last_places.shape
    doubled = np.empty((n_rows, n_items), dtype=np.int32)
    for row, places in zip(doubled, last_places, strict=True):
        row[:] = 2 * places.astype(np.int32) - np.bincount(places)[places]
    total = 0.0
    for items in blocks(n_items, n_rows, CACHE_CELLS):
        ranks = doubled[:, items].T
        order = np.argsort(ranks, axis=1)
        middle = np.argmax(weights[order].cumsum(axis=1) >= 0.5, axis=1)[:, None]
        medians = np.take_along_axis(ranks, np.take_along_axis(order, middle, axis=1), axis=1)
        total += (np.abs(ranks - medians) @ weights).sum() / 2
    return float(total)
