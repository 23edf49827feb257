"""Kemeny's median: the ordering that goes least against the pairwise majorities.

`gains[i, j] = -gains[j, i]` is what an ordering gains with i before j rather than after. Its
*regret* is the sum of the gains that it forgoes. The problem splits along the strong components
of the majority graph. A few items are then solved over all their subsets; more by a local search
and a proof; and more than a matrix holds, by the search alone.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from .._backend import Summary, best_first, grid_scale, on_grid, ranks_of
from .._typing import Array
from .._utils import progress
from ._bounds import Found, kendall_floor, majority_floor
from ._branch_and_cut import Solution, prove
from ._local_search import regret, search, search_within_limit
from ._majority_graph import majority_graph, strong_components
from ._margins import MAX_MATRIX_ITEMS, Margins, MatrixMargins, margins_of, neighbour_gains

# Dynamic programming over subsets takes a few milliseconds up to here.
_FEW_ITEMS = 12
# The majority graph takes a bit for each pair: 112 MB for this many items.
_MAX_GRAPH_ITEMS = 30_000
# The work allowed for that graph at effort 1, in the unit of `Margins.cell_cost`.
_GRAPH_WORK = 4e9
# An order that is no median usually shows it among this many of its leading items.
_FIRST_LOOK = 128
# Gains that are not whole are rounded to this many bits, which leaves room for their sums.
_GAIN_BITS = 36


class _Part(NamedTuple):
    """One component, solved."""

    ordering: Array
    least_regret: float  # no ordering of its items has less
    proven: bool
    unique: bool | None


def kemeny(summary: Summary, effort: float, verbose: int = 0, start: Array | None = None) -> Found:
    """The best ranking found. It is no worse than the ordering `start`, by default Borda's."""
    margins = margins_of(summary)
    start = summary.borda_ordering() if start is None else start
    if _can_see_all_pairs(margins, effort):
        return _by_components(margins, start, effort, verbose)
    ordering = search_within_limit(margins, start, effort, verbose)
    return Found(ranks_of(ordering), None, kendall_floor(summary))


def kemeny_of_gains(gains: Array, effort: float) -> Found:
    """The same from a matrix of gains, of which the lower bound says only whether it is proven."""
    return _by_components(MatrixMargins(gains, 1.0), best_first(gains.sum(axis=1)), effort, 0)


def may_be_median(summary: Summary, ordering: Array) -> bool:
    """Whether no item of `ordering` beats the one above it, and `kemeny` can look further."""
    top = ordering[:_FIRST_LOOK]
    if summary.n_items > _MAX_GRAPH_ITEMS or summary.among(top).margins().diagonal(1).min() < 0:
        return False
    margins = margins_of(summary)
    return _can_see_all_pairs(margins, 0.0) and bool(neighbour_gains(margins, ordering).min() >= 0)


def _can_see_all_pairs(margins: Margins, effort: float) -> bool:
    work = margins.n_items**2 * margins.cell_cost
    return margins.n_items <= _MAX_GRAPH_ITEMS and work <= _GRAPH_WORK * max(effort, 1)


def _by_components(margins: Margins, start: Array, effort: float, verbose: int) -> Found:
    beaten_by, total_gain = majority_graph(margins, start, verbose)
    components = [start[places] for places in strong_components(beaten_by)]
    del beaten_by
    parts = []
    with progress(verbose, "Solving", len(start)) as advance:
        for items in components:
            parts.append(_solve_component(margins, items, effort, verbose))
            advance(len(items))
    ordering = np.concatenate([part.ordering for part in parts])
    if not all(part.proven for part in parts):
        floor = majority_floor(len(start), total_gain / margins.unit)
        least_regret = sum(part.least_regret for part in parts)
        return Found(ranks_of(ordering), None, floor + least_regret / margins.unit)
    answers = [part.unique for part in parts]
    # Two neighbours with no majority between them can trade places for nothing.
    if False in answers or not neighbour_gains(margins, ordering).all():
        return Found(ranks_of(ordering), False)
    return Found(ranks_of(ordering), None if None in answers else True)


