"""Medians under the metrics that have no structure to exploit: list all, or search."""

from math import factorial

import numpy as np

from .._backend import (
    MAX_LISTED_ITEMS,
    RowSummary,
    Sample,
    all_rankings,
    best_first,
    blocks,
    ranks_of,
)
from .._typing import Array
from .._utils import progress

# At effort 1, in the unit of `Summary.row_cost`: a few seconds.
_WORK = 2e10
_QUICK_WORK = 2e7
_START_ROWS = 100
# Preparing a ranking to be scored, for each item; and the items at which all scoring takes twice as
# long as `row_cost` says. Both are measured.
_PREPARED_ITEM, _DOUBLING_ITEMS = 400, 64
# The search climbs from this many of the deepest starts, for at most this many steps at any effort.
_CLIMBS, _MOST_STEPS = 8, 10**9


def _affordable(summary: RowSummary, effort: float) -> float:
    """How many rankings may be scored."""
    n_items = summary.n_items
    cost = (summary.row_cost + _PREPARED_ITEM * n_items) * (1 + n_items / _DOUBLING_ITEMS)
    return max(_WORK * effort, _QUICK_WORK) / cost


def deepest_by_listing(
    summary: RowSummary, effort: float, verbose: int
) -> tuple[Array, bool] | None:
    """The deepest ranking and whether it is unique, or None if listing all costs too much."""
    n_items = summary.n_items
    if n_items > MAX_LISTED_ITEMS or factorial(n_items) > _affordable(summary, effort):
        return None
    rankings = all_rankings(n_items)
    depth = Sample(rankings, verbose=verbose).depth(summary)
    return rankings[depth.argmax()], bool(np.count_nonzero(depth == depth.max()) == 1)


def deepest_by_search(
    summary: RowSummary, starts: list[Array], effort: float, verbose: int
) -> Array:
    """Climb from the deepest of `starts` and of some of the sample's own rankings."""
    affordable = _affordable(summary, effort)
    own = summary.thin(int(np.clip(affordable / 2, 1, _START_ROWS))).reference[0].T
    candidates = np.vstack([*starts, ranks_of(np.argsort(own, axis=1, kind="stable"))])
    depths = summary.depth(candidates)
    n_items = summary.n_items
    steps = int(min(affordable / (2 * n_items), _MOST_STEPS))
    chosen = best_first(depths)[:_CLIMBS]
    with progress(verbose, "Searching", None) as advance:
        for start in chosen:
            idle = 0
            while idle < n_items and steps > 0:
                steps -= 1
                moved, depth = _best_move(summary, candidates[start], steps % n_items)
                idle += 1
                if depth > depths[start]:
                    candidates[start], depths[start], idle = moved, depth, 0
                advance(1)
    return candidates[depths.argmax()]


def _best_move(summary: RowSummary, ranks: Array, item: int) -> tuple[Array, float]:
    """The deepest ranking that differs from `ranks` by the place of `item`, and its depth."""
    best, greatest = ranks, -1.0
    for part in blocks(len(ranks), 2 * len(ranks)):
        moved = _moves(ranks, item, np.arange(part.start, part.stop) + 1)
        depth = summary.depth(moved)
        if depth.max() > greatest:
            best, greatest = moved[depth.argmax()], float(depth.max())
    return best, greatest


def _moves(ranks: Array, item: int, places: Array) -> Array:
    """`ranks` with `item` put in each of `places`, by shifting the others and by swapping."""
    own, column = ranks[item], places[:, None]
    closed = ranks - (ranks > own)
    moved = np.vstack([closed + (closed >= column), np.where(ranks == column, own, ranks)])
    moved[:, item] = np.tile(places, 2)
    return moved


def distance_floor(summary: RowSummary) -> float:
    """A lower bound on mean distance: no ranking is near both of two distant rankings."""
    metric, (reference, weights) = summary.rule.metric, summary.reference
    half = len(weights) // 2
    apart = metric.distance(metric.paired(reference, np.roll(reference, half, axis=1)))
    shared = np.minimum(weights, np.roll(weights, half))
    return float(apart @ shared / (2 * weights.sum()))
