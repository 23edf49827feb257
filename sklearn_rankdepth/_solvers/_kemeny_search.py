"""Iterated local search for Kemeny's median. It is seeded, so equal input gives equal output."""

from typing import Any, NamedTuple

import numpy as np

from .._typing import Array

# At effort 1: sweeps for each item, and the most matrix cells that all sweeps may visit.
_SWEEPS_PER_ITEM = 20
_SEARCH_CELLS = 3e8
_SHAKE_SWAPS = 6


class Solution(NamedTuple):
    ordering: Array
    gap: float  # how much less regret the best ordering may have; 0 if this one is best
    unique: bool | None


def regret(gains: Array, ordering: Array) -> Any:
    """The gains that an ordering forgoes: an int if the gains are integers, else a float."""
    return np.triu(np.maximum(-gains[np.ix_(ordering, ordering)], 0)).sum().item()


def _narrow(gains: Array) -> Array:
    """Integer gains in the narrowest type that holds their sums, on which sweeps are fastest."""
    largest_sum = int(np.abs(gains).max()) * len(gains)
    return gains.astype(np.min_scalar_type(-2 * largest_sum - 1))


def search(gains: Array, effort: float) -> Array:
    """Descend from Borda's ordering, then shake and descend again while the work lasts."""
    gains, n_items = _narrow(gains), len(gains)
    budget = min(effort, 100) * min(_SWEEPS_PER_ITEM * n_items, _SEARCH_CELLS / n_items**2)
    rng = np.random.default_rng(0)
    best, spent = descend(gains, np.argsort(-gains.sum(axis=1), kind="stable"))
    least = regret(gains, best)
    while spent < budget:
        shaken = best.copy()
        for a, b in rng.integers(n_items, size=(_SHAKE_SWAPS, 2)):
            shaken[a], shaken[b] = shaken[b], shaken[a]
        found, sweeps = descend(gains, shaken)
        spent += sweeps
        if (cost := regret(gains, found)) <= least:
            best, least = found, cost
    return best


def _prefix_gains(gains: Array, ordering: Array) -> Array:
    """[p, q]: moving the item at place p to just after place q loses [p, q] - [p, p]."""
    return gains.take(ordering, axis=0).take(ordering, axis=1).cumsum(axis=1, dtype=gains.dtype)


def descend(gains: Array, ordering: Array) -> tuple[Array, int]:
    """Move single items until no move helps. Returns the ordering and the sweeps taken.

    A sweep prices every move at once, and makes the best ones whose spans don't overlap.
    """
    places = np.arange(len(ordering))
    sweeps = 0
    while True:
        sweeps += 1
        prefix = _prefix_gains(gains, ordering)
        behind = prefix.argmin(axis=1)
        lowest = prefix[places, behind]
        behind[lowest > 0] = -1
        saving = prefix.diagonal() - np.minimum(lowest, 0)
        movers = np.flatnonzero(saving > 0)
        if not len(movers):
            return ordering, sweeps
        target = behind + (behind < places)
        per_place = saving[movers] / (np.abs(target - places)[movers] + 1)
        movers = movers[np.argsort(-per_place, kind="stable")]
        goals = target[movers]
        ends = np.minimum(movers, goals).tolist(), np.maximum(movers, goals).tolist()
        items, taken = ordering.tolist(), 0
        for source, goal, low, high in zip(movers.tolist(), goals.tolist(), *ends, strict=True):
            span = (2 << high) - (1 << low)
            if not taken & span:
                taken |= span
                items.insert(goal, items.pop(source))
        ordering = np.array(items)


def has_free_move(gains: Array, ordering: Array, slack: int) -> bool:
    """Whether some item can move without changing the regret."""
    prefix = _prefix_gains(gains, ordering)
    with_front = np.column_stack([np.zeros(len(prefix), dtype=prefix.dtype), prefix])
    free = np.abs(with_front - prefix.diagonal()[:, None]) <= slack
    # Just before and just after itself are no moves.
    return bool(free.sum() > 2 * len(prefix))
