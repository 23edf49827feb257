"""Kendall counts of short lists: a table of only the pairs that some list ranks both of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._typing import Array
from ._blocks import BLOCK_CELLS, blocks
from ._cells import Cells, run_starts, sorted_with_order
from ._pair_scores import Counts, PairScoring

BYTES_PER_RANKED_PAIR = 64


@dataclass(eq=False)
class PairTable:
    """The pairs first < second that occur together, and the weight that ranks each item.

    With unranked items last, these give the counts of every pair: i beats j in each list that
    ranks i, unless that list also ranks j, and no lower.
    """

    unranked: str
    weight: float
    item_weights: Array
    keys: Array  # first * n_items + second, in increasing order, and then one that is no pair
    tallies: Array  # (n_keys, 3): the weight with the first item behind, tied and ahead

    @classmethod
    def of(cls, cells: Cells, weights: Array, unranked: str) -> PairTable:
        unweighted = bool(np.all(weights == 1))
        codes, mass = _coded_pairs(cells, None if unweighted else weights)
        starts = run_starts(codes >> 2)
        keys = np.append(codes[starts] >> 2, cells.n_items**2)
        tallies = np.zeros((len(keys), 3), dtype=np.int32 if unweighted else float)
        for part in blocks(len(starts), 1):
            edges = np.append(starts[part.start : part.stop + 1], len(codes))
            edges = edges[: part.stop - part.start + 1]
            run = slice(edges[0], edges[-1])
            slots = np.repeat(3 * np.arange(len(edges) - 1), np.diff(edges)) + (codes[run] & 3)
            sums = np.bincount(slots, None if mass is None else mass[run], 3 * (len(edges) - 1))
            tallies[part] = sums.reshape(-1, 3)
        item_weights = cells.item_sums(cells.spread(weights))
        return cls(unranked, float(weights.sum()), item_weights, keys, tallies)

    @property
    def n_items(self) -> int:
        return len(self.item_weights)

    def pairs(self, part: slice = slice(None)) -> tuple[Array, Array, Array]:
        """The first items, the second items and the tallies of a part of the table."""
        first, second = np.divmod(self.keys[:-1][part], self.n_items)
        return first, second, self.tallies[:-1][part]

    def counts(self, first: Array | int, second: Array | slice, tallies: Array) -> Counts:
        behind, tied, ahead = (tallies[..., k].astype(float) for k in range(3))
        if self.unranked == "ignore":
            return Counts(ahead, behind, ahead + behind + tied)
        ranked = self.item_weights
        return Counts(ranked[first] - behind - tied, ranked[second] - ahead - tied, self.weight)

    def look_up(self, first: Array, second: Array) -> Counts:
        """The counts of any pairs with first < second."""
        # Searching in sorted order reads the table from one end to the other.
        wanted, order = sorted_with_order((first * self.n_items + second).ravel())
        low, high = np.searchsorted(self.keys, wanted[[0, -1]])
        places = low + np.searchsorted(self.keys[low:high], wanted)
        places[self.keys[places] != wanted] = len(self.keys) - 1
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        tallies = self.tallies.take(places, axis=0).take(back, axis=0)
        return self.counts(first, second, tallies.reshape(*first.shape, 3))

    def counts_of_item(self, item: int) -> Counts:
        """The counts of one item against every item."""
        tallies = np.zeros((self.n_items, 3))
        run = slice(*np.searchsorted(self.keys, np.array([item, item + 1]) * self.n_items))
        tallies[self.keys[run] - item * self.n_items] = self.tallies[run]
        run = slice(*self._by_second.indptr[item : item + 2])
        tallies[self._by_second.indices[run]] = self.tallies[self._by_second.data[run], ::-1]
        tallies[item, 1] = self.item_weights[item]
        return self.counts(item, slice(None), tallies)

    @cached_property
    def _by_second(self) -> sparse.csc_array:
        """Each pair's place in the table, in the column of its second item."""
        first, second, _ = self.pairs()
        shape = self.n_items, self.n_items
        return sparse.csc_array((np.arange(len(first)), (first, second)), shape=shape)

    def sums_by_item(self, value: Callable[[Counts], Array]) -> Array:
        """For each item i, the sum over all other items j of `value` of the counts of (i, j)."""
        levels, level_of, n_at_level = np.unique(
            self.item_weights, return_inverse=True, return_counts=True
        )
        # A pair that never occurs together has a value that depends only on the two weights.
        by_level = np.empty(len(levels))
        for part in blocks(len(levels), len(levels)):
            by_level[part] = value(self._apart(levels[part, None], levels)) @ n_at_level
        sums = (by_level - value(self._apart(levels, levels)))[level_of]
        for part in blocks(len(self.keys) - 1, 1, max(BLOCK_CELLS, self.n_items)):
            first, second, tallies = self.pairs(part)
            together = self.counts(first, second, tallies)
            apart = self._apart(self.item_weights[first], self.item_weights[second])
            gain = value(together) - value(apart)
            sums += np.bincount(first, gain, self.n_items)
            gain = value(together.reversed()) - value(apart.reversed())
            sums += np.bincount(second, gain, self.n_items)
        return sums

    def _apart(self, first_weights: Array, second_weights: Array) -> Counts:
        """The counts of items that no list ranks both of."""
        wins, losses = np.broadcast_arrays(first_weights, second_weights)
        if self.unranked == "ignore":
            return Counts(np.zeros(wins.shape), np.zeros(wins.shape), 0.0)
        return Counts(wins, losses, self.weight)

    def sums_over_orders(
        self, queries: Cells, value: Callable[[Counts], Array], by_item: Array
    ) -> Array:
        """For each short list, with unranked items last, the sum of `value` over the (i, j)
        that it puts in this order. `by_item` is `sums_by_item(value)`."""
        sums = queries.row_sums(by_item[queries.items])
        for rows, first, second, sign in queries.pairs():
            counts = self.look_up(first, second)
            not_ordered = value(counts) * (sign <= 0) + value(counts.reversed()) * (sign >= 0)
            sums[rows] -= not_ordered.sum(axis=1)
        return sums

    def costs_of_ranked_pairs(self, queries: Cells, scoring: PairScoring) -> Array:
        """For each short list, the cost of the pairs that it ranks both of."""
        costs = np.zeros(len(queries))
        for rows, first, second, sign in queries.pairs():
            costs[rows] = scoring.of_signs(self.look_up(first, second), sign).sum(axis=1)
        return costs

    def cost_of_long_list(self, query: Cells, n_pairs: int, scoring: PairScoring) -> float:
        """The cost of one list that is scored on `n_pairs` pairs, in one pass over the table.

        The rule must skip some pairs: those with an unranked item, or else the tied ones.
        """
        ranks = query.dense(absent=self.n_items + 1)[0].astype(np.int64)
        ignores = self.unranked == "ignore"
        cost = n_pairs / 2 if ignores else self._cost_if_all_apart(ranks, scoring)
        for part in blocks(len(self.keys) - 1, 1):
            first, second, tallies = self.pairs(part)
            sign = np.sign(ranks[second] - ranks[first])
            apart = self._apart(self.item_weights[first], self.item_weights[second])
            change = scoring.of_signs(self.counts(first, second, tallies), sign)
            change -= scoring.of_signs(apart, sign)
            if ignores:
                change *= np.maximum(ranks[first], ranks[second]) <= self.n_items
            cost += change.sum()
        return cost

    def _cost_if_all_apart(self, ranks: Array, scoring: PairScoring) -> float:
        order = np.argsort(ranks, kind="stable")
        ranks, weights = ranks[order], self.item_weights[order]
        n_before = np.searchsorted(ranks, ranks)
        cost = 0.0
        for level in np.unique(weights):
            at_level_before = np.append(0, np.cumsum(weights == level))[n_before]
            cost += scoring.of_order(self._apart(level, weights)) @ at_level_before
        return cost


def _coded_pairs(cells: Cells, weights: Array | None) -> tuple[Array, Array | None]:
    """Every ranked pair of every row, sorted, as its key and two bits of sign; and its weight."""
    codes = np.empty(int((cells.sizes * (cells.sizes - 1) // 2).sum()), dtype=np.int64)
    mass = np.empty(0 if weights is None else len(codes))
    start = 0
    for rows, first, second, sign in cells.pairs():
        run = slice(start, start + first.size)
        codes[run] = (((first * cells.n_items + second) << 2) + (sign + 1)).ravel()
        if weights is not None:
            mass[run] = np.repeat(weights[rows], first.shape[1])
        start = run.stop
    if weights is None:
        codes.sort()
        return codes, None
    codes, order = sorted_with_order(codes)
    return codes, mass[order]
