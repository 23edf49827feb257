"""Medians under a distance that is a sum over items: give each item a place, at least cost."""

from typing import cast

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._backend import ItemMetric, ItemSummary, blocks, ranks_of
from .._typing import Array
from .._utils import check_memory, warn_if_long
from ._bounds import Found
from ._interrupt import interruptibly

# For the hardest samples, which are random ones. Times the cube of the number of places.
_SECONDS_PER_STEP = 4e-10
# A smaller problem is over before Ctrl-C would be missed.
_QUICK_CELLS = 500**2
# Places are alike if their weights differ by less than this share of the whole range.
_ROUNDING = 1e-13
_REMEDY = "Use Borda's ranking or metric='kendall', which take any number of items."
# Where costs are not whole, a difference of this share of the largest is rounding error.
_LEVEL_COSTS = 1e-10


def by_assignment(summary: ItemSummary, check_unique: bool = True) -> Found:
    metric, n_items = cast(ItemMetric, summary.rule.metric), summary.n_items
    n_places = _places_that_count(metric, n_items)
    what = f"The exact {metric.name} median of {n_items:,} items"
    check_memory(32 * n_places * min(n_items, n_places**2), what, _REMEDY)
    warn_if_long(_SECONDS_PER_STEP * n_places**3, what, _REMEDY)
    if n_places < n_items:
        return Found(_assign_top(summary, n_places), None)

    costs = summary.assignment_costs()
    largest = costs.max()
    if costs.size > _QUICK_CELLS and metric.by_difference and metric.exact:
        costs = costs - _place_prices(costs, summary.borda_ordering())
    items, places = _assign(costs)
    if not check_unique:
        return Found(places + 1, None)
    # A penalty on the chosen places, too small to outweigh a real loss, brings out any rival.
    penalty = 0.5 / n_items if summary.whole and metric.exact else _LEVEL_COSTS * largest
    penalised = costs.astype(float)
    penalised[items, places] += penalty
    return Found(places + 1, np.array_equal(_assign(penalised)[1], places))


def _places_that_count(metric: ItemMetric, n_items: int) -> int:
    """All places, but under RBO only those above the ones that rounding makes alike."""
    places = np.arange(n_items)
    scores = metric.place_scores(places, places + 1, n_items).astype(float)
    steps = np.abs(np.diff(scores)) > _ROUNDING * np.ptp(scores)
    return n_items if steps[-1] else int(np.flatnonzero(steps)[-1]) + 1


def _place_prices(costs: Array, ordering: Array) -> Array:
    """A price for each place, at which the item that `ordering` puts there has no wish to move.

    Every assignment pays all the prices, so the best one stays the same. They are near the
    solution of the dual problem, which makes the solver five to a hundred times faster.
    """
    items, places = ordering[:-1], np.arange(len(ordering) - 1)
    return np.append(0, np.cumsum(costs[items, places + 1] - costs[items, places]))


def _assign_top(summary: ItemSummary, n_places: int) -> Array:
    """Fill the first places by assignment, and the others, which cost alike, by Borda's order."""
    borda = summary.borda_ordering()
    places = np.arange(n_places)
    if_last = summary.assignment_costs(borda, np.array([len(borda) - 1]))
    # Some best assignment gives each place one of the `n_places` items that suit it best.
    is_candidate = np.zeros(len(borda), dtype=bool)
    for part in blocks(n_places, len(borda)):
        costs = summary.assignment_costs(borda, places[part]) - if_last
        is_candidate[np.argpartition(costs, n_places - 1, axis=0)[:n_places]] = True
    candidates = np.flatnonzero(is_candidate)
    costs = summary.assignment_costs(borda[candidates], places) - if_last[candidates]
    top = candidates[_assign(costs.T)[1]]
    return ranks_of(np.concatenate([borda[top], np.delete(borda, top)]))


def _assign(costs: Array) -> tuple[Array, Array]:
    if costs.size <= _QUICK_CELLS:
        return linear_sum_assignment(costs)
    return interruptibly(linear_sum_assignment, costs)
