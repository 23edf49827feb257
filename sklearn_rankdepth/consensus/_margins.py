"""Pairwise margins on demand, for samples with too many items to hold all pairs at once."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.sparse import csr_array

from .._backend import Summary
from .._backend._exact import TOLERANCE, is_whole
from .._backend._ranks import blocks
from .._typing import Array

_CACHED_CELLS = 2**18


class Margins(ABC):
    """What a strict ranking gains by putting one item before another, not after it.

    A gain of `unit` is worth one swap of mean Kendall distance.
    """

    n_items: int
    unit: float
    # The work for one cell of a block, in about nanoseconds.
    cell_cost: float = 4.0

    @abstractmethod
    def block(self, first: Array, second: Array) -> Array:
        """[a, b]: the gain with item first[a] before item second[b]. Neither repeats an item."""

    @abstractmethod
    def distance_floor(self) -> float:
        """A lower bound on mean Kendall distance that costs no more than reading the data."""

    def floor_from_total(self, total: float) -> float:
        """The mean distance with every pair ordered by its majority, from the sum of all gains
        that are positive."""
        n_pairs = self.n_items * (self.n_items - 1) / 2
        return max(0.0, float(n_pairs - total / self.unit) / 2)


class MatrixMargins(Margins):
    """Margins that are all at hand."""

    def __init__(self, gains: Array, unit: float) -> None:
        self.gains, self.unit, self.n_items = gains, unit, len(gains)

    def block(self, first: Array, second: Array) -> Array:
        if 8 * len(second) < self.n_items:
            return self.gains[np.ix_(first, second)]
        return self.gains.take(first, axis=0).take(second, axis=1)

    def distance_floor(self) -> float:
        parts = blocks(self.n_items, self.n_items)
        total = sum(np.maximum(self.gains[part], 0).sum(dtype=float) for part in parts)
        return self.floor_from_total(total)


class RowMargins(Margins):
    """Margins counted from a few long rankings, given as doubled mid-ranks from 0."""

    def __init__(self, rows: Array, weights: Array) -> None:
        self.rows, self.n_items, self.unit = rows, rows.shape[1], float(weights.sum())
        self.whole = is_whole(weights)
        # Narrow integers add several times faster than floats.
        dtype = np.min_scalar_type(-int(self.unit) - 1) if self.whole else np.dtype(float)
        self.weights = weights.astype(dtype)
        self.cell_cost = 2 + len(rows) * (0.25 + 0.1 * dtype.itemsize)

    def block(self, first: Array, second: Array) -> Array:
        gains = np.zeros((len(first), len(second)), dtype=self.weights.dtype)
        for part in blocks(len(self.rows), gains.size, _CACHED_CELLS):
            a = self.rows[part].take(first, axis=1)[:, :, None]
            b = self.rows[part].take(second, axis=1)[:, None, :]
            votes = (a < b).view(np.int8) - (a > b).view(np.int8)
            weights = self.weights[part]
            if len(weights) > 1:
                gains += np.einsum("k,kab->ab", weights, votes)
            else:
                gains += votes[0] if weights[0] == 1 else weights[0] * votes[0]
        if not self.whole:
            gains[np.abs(gains) <= TOLERANCE * self.unit] = 0
        return gains

    def distance_floor(self) -> float:
        """The better of two bounds. A strict ranking pays half a swap for each tied pair, and
        Kendall's distance is at least half the footrule (Diaconis and Graham; with ties, Fagin
        and others), which is least with each item at its median rank."""
        weights = self.weights / self.unit
        footrule = 0.0
        for items in blocks(self.n_items, len(self.rows), _CACHED_CELLS):
            ranks = self.rows[:, items].T
            order = np.argsort(ranks, axis=1, kind="stable")
            middle = np.argmax(weights[order].cumsum(axis=1) >= 0.5, axis=1)[:, None]
            medians = np.take_along_axis(ranks, np.take_along_axis(order, middle, axis=1), axis=1)
            footrule += (np.abs(ranks - medians.astype(float)) @ weights).sum() / 2
        tied_pairs = [sizes @ (sizes - 1) / 2 for sizes in map(np.bincount, self.rows)]
        return float(max(footrule, weights @ tied_pairs) / 2)


class SparseMargins(Margins):
    """Margins of many short lists: ``listed[i] - listed[j] + within[i, j]``.

    With unranked items last, `listed` is the weight that ranks each item, and `within` holds
    the margins among the lists that rank both. If they are ignored, `listed` is zero.
    """

    def __init__(self, listed: Array, within: csr_array, unit: float, whole: bool) -> None:
        self.listed, self.within, self.unit, self.whole = listed, within, unit, whole
        self.n_items = len(listed)
        self._column = np.full(self.n_items, -1)

    def block(self, first: Array, second: Array) -> Array:
        gains = self.listed[first, None] - self.listed[second]
        # SciPy's own indexing takes time in proportion to all items, however few are asked for.
        starts = self.within.indptr[first]
        lengths = self.within.indptr[first + 1] - starts
        rows = np.repeat(np.arange(len(first)), lengths)
        stored = np.arange(len(rows)) + (starts - np.cumsum(lengths) + lengths)[rows]
        self._column[second] = np.arange(len(second))
        columns = self._column[self.within.indices[stored]]
        self._column[second] = -1
        inside = columns >= 0
        gains[rows[inside], columns[inside]] += self.within.data[stored[inside]]
        if not self.whole:
            gains[np.abs(gains) <= TOLERANCE * self.unit] = 0
        return gains

    def distance_floor(self) -> float:
        """Every pair ordered by its majority: first as if no list held both, then corrected."""
        total = np.sort(self.listed) @ np.arange(1.0 - self.n_items, self.n_items, 2)
        row_cells = self.within.nnz // self.n_items
        for part in blocks(self.n_items, row_cells):
            pairs = self.within[part].tocoo()
            apart = self.listed[part][pairs.row] - self.listed[pairs.col]
            total += (np.abs(apart + pairs.data) - np.abs(apart)).sum() / 2
        return self.floor_from_total(total)


def margins_of(summary: Summary) -> Margins:
    """The margins of a summary for Kendall depth."""
    return MatrixMargins(summary.mean_margins(np.arange(summary.n_items)), 1.0)
