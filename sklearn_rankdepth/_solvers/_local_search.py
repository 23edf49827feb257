"""Local search for Kemeny's median, by moving one item at a time to its best place.

Every move lowers the mean Kendall distance, so the result is never worse than the start. The
margins are read a block at a time, so there need be no matrix of them all.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._backend import CACHE_CELLS
from .._typing import Array
from .._utils import progress
from ._margins import Margins, MatrixMargins, neighbour_gains

# Moves are priced for a batch of items at once, in a block that fits the processor's cache.
_MAX_BATCH = 256
_SHORTEST_REACH = 128
# The reach is as long as leaves work for this many sweeps.
_SWEEPS = 20
# In the unit of `Margins.cell_cost`: one move, and each place of the window that it prices.
_MOVE_COST = 6000
_PLACE_COST = 4
# A move must save more than this many swaps, which rounding alone can not.
_TOLERANCE = 1e-9
# At effort 1, in the unit of `Margins.cell_cost`: about two seconds.
_WORK = 2e9
# At effort 1, `search` starts again this often for each item, but its restarts times the cells of
# the matrix are bounded. Past an effort of `_MOST_EFFORT`, more restarts find nothing.
_RESTARTS_PER_ITEM = 3
_RESTART_CELLS = 4e7
_MOST_EFFORT = 100
# Enough random swaps to leave a local optimum, and few enough to keep most of it.
_SHAKE_SWAPS = 12
# An item seldom beats many of those just above it, so it first looks only this far.
_FIRST_LOOK = 16


def regret(gains: Array, ordering: Array) -> Any:
    """The gains that an ordering forgoes: an int if the gains are integers, else a float."""
    return np.triu(np.maximum(-gains[np.ix_(ordering, ordering)], 0)).sum().item()


def search(gains: Array, effort: float) -> Array:
    """Descend from the order of the matrix, then shake and descend again while the work lasts.

    It is seeded, so equal input gives equal output.
    """
    n_items, rng = len(gains), np.random.default_rng(0)
    n_restarts = min(_RESTARTS_PER_ITEM * n_items, _RESTART_CELLS / n_items**2)
    best = descend(gains, np.arange(n_items))
    least = regret(gains, best)
    for _ in range(int(min(effort, _MOST_EFFORT) * n_restarts)):
        shaken = best.copy()
        for a, b in rng.integers(n_items, size=(_SHAKE_SWAPS, 2)):
            shaken[a], shaken[b] = shaken[b], shaken[a]
        found = descend(gains, shaken)
        if (cost := regret(gains, found)) <= least:
            best, least = found, cost
    return best


def descend(gains: Array, ordering: Array) -> Array:
    """Move items until no move helps, given a matrix of whole gains."""
    return move_items(MatrixMargins(gains, 1.0), ordering, np.inf)


def search_within_limit(margins: Margins, ordering: Array, effort: float, verbose: int) -> Array:
    """For more items than a matrix holds. Whatever the limit, no item ends just below one that
    it beats."""
    ordering = move_items(margins, ordering, _WORK * effort, verbose)
    return _respect_majorities(margins, ordering, verbose)


def move_items(margins: Margins, ordering: Array, work: float, verbose: int = 0) -> Array:
    """Move items to their best places until no move helps, or the work is spent.

    An item looks only so far up and down, its reach. Sweeps start at the top of the ordering,
    which so comes first if work is short.
    """
    ordering, n_items = ordering.copy(), len(ordering)
    cost_per_reach = 2 * n_items * (margins.cell_cost + _PLACE_COST)
    reach = max(_SHORTEST_REACH, int(min(work / (_SWEEPS * cost_per_reach), n_items)))
    with progress(verbose, "Searching", work if np.isfinite(work) else None) as advance:
        while work > 0:
            n_moves = 0
            for n_priced, spent in _sweep(margins, ordering, reach):
                n_moves, work = n_moves + n_priced, work - spent
                advance(spent)
                if work <= 0:
                    break
            if n_moves == 0:
                if reach >= n_items:
                    break
                reach *= 4
    return ordering


def _sweep(margins: Margins, ordering: Array, reach: int) -> Iterator[tuple[int, float]]:
    """Improve `ordering` in place, a batch of items at a time. Yields the moves and the work."""
    batch = int(np.clip(CACHE_CELLS // min(2 * reach, len(ordering)), 1, _MAX_BATCH))
    for start in range(0, len(ordering), batch):
        low = max(0, start - reach)
        window = ordering[low : start + batch + reach]
        gains = margins.block(ordering[start : start + batch], window)
        order, n_priced = _move_batch(gains, start - low, _TOLERANCE * margins.unit)
        window[:] = window[order]
        move_cost = _MOVE_COST + _PLACE_COST * len(window)
        yield n_priced, gains.size * margins.cell_cost + n_priced * move_cost


def _move_batch(gains: Array, offset: int, tolerance: float) -> tuple[Array, int]:
    """The new order of a window, and the number of moves priced.

    Row k of `gains` is that of the window's item `offset + k`. With its cumulative sums `loss`,
    moving it from place p to just after place q changes the distance by loss[q] - loss[p].
    """
    dtype = np.int32 if gains.dtype.itemsize == 1 else np.result_type(gains.dtype, np.int64)
    loss = gains.cumsum(axis=1, dtype=dtype)
    saving = loss.diagonal(offset) - np.minimum(loss.min(axis=1), 0)
    movers = np.flatnonzero(saving > tolerance)
    order = np.arange(gains.shape[1])
    for row in movers[np.argsort(-saving[movers], kind="stable")].tolist():
        item = offset + row
        loss = gains[row].take(order).cumsum(dtype=dtype)
        place, after = int((order == item).argmax()), int(loss.argmin())
        lowest = loss.item(after)
        if lowest > 0:
            after, lowest = -1, 0
        if loss.item(place) - lowest > tolerance:
            _move(order, place, after if after > place else after + 1)
    return order, len(movers)


def _move(ordering: Array, source: int, goal: int) -> None:
    item = ordering[source]
    if goal > source:
        ordering[source:goal] = ordering[source + 1 : goal + 1]
    else:
        ordering[goal + 1 : source + 1] = ordering[goal:source]
    ordering[goal] = item


def _respect_majorities(margins: Margins, ordering: Array, verbose: int = 0) -> Array:
    """Move each item up past those that it beats, until none beats the one just above it.

    This is the local Kemenization of Dwork, Kumar, Naor and Sivakumar. If each item of some
    set beats each item outside it, that set is then on top; a Condorcet winner is first.
    """
    ordering = ordering.copy()
    moved = False
    with progress(verbose, "Checking majorities", len(ordering) - 1) as advance:
        for place, gain in enumerate(neighbour_gains(margins, ordering).tolist(), start=1):
            # After a move, the next item has a new neighbour above it.
            if moved or gain < 0:
                goal = place - _n_beaten_above(margins, ordering, place)
                _move(ordering, place, goal)
                moved = goal < place
            advance(1)
    return ordering


def _n_beaten_above(margins: Margins, ordering: Array, place: int) -> int:
    """How many items in a row, going up from `place`, the item there beats."""
    above, n_beaten, reach = ordering[:place][::-1], 0, _FIRST_LOOK
    while n_beaten < place:
        beaten = (
            margins.block(ordering[place : place + 1], above[n_beaten : n_beaten + reach])[0] > 0
        )
        if not beaten.all():
            return n_beaten + int(beaten.argmin())
        n_beaten, reach = n_beaten + len(beaten), 4 * reach
    return n_beaten
