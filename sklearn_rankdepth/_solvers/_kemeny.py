"""Kemeny's median: the ordering that goes least against the pairwise majorities.

`gains[i, j] = -gains[j, i]` is what an ordering gains with i before j rather than after. Its
*regret* is the sum of the gains that it forgoes. The problem splits along the strong
components of the majority graph, and each component gets the cheapest method that is exact.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .._backend import grid_scale, on_grid
from .._typing import Array
from .._utils import progress
from ._branch_and_cut import prove
from ._kemeny_search import Solution, regret, search

# Dynamic programming over subsets takes a few milliseconds up to here.
_FEW_ITEMS = 12


def kemeny(gains: Array, effort: float, verbose: int = 0) -> Solution:
    """The best ordering found, with regrets in the unit of `gains`."""
    whole, unit, slack = _as_integers(gains)
    parts = []
    with progress(verbose, "Solving", len(gains)) as advance:
        for items in _components(whole):
            part = _solve_component(whole[np.ix_(items, items)], slack, effort, verbose)
            parts.append(part._replace(ordering=items[part.ordering]))
            advance(len(items))

    ordering = np.concatenate([part.ordering for part in parts])
    gap = sum(part.gap for part in parts)
    if gap > 0:
        return Solution(ordering, gap * unit, None)
    answers = [part.unique for part in parts]
    return Solution(ordering, 0, is_unique(answers, whole[ordering[:-1], ordering[1:]]))


def is_unique(in_components: list[bool | None], neighbour_gains: Array) -> bool | None:
    """Whether a best ordering is the only one, given the answer within each component."""
    # Two neighbours with no majority between them can trade places for nothing.
    if False in in_components or not neighbour_gains.all():
        return False
    return None if None in in_components else True


def _as_integers(gains: Array) -> tuple[Array, float, int]:
    """Gains as small integers, the worth of one of those, and the noise in a sum of them."""
    largest = np.abs(gains).max()
    if largest < 2**53 and np.array_equal(gains, np.rint(gains)):
        whole = gains.astype(np.int64)
        divisor = max(1, int(np.gcd.reduce(whole, axis=None)))
        if largest / divisor * len(gains) ** 2 < 2**62:
            return whole // divisor, divisor, 0
    scale = grid_scale(largest, 36)
    whole = on_grid(gains, scale)
    # However narrow, a majority must not be rounded to a tie.
    return np.where(whole == 0, np.sign(gains).astype(np.int64), whole), 1 / scale, len(gains) ** 2


def _components(gains: Array) -> list[Array]:
    """The strong components of the majority graph, best first; free choices go by Borda."""
    beats = gains > 0
    count, label = connected_components(csr_array(beats), connection="strong")
    above = np.zeros((count, count), dtype=bool)
    winners, losers = np.nonzero(beats)
    above[label[winners], label[losers]] = True
    np.fill_diagonal(above, False)

    waiting = above.sum(axis=0)
    by_borda = label[np.argsort(-gains.sum(axis=1), kind="stable")]
    components = []
    for _ in range(count):
        best = by_borda[np.argmax(waiting[by_borda] == 0)]
        components.append(np.flatnonzero(label == best))
        waiting -= above[best]
        waiting[best] = -1
    return components


def _solve_component(gains: Array, slack: int, effort: float, verbose: int) -> Solution:
    if len(gains) == 1:
        return Solution(np.zeros(1, dtype=np.intp), 0, True)
    if len(gains) <= _FEW_ITEMS:
        return _by_subsets(gains, slack)
    ordering = search(gains, effort)
    if effort == 0:
        return Solution(ordering, regret(gains, ordering), None)
    return prove(gains, ordering, slack, effort, verbose)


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
