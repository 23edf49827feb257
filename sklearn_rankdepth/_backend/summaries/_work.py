"""What each way of summarising and scoring a sample costs, and so which is chosen.

Times are nanoseconds of one core, as measured once. They are fixed, so that no choice depends on
the machine, and a wrong choice costs only time: every way gives the same depths.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse

from ..._typing import Array, Rows
from ..._utils import WORKING_BYTES, check_memory, fits_in_memory
from .._blocks import row_cells
from .._cells import Cells

# Pairwise counts and the tables that are made from them: eight numbers for each pair.
BYTES_PER_PAIR = 64
# `Summary.row_cost` counts comparisons of two bytes, of which a nanosecond holds about ten.
COMPARISONS_PER_NANOSECOND = 10
# Past this many items, a table of all items and places is slower than a list of those that occur.
MAX_ITEMS_FOR_PLACES = 1024

# With a table of all pairs:
_TABLE_CELL = 30  # making one cell and its prices
_PAIR_IN_SHORT_ROW = 15  # one pair of a row that goes through only its own pairs
_PAIR_IN_DENSE_ROW = 0.15  # one pair of a row that goes through all
# With a hash table of the pairs that occur together:
_HASHED_PAIR = 40
# With distances between rows:
_TWO_ROWS = 100  # the overhead of one distance
_LOOKED_UP_CELL = 3  # finding whether the other row ranks an item
_SHARED_ITEM = 40  # sorting an item that both rank
# With counts made for one item at a time:
_PRICED_PAIR = 5
_COUNTED_CELL = 0.3  # one cell of the sample, against one item
_SCORED_CELL = 1  # the same for a ranking that is scored
# The rows of a dense block, taken one by one, against its items one by one:
_ROW_OVERHEAD, _ITEM_OVERHEAD = 100, 1000  # each in the unit of one item's pass over one row
_ROWS_TO_BREAK_EVEN = 50  # where the items are so many that neither overhead counts
_MAX_ITEMS_BY_ROW = 1024  # beyond it, all the pairs of one row overflow the cache

# A table of over twice `WORKING_BYTES` must be this many times quicker to be chosen.
_LARGE_TABLE_HANDICAP = 4
# Hashing pairs must be this many times quicker than going item by item, for it reads them twice.
_HASHING_HANDICAP = 2
# A row is short if it ranks at most one item in this many.
_SHORT_ROW = round((_PAIR_IN_SHORT_ROW / _PAIR_IN_DENSE_ROW) ** 0.5)
# Each item of a list costs as much, in pairs, as comparing the list with this many rows.
_ROWS_PER_LISTED_ITEM = 8
_ALWAYS_SHORT, _NEVER_SHORT = 16, 1024
# Work of over a second is cut into blocks, for the progress bar, Ctrl-C and the workers.
_SECOND = 1e9
_LARGEST_BLOCK_CELLS = 2**24
# In comparisons: the most that summarising takes for a cell of a sparse row and of a dense one,
# and that scoring takes for a pair of a sparse row's cells.
_SPARSE_CELL, _DENSE_CELL, _SPARSE_PAIR = 2**10, 2**11, 2**12


class Work(NamedTuple):
    """The time to score some rankings in a sample under Kendall, by each method."""

    all_pairs: float
    ranked_pairs: float
    distances: float
    item_by_item: float

    @classmethod
    def of(cls, n_items: int, sample: Array, queries: Array) -> Work:
        """From the number of ranked items in each row of the sample and of the queries."""
        sizes = np.concatenate([sample, queries]).astype(float)
        cells, query_cells = float(sample.sum()), float(queries.sum())
        by_row = np.minimum(_PAIR_IN_SHORT_ROW * sizes**2, _PAIR_IN_DENSE_ROW * n_items**2)
        looked_up = min(len(sample) * query_cells, len(queries) * cells)
        shared = cells * query_cells / n_items
        for_item = _PRICED_PAIR * n_items + _COUNTED_CELL * cells + _SCORED_CELL * query_cells
        return cls(
            all_pairs=_TABLE_CELL * n_items**2 + by_row.sum(),
            ranked_pairs=_HASHED_PAIR * (sizes @ sizes),
            distances=_TWO_ROWS * len(sample) * len(queries)
            + _LOOKED_UP_CELL * looked_up
            + _SHARED_ITEM * shared,
            item_by_item=n_items * for_item,
        )

    @property
    def favours_hashing(self) -> bool:
        """Whether the counts of pairs are better hashed than made item by item."""
        return _HASHING_HANDICAP * self.ranked_pairs < self.item_by_item

    def in_lists(self, has_distances: bool) -> float:
        """The time of the quickest method that needs no table of all pairs."""
        return min(self.ranked_pairs, self.distances if has_distances else self.item_by_item)

    def rows_at_once(self, rows: Rows, has_distances: bool) -> int:
        """`Summary.block_rows` for a sample of these `rows`. Only distances share no work."""
        if has_distances and _SECOND < self.distances < self.ranked_pairs:
            return 0
        return min(rows.shape[0], _LARGEST_BLOCK_CELLS // row_cells(rows))


def lists_are_cheaper(n_items: int, sizes: Array) -> bool:
    """Whether rows that rank this many items each are better kept than counted by pair."""
    work = Work.of(n_items, sizes, sizes)
    handicap = _LARGE_TABLE_HANDICAP if BYTES_PER_PAIR * n_items**2 > 2 * WORKING_BYTES else 1
    return work.in_lists(True) < handicap * work.all_pairs or not pairs_fit(n_items)


def is_short(cells: Cells) -> Array:
    """Which rows rank so few items that going through their own pairs is the quicker way."""
    return _SHORT_ROW * cells.sizes <= cells.n_items


def longest_short_list(n_rows: int) -> int:
    """Up to this length, going through a list's pairs beats comparing it with every row."""
    return max(_ALWAYS_SHORT, min(n_rows // _ROWS_PER_LISTED_ITEM, _NEVER_SHORT))


def has_few_rows(codes: Array) -> bool:
    """Whether a block has so few rankings that a loop over its items would be mostly overhead."""
    n_items, n_rows = codes.shape
    by_rows = n_rows * (_ROW_OVERHEAD + n_items)
    by_items = _ROWS_TO_BREAK_EVEN * (_ITEM_OVERHEAD + n_items)
    return n_items <= _MAX_ITEMS_BY_ROW and by_rows < by_items


def summary_cost(X: Rows) -> int:
    """Rough work to summarise one row, in the unit of `Summary.row_cost`."""
    n_items = X.shape[1]
    return min(n_items**2, _SPARSE_CELL * row_cells(X) if issparse(X) else _DENSE_CELL * n_items)


def bounded_by_cells(cost: int, X: Rows) -> int:
    """The work for one row of `X`, given that for a full row. Lists cost by their cells."""
    return min(cost, _SPARSE_PAIR * row_cells(X) ** 2) if issparse(X) else cost


def pairs_fit(n_items: int) -> bool:
    """Whether `Summary.pairs` can be read for this many items."""
    return fits_in_memory(BYTES_PER_PAIR * n_items**2)


def check_pairs_fit(n_items: int) -> None:
    check_memory(
        BYTES_PER_PAIR * n_items**2,
        f"A table of all pairs of {n_items:,} items",
        "Keep only the columns of the items that matter, such as the leaders of the consensus. "
        "Depths and Borda's ranking need no such table.",
    )
