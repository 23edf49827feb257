"""Iterated local search for Kemeny's median. It is seeded, so equal input gives equal output."""

from typing import NamedTuple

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


def regret(gains: Array, ordering: Array) -> int:
    return int(np.triu(np.maximum(-gains[np.ix_(ordering, ordering)], 0)).sum())


def search(gains: Array, effort: float) -> Array:
    """Descend from Borda's ordering, then shake and descend again while the work lasts."""
    n_items = len(gains)
    if np.abs(gains).max() * n_items < 2**31:
        gains = gains.astype(np.int32)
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
    return gains[ordering][:, ordering].cumsum(axis=1, dtype=gains.dtype)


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
        items, taken = ordering.tolist(), 0
        for source, goal in zip(movers.tolist(), target[movers].tolist(), strict=True):
            span = (2 << max(source, goal)) - (1 << min(source, goal))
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
