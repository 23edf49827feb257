"""Pairwise margins on demand, for samples with too many items to hold all pairs at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from .._backend import (
    BYTES_PER_PAIR,
    TOLERANCE,
    Cells,
    Counts,
    ListSummary,
    ShortLists,
    Summary,
    add_up,
    blocks,
    divide,
)
from .._typing import Array
from .._utils import check_memory

# Up to this size, a block is counted in all rows at once.
_FEW_CELLS = 2**13
# The pairs of a list are tabulated if it is at most this long, and the lists are not few.
_SHORT_LIST = 256
_FEW_LISTS = 32
# Where unranked items are ignored, the rows are read instead of a table once they hold this many
# pairs for each cell of a dense array.
_PAIRS_PER_CELL = 8
# A block of a matrix is picked cell by cell if it has less than this share of the columns.
_FEW_COLUMNS = 1 / 8
_NEIGHBOURS_AT_ONCE = 64
# Margins are held as a matrix up to this many items. The exact solver then peaks at about 100 MB.
MAX_MATRIX_ITEMS = 1000


class Margins(ABC):
    """What a strict ranking gains by putting one item before another, not after it.

    A gain of `unit` is worth one swap of mean Kendall distance.
    """

    n_items: int
    unit: float
    # The work for one cell of a block, in nanoseconds as measured. The kinds that read rows have
    # a fixed part, and a part for each row.
    cell_cost: float = 4.0

    @abstractmethod
    def block(self, first: Array, second: Array) -> Array:
        """[a, b]: the gain with item first[a] before item second[b]. Neither repeats an item."""


def margins_of(summary: Summary) -> Margins:
    """The margins of a summary for Kendall depth, from their cheapest source."""
    if summary.n_items <= MAX_MATRIX_ITEMS or not isinstance(summary, ListSummary):
        return MatrixMargins(*summary.pairs.gains())
    sizes = Cells(summary.rows).sizes
    if summary.rule.unranked == "ignore":
        many_pairs = sizes @ sizes > _PAIRS_PER_CELL * len(sizes) * summary.n_items
        return _SharesOfRows(summary) if many_pairs else _TabulatedShares(summary)
    short = sizes <= _SHORT_LIST
    if short.sum() <= _FEW_LISTS:
        parts: list[Margins] = [_VotesOfRows(summary)]
    elif short.all():
        parts = [_TabulatedVotes(summary)]
    else:
        parts = [_TabulatedVotes(_rows_of(summary, short)), _VotesOfRows(_rows_of(summary, ~short))]
    return parts[0] if len(parts) == 1 and summary.whole else _Sum(parts, summary.slack)


def _rows_of(summary: ListSummary, chosen: Array) -> ListSummary:
    return replace(summary, rows=summary.rows[chosen], weights=summary.weights[chosen])


class MatrixMargins(Margins):
    """Margins that are all at hand."""

    def __init__(self, gains: Array, unit: float) -> None:
        self.gains, self.unit, self.n_items = gains, unit, len(gains)

    def block(self, first: Array, second: Array) -> Array:
        if len(second) < _FEW_COLUMNS * self.n_items:
            return self.gains[np.ix_(first, second)]
        return self.gains.take(first, axis=0).take(second, axis=1)


class _Sum(Margins):
    """The votes of the parts of a sample, added up and freed of rounding error."""

    def __init__(self, parts: list[Margins], slack: float) -> None:
        self.parts, self.slack, self.n_items = parts, slack, parts[0].n_items
        self.unit = sum(part.unit for part in parts)
        self.cell_cost = 2 + sum(part.cell_cost for part in parts)

    def block(self, first: Array, second: Array) -> Array:
        gains = np.zeros((len(first), len(second)))
        for part in self.parts:
            gains += part.block(first, second)
        gains[np.abs(gains) <= self.slack] = 0
        return gains


class _VotesOfRows(Margins):
    """Margins counted anew from a few long rankings, with unranked items last."""

    def __init__(self, summary: ListSummary) -> None:
        self.n_items, self.unit = summary.n_items, summary.weight
        self.ranks = Cells(summary.rows).dense(absent=self.n_items)
        self.weights = summary.weights.astype(_sum_type(summary))
        self.cell_cost = 2 + len(self.weights) * (0.25 + 0.1 * self.weights.itemsize)

    def block(self, first: Array, second: Array) -> Array:
        return _count_votes(self.ranks, self.weights, first, second)


class _SharesOfRows(Margins):
    """The same with unranked items ignored: each margin is a share of those who rank both."""

    def __init__(self, summary: ListSummary) -> None:
        self.n_items, self.unit, self.weights = summary.n_items, 1.0, summary.weights
        self.ranks = Cells(summary.rows).dense(absent=0).astype(np.float32)
        self.ranks[self.ranks == 0] = np.nan
        self.cell_cost = 8 + 1.5 * len(self.weights)

    def block(self, first: Array, second: Array) -> Array:
        a, b = (~np.isnan(self.ranks.take(items, axis=1)) for items in (first, second))
        votes = _count_votes(self.ranks, self.weights, first, second)
        margins = divide(votes, (a.T * self.weights) @ b, 0.0)
        margins[np.abs(margins) <= TOLERANCE] = 0
        return margins


class _TabulatedVotes(Margins):
    """Margins of many short lists, with unranked items last.

    A list that ranks only one of two items prefers that one. So a margin is the difference in
    how often the two are listed, plus their margin in the few lists that hold both.
    """

    def __init__(self, summary: ListSummary) -> None:
        self.n_items, self.unit, self.listed = summary.n_items, summary.weight, summary.item_weights
        dtype = _sum_type(summary)
        self.table = _tabulate(summary, lambda counts: (counts.wins - counts.losses).astype(dtype))

    def block(self, first: Array, second: Array) -> Array:
        return _add_from_table(
            self.listed[first, None] - self.listed[second], self.table, first, second
        )


class _TabulatedShares(Margins):
    """Margins of many short lists, with unranked items ignored."""

    def __init__(self, summary: ListSummary) -> None:
        self.n_items, self.unit = summary.n_items, 1.0
        self.table = _tabulate(summary, lambda counts: (counts.wins - counts.losses) / counts.seen)
        self.table.data[np.abs(self.table.data) <= TOLERANCE] = 0

    def block(self, first: Array, second: Array) -> Array:
        return _add_from_table(np.zeros((len(first), len(second))), self.table, first, second)


def _count_votes(ranks: Array, weights: Array, first: Array, second: Array) -> Array:
    """[a, b]: the weight that has first[a] before second[b], less that which has it after."""
    gains = np.zeros((len(first), len(second)), dtype=weights.dtype)
    A, B = ranks.take(first, axis=1)[:, :, None], ranks.take(second, axis=1)[:, None, :]
    if gains.size <= _FEW_CELLS:
        votes = (A < B).view(np.int8) - (A > B).view(np.int8)
        return np.einsum("k,kab->ab", weights, votes)
    # One buffer serves all rows, since fresh memory can cost more than the comparison.
    flags = np.empty(gains.shape, dtype=np.int8)
    for a, b, weight in zip(A, B, weights, strict=True):
        for compare, count in ((np.less, np.add), (np.greater, np.subtract)):
            compare(a, b, out=flags.view(bool))
            count(gains, flags if weight == 1 else weight * flags, out=gains)
    return gains


def _tabulate(summary: ListSummary, margin: Callable[[Counts], Array]) -> csr_array:
    """[i, j] = -[j, i]: a `margin` from the counts among the rows that rank both items."""
    cells, shape = Cells(summary.rows), (summary.n_items, summary.n_items)
    check_memory(
        BYTES_PER_PAIR * min(int(cells.sizes @ cells.sizes), summary.n_items**2) / 2,
        "Kemeny's median counts the pairs of items that these lists rank together, which",
        "Use Borda's ranking, or cut the lists to their top items.",
    )
    parts = (
        (margin(counts), first.astype(np.int32), second.astype(np.int32))
        for first, second, counts in ShortLists(cells, summary.weights, "ignore").ranked_pairs()
    )
    margins, first, second = map(np.concatenate, zip(*parts, strict=True))
    upper = add_up(margins, (first, second), shape)
    return upper - upper.T


def _sum_type(summary: ListSummary) -> np.dtype:
    """The narrowest type for sums of weights. Narrow integers add several times faster."""
    return np.min_scalar_type(-int(summary.weight) - 1) if summary.whole else np.dtype(float)


def _add_from_table(gains: Array, table: csr_array, first: Array, second: Array) -> Array:
    """Add `table[first][:, second]`, which SciPy takes many times longer to give for few items."""
    starts = table.indptr[first]
    lengths = table.indptr[first + 1] - starts
    rows = np.repeat(np.arange(len(first)), lengths)
    stored = np.arange(len(rows)) + (starts - np.cumsum(lengths) + lengths)[rows]
    column_of = np.zeros(table.shape[1], dtype=np.min_scalar_type(len(second)))
    column_of[second] = np.arange(1, len(second) + 1)
    columns = column_of[table.indices[stored]]
    inside = columns > 0
    gains[rows[inside], columns[inside] - 1] += table.data[stored[inside]]
    return gains


def neighbour_gains(margins: Margins, ordering: Array) -> Array:
    """The gain of each item over the next one."""
    upper, lower = ordering[:-1], ordering[1:]
    parts = blocks(len(upper), 1, _NEIGHBOURS_AT_ONCE)
    return np.concatenate([margins.block(upper[part], lower[part]).diagonal() for part in parts])