def _solve_component(margins: Margins, items: Array, effort: float, verbose: int) -> _Part:
    """Among many items the components share the effort, so that the work stays bounded."""
    if len(items) == 1:
        return _Part(items, 0.0, True, True)
    if len(items) > MAX_MATRIX_ITEMS:
        effort *= len(items) / margins.n_items
        return _Part(search_within_limit(margins, items, effort, verbose), 0.0, False, None)
    effort *= min(1, MAX_MATRIX_ITEMS / margins.n_items)
    if len(items) <= _FEW_ITEMS:
        items = np.sort(items)  # Among equally good orderings, that of the columns decides.
    gains, unit, slack = _as_integers(margins.block(items, items).astype(float))
    ordering, gap, unique = _solve_matrix(gains, slack, effort, verbose)
    return _Part(items[ordering], (regret(gains, ordering) - gap) * unit, gap == 0, unique)


def _solve_matrix(gains: Array, slack: int, effort: float, verbose: int) -> Solution:
    if len(gains) <= _FEW_ITEMS:
        return _by_subsets(gains, slack)
    ordering = search(gains, effort)
    if effort == 0:
        return Solution(ordering, regret(gains, ordering), None)
    return prove(gains, ordering, slack, effort, verbose)


def _as_integers(gains: Array) -> tuple[Array, float, int]:
    """Gains as small integers, the worth of one of those, and the noise in a sum of them."""
    largest = np.abs(gains).max()
    if largest < 2**53 and np.array_equal(gains, np.rint(gains)):
        whole = gains.astype(np.int64)
        divisor = max(1, int(np.gcd.reduce(whole, axis=None)))
        if largest / divisor * len(gains) ** 2 < 2**62:
            return whole // divisor, divisor, 0
    scale = grid_scale(largest, _GAIN_BITS)
    whole = on_grid(gains, scale)
    # However narrow, a majority must not be rounded to a tie.
    return np.where(whole == 0, np.sign(gains).astype(np.int64), whole), 1 / scale, len(gains) ** 2


@cache
def _subset_layers(n_items: int) -> list[tuple[Array, Array, Array]]:
    """For each size: the subsets as bit masks, their members, and each without each member."""
    masks = np.arange(2**n_items)
    layers = []
    for size in range(1, n_items + 1):
        sets = masks[np.bitwise_count(masks) == size]
        members = np.nonzero(sets[:, None] >> np.arange(n_items) & 1)[1].reshape(-1, size)
        layers.append((sets, members, sets[:, None] ^ (1 << members)))
    return layers


def _by_subsets(gains: Array, slack: int) -> Solution:
    """The best ordering of a set ends in some item, after the best ordering of the rest."""
    n_items = len(gains)
    forgone = np.maximum(gains, 0)
    after = np.zeros((2**n_items, n_items), dtype=np.int64)  # [S, i]: regret of i after S
    for item in range(n_items):
        after[1 << item : 2 << item] = after[: 1 << item] + forgone[:, item]

    best = np.zeros(2**n_items, dtype=np.int64)
    last = np.zeros(2**n_items, dtype=np.intp)
    tied = np.zeros(2**n_items, dtype=bool)
    for sets, members, rests in _subset_layers(n_items):
        options = best[rests] + after[rests, members]
        best[sets] = options.min(axis=1)
        good = options <= best[sets, None] + slack
        last[sets] = (members * good).max(axis=1)
        tied[sets] = good.sum(axis=1) > 1

    ordering, left, unique = [], 2**n_items - 1, True
    while left:
        unique = unique and not tied[left]
        ordering.append(last[left])
        left ^= 1 << ordering[-1]
    return Solution(np.array(ordering[::-1]), 0, unique)
