"""Kendall counts of short lists, from only the pairs that some list ranks both of.

The pairs are gone through for a few first items at a time. Their table then stays in the
processor's cache, and memory follows the ranked cells.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..._typing import Array
from ..._utils import with_forecast
from .._blocks import blocks
from .._cells import Cells, RowPairs
from .._hashing import EMPTY, KeyTable
from ._kendall_costs import Counts, PairScoring

# A hash table of this many pairs, with their tallies, stays in the cache.
_PAIRS_AT_ONCE = 2**15


class _ByItem:
    """Lists, indexed by item."""

    def __init__(self, cells: Cells) -> None:
        matrix = cells.matrix
        numbers = np.arange(matrix.nnz, dtype=matrix.indices.dtype)
        self.starts = matrix.indptr
        self.columns = sparse.csr_array(
            (numbers, matrix.indices, self.starts), matrix.shape
        ).tocsc()
        # Side by side, a list's items and ranks are one read from memory.
        self.cells = np.column_stack([matrix.indices, matrix.data])
        self.n_pairs = cells.item_sums(cells.spread(self.starts[1:]) - numbers - 1)

    def pairs(self, items: Array) -> Iterator[RowPairs]:
        """The ranked pairs whose first item is one of `items`, in flat arrays."""
        edges = self.columns.indptr
        entries = _ranges(edges[items], edges[items + 1] - edges[items])
        rows, cells = self.columns.indices[entries], self.columns.data[entries]
        n_later = self.starts[rows + 1] - cells - 1
        for part in _batches(n_later, 2 * _PAIRS_AT_ONCE):
            first = np.repeat(self.cells.take(cells[part], axis=0), n_later[part], axis=0)
            second = self.cells.take(_ranges(cells[part] + 1, n_later[part]), axis=0)
            yield RowPairs(
                np.repeat(rows[part], n_later[part]),
                first[:, 0].astype(np.int64),
                second[:, 0],
                np.sign(second[:, 1] - first[:, 1]),
            )


@dataclass(eq=False)
class ShortLists:
    """A sample of short lists.

    A pair's *tallies* are the weight that ranks both its items, with the first behind, tied
    and ahead. With unranked items last, they give the counts of every pair: i beats j in each
    list that ranks i, unless that list also ranks j, and no lower.
    """

    cells: Cells
    weights: Array
    unranked: str

    @property
    def n_items(self) -> int:
        return self.cells.n_items

    @cached_property
    def item_weights(self) -> Array:
        return self.cells.item_sums(self.cells.spread(self.weights))

    @cached_property
    def _weight(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def _by_item(self) -> _ByItem:
        return _ByItem(self.cells)

    def _table(self, items: Array) -> tuple[KeyTable, Array]:
        """A slot for each pair with one of these first items, and the tallies in each slot."""
        slots = KeyTable(int(np.minimum(self._by_item.n_pairs[items], self.n_items).sum()))
        tallies = np.zeros((len(slots.keys), 3))
        for rows, first, second, sign in self._by_item.pairs(items):
            places = 3 * slots.insert(first * self.n_items + second) + (sign + 1)
            np.add.at(tallies.reshape(-1), places, self.weights[rows])
        return slots, tallies

    def ranked_pairs(self) -> Iterator[tuple[Array, Array, Counts]]:
        """The pairs first < second that occur together, and their counts, some at a time."""
        for part in _batches(self._by_item.n_pairs, _PAIRS_AT_ONCE):
            slots, tallies = self._table(np.arange(part.start, part.stop))
            filled = np.flatnonzero(slots.keys != EMPTY)
            first, second = np.divmod(slots.keys[filled], self.n_items)
            yield first, second, self._counts(first, second, tallies.take(filled, axis=0))

    def sums_over_ranked_pairs(
        self, queries: Cells, value: Callable[[Counts, Array], Array]
    ) -> Array:
        """For each short list, the sum of `value(counts, sign)` over the pairs that it ranks."""
        asked = self._by_item if queries is self.cells else _ByItem(queries)
        items, sums = np.flatnonzero(asked.n_pairs), np.zeros(len(queries))
        for part in _batches((asked.n_pairs + self._by_item.n_pairs)[items], 2 * _PAIRS_AT_ONCE):
            slots, tallies = self._table(items[part])
            for rows, first, second, sign in asked.pairs(items[part]):
                found = tallies.take(slots.find(first * self.n_items + second), axis=0)
                np.add.at(sums, rows, value(self._counts(first, second, found), sign))
        return sums

    def sums_over_orders(
        self, queries: Cells, value: Callable[[Counts], Array], by_item: Array
    ) -> Array:
        """For each short list, with unranked items last, the sum of `value` over the (i, j)
        that it puts in this order. `by_item` is `sums_by_item(value)`."""

        def not_ordered(counts: Counts, sign: Array) -> Array:
            return value(counts) * (sign <= 0) + value(counts.reversed()) * (sign >= 0)

        before_all = queries.row_sums(by_item[queries.items])
        return before_all - self.sums_over_ranked_pairs(queries, not_ordered)

    def counts_of_item(self, item: int) -> Counts:
        """The counts of one item against every item."""
        index, columns = self._by_item, self._by_item.columns
        entries = slice(*columns.indptr[item : item + 2])
        rows, own = columns.indices[entries], index.cells[columns.data[entries], 1]
        sizes = self.cells.sizes[rows]
        others, ranks = index.cells.take(_ranges(index.starts[rows], sizes), axis=0).T
        places = 3 * others + np.sign(ranks - np.repeat(own, sizes)) + 1
        tallies = np.bincount(places, np.repeat(self.weights[rows], sizes), 3 * self.n_items)
        return self._counts(item, slice(None), tallies.reshape(-1, 3))

    def sums_by_item(self, value: Callable[[Counts], Array]) -> Array:
        """For each item i, the sum over all other items j of `value` of the counts of (i, j)."""
        levels, level_of, n_at_level = np.unique(
            self.item_weights, return_inverse=True, return_counts=True
        )
        # A pair that never occurs together has a value that depends only on the two weights.
        by_level = np.empty(len(levels))
        parts = list(blocks(len(levels), len(levels)))
        for part in with_forecast(parts, len(parts), "Whole-number weights are far quicker."):
            by_level[part] = value(self._apart(levels[part, None], levels)) @ n_at_level
        sums = (by_level - value(self._apart(levels, levels)))[level_of]
        for first, second, together in self.ranked_pairs():
            apart = self._apart(self.item_weights[first], self.item_weights[second])
            np.add.at(sums, first, value(together) - value(apart))
            np.add.at(sums, second, value(together.reversed()) - value(apart.reversed()))
        return sums

    def costs_of_long_lists(self, queries: Cells, n_pairs: Array, scoring: PairScoring) -> Array:
        """The costs of a few lists that are scored on `n_pairs` pairs, in one pass over all.

        The rule must skip some pairs: those with an unranked item, or else the tied ones.
        """
        rankings = queries.dense(absent=self.n_items + 1).astype(np.int32)
        if self.unranked == "ignore":
            costs = n_pairs / 2
        else:
            costs = np.array([self._cost_if_all_apart(ranks, scoring) for ranks in rankings])
        for first, second, together in self.ranked_pairs():
            apart = self._apart(self.item_weights[first], self.item_weights[second])
            for row, ranks in enumerate(rankings):
                sign = np.sign(ranks[second] - ranks[first])
                change = scoring.of_signs(together, sign) - scoring.of_signs(apart, sign)
                if self.unranked == "ignore":
                    change *= np.maximum(ranks[first], ranks[second]) <= self.n_items
                costs[row] += change.sum()
        return costs

    def _cost_if_all_apart(self, ranks: Array, scoring: PairScoring) -> float:
        order = np.argsort(ranks, kind="stable")
        ranks, weights = ranks[order], self.item_weights[order]
        n_before = np.searchsorted(ranks, ranks)
        cost = 0.0
        for level in np.unique(weights):
            at_level_before = np.append(0, np.cumsum(weights == level))[n_before]
            cost += scoring.of_order(self._apart(level, weights)) @ at_level_before
        return cost

    def _counts(self, first: Array | int, second: Array | slice, tallies: Array) -> Counts:
        behind, tied, ahead = tallies.T
        if self.unranked == "ignore":
            return Counts(ahead, behind, ahead + behind + tied)
        ranked = self.item_weights
        return Counts(ranked[first] - behind - tied, ranked[second] - ahead - tied, self._weight)

    def _apart(self, first_weights: Array, second_weights: Array) -> Counts:
        """The counts of items that no list ranks both of."""
        wins, losses = np.broadcast_arrays(first_weights, second_weights)
        if self.unranked == "ignore":
            return Counts(np.zeros(wins.shape), np.zeros(wins.shape), 0.0)
        return Counts(wins, losses, self._weight)


def _ranges(starts: Array, sizes: Array) -> Array:
    """The ranges with these starts and sizes, one after another."""
    offsets = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
    return offsets + np.arange(len(offsets))


def _batches(sizes: Array, limit: int) -> Iterator[slice]:
    """Consecutive slices whose sizes add up to at most `limit`, or else hold one entry."""
    ends, start = np.cumsum(sizes), 0
    while start < len(sizes):
        stop = int(np.searchsorted(ends, ends[start] - sizes[start] + limit, side="right"))
        stop = max(stop, start + 1)
        yield slice(start, stop)
        start = stop
