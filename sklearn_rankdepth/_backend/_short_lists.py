"""Kendall counts of short lists: a table of only the pairs that some list ranks both of."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._typing import Array
from ._blocks import BLOCK_CELLS, blocks
from ._cells import Cells
from ._exact import is_whole
from ._hashing import EMPTY, KeyTable
from ._pair_scores import Counts, PairScoring

BYTES_PER_RANKED_PAIR = 64  # Two slots, each of a key and three floats


@dataclass(eq=False)
class PairTable:
    """The pairs first < second that occur together, and the weight that ranks each item.

    With unranked items last, these give the counts of every pair: i beats j in each list that
    ranks i, unless that list also ranks j, and no lower.
    """

    unranked: str
    weight: float
    item_weights: Array
    slots: KeyTable  # of first * n_items + second
    tallies: Array  # (n_slots, 3): the weight with the first item behind, tied and ahead

    @classmethod
    def of(cls, cells: Cells, weights: Array, unranked: str) -> PairTable:
        n_items, item_weights = cells.n_items, cells.item_sums(cells.spread(weights))
        slots = KeyTable(min(int(cells.sizes @ (cells.sizes - 1)), n_items**2) // 2)
        dtype = np.dtype(float)
        if is_whole(weights) and weights.min(initial=0) >= 0:
            dtype = np.min_scalar_type(int(item_weights.max()))
        tallies, mass = np.zeros((len(slots.keys), 3), dtype=dtype), weights.astype(dtype)
        for rows, first, second, sign in cells.pairs():
            places = 3 * slots.insert((first * n_items + second).ravel()) + (sign.ravel() + 1)
            np.add.at(tallies.reshape(-1), places, np.repeat(mass[rows], first.shape[1]))
        return cls(unranked, float(weights.sum()), item_weights, slots, tallies)

    @property
    def n_items(self) -> int:
        return len(self.item_weights)

    @property
    def n_slots(self) -> int:
        return len(self.tallies)

    def pairs(self, part: slice = slice(None)) -> tuple[Array, Array, Array]:
        """The first items, the second items and the tallies in a part of the table's slots."""
        keys = self.slots.keys[part]
        filled = np.flatnonzero(keys != EMPTY)
        first, second = np.divmod(keys[filled], self.n_items)
        return first, second, self.tallies[part].take(filled, axis=0)

    def counts(self, first: Array | int, second: Array | slice, tallies: Array) -> Counts:
        behind, tied, ahead = (tallies[..., k].astype(float) for k in range(3))
        if self.unranked == "ignore":
            return Counts(ahead, behind, ahead + behind + tied)
        ranked = self.item_weights
        return Counts(ranked[first] - behind - tied, ranked[second] - ahead - tied, self.weight)

    def look_up(self, first: Array, second: Array) -> Counts:
        """The counts of any pairs with first < second."""
        slots = self.slots.find((first * self.n_items + second).ravel())
        return self.counts(first, second, self.tallies.take(slots, axis=0).reshape(*first.shape, 3))

    def counts_of_item(self, item: int) -> Counts:
        """The counts of one item against every item."""
        tallies = np.zeros((self.n_items, 3))
        for index, step in zip(self._slots_by_item, (1, -1), strict=True):
            run = slice(*index.indptr[item : item + 2])
            tallies[index.indices[run]] = self.tallies[index.data[run], ::step]
        tallies[item, 1] = self.item_weights[item]
        return self.counts(item, slice(None), tallies)

    @cached_property
    def _slots_by_item(self) -> tuple[sparse.csr_array, sparse.csc_array]:
        """Each pair's slot, in the row of its first item and in the column of its second."""
        filled = np.flatnonzero(self.slots.keys != EMPTY)
        items = np.divmod(self.slots.keys[filled], self.n_items)
        slots = sparse.coo_array((filled, items), shape=(self.n_items, self.n_items))
        return slots.tocsr(), slots.tocsc()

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
        for part in blocks(self.n_slots, 1, max(BLOCK_CELLS, self.n_items)):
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
        for part in blocks(self.n_slots, 1):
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
