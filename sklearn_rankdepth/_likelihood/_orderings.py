"""Rankings as lists of their ranked items, best first, at a cost that follows those items."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._backend import CACHE_CELLS, blocks
from .._typing import Array


@dataclass(eq=False)
class Lists:
    """A block of lists of similar length. Each array has shape (n_places, n_lists).

    A shorter list is padded at the top, so that all lists end at the last place.
    """

    items: Array  # the item in each place; 0 in the padding
    filled: Array  # False in the padding
    leads: Array  # False where an item is tied with the one above it

    def take(self, lists: Array) -> "Lists":
        return Lists(*(a.take(lists, axis=1) for a in (self.items, self.filled, self.leads)))

    def join(self, other: "Lists") -> "Lists":
        pairs = (self.items, other.items), (self.filled, other.filled), (self.leads, other.leads)
        return Lists(*map(np.hstack, pairs))

    @cached_property
    def start(self) -> Array:
        """The first place of each item's tied group."""
        places = np.arange(len(self.items))[:, None]
        return np.maximum.accumulate(np.where(self.leads, places, 0), axis=0)

    @cached_property
    def stop(self) -> Array:
        """The place after each item's tied group."""
        n_places = len(self.items)
        stop = np.full(self.items.shape, n_places)
        stop[:-1] = np.where(self.leads[1:], np.arange(1, n_places)[:, None], n_places)
        return np.minimum.accumulate(stop[::-1], axis=0)[::-1]

    @cached_property
    def lengths(self) -> Array:
        """The number of items in each list."""
        return self.filled.sum(axis=0)

    @cached_property
    def in_last_group(self) -> Array:
        """Which items are in last place, alone or tied."""
        last = np.ones(self.items.shape, dtype=bool)
        last[:-1] = np.logical_and.accumulate(~self.leads[:0:-1], axis=0)[::-1]
        return last

    @cached_property
    def is_draw(self) -> Array:
        """Which lists tie all their items."""
        return self.in_last_group.sum(axis=0) == self.lengths


def sorted_lists(cells: sparse.csr_array, shortest: int = 2) -> Iterator[tuple[Array, Lists]]:
    """Blocks of lists, each with the rows that it holds. Tied items keep their stored order."""
    lengths = np.diff(cells.indptr)
    # Lengths within a factor of two share a block, which bounds both padding and overhead.
    size_class = np.where(lengths >= shortest, np.frexp(np.maximum(lengths - 1, 1))[1], 0)
    for size in np.flatnonzero(np.bincount(size_class)[1:]) + 1:
        rows = np.flatnonzero(size_class == size)
        for part in blocks(len(rows), int(lengths[rows].max()), CACHE_CELLS):
            yield rows[part], _sort(cells, rows[part], lengths[rows[part]])


def _sort(cells: sparse.csr_array, rows: Array, lengths: Array) -> Lists:
    from_end = np.arange(-int(lengths.max()), 0)[:, None]
    filled = from_end >= -lengths
    index = np.where(filled, cells.indptr[rows + 1] + from_end, 0)
    # The padding comes first and is no larger than any rank, so a stable sort leaves it there.
    ranks = np.where(filled, cells.data[index], cells.data[index].min())
    order = np.argsort(ranks, axis=0, kind="stable")
    ranks, index = np.take_along_axis(ranks, order, 0), np.take_along_axis(index, order, 0)
    leads = np.ones(filled.shape, dtype=bool)
    leads[1:] = (ranks[1:] != ranks[:-1]) | ~filled[:-1]
    return Lists(np.where(filled, cells.indices[index], 0).astype(np.intp), filled, leads)


def distinct_lists(cells: sparse.csr_array) -> list[tuple[Lists, Array, Array]]:
    """Blocks in which equal short lists occur once, each with the rows that it stands for and
    the index of the list of each of them."""
    bits = (2 * cells.shape[1] + 1).bit_length()
    found: list[tuple[Lists, Array, Array]] = []
    for rows, lists in sorted_lists(cells):
        n_places, list_of_row = len(lists.items), np.arange(len(rows))
        if bits * n_places > 63:
            found.append((lists, rows, list_of_row))
            continue
        if found and len(found[-1][0].items) == n_places and found[-1][0].items.size < CACHE_CELLS:
            earlier, earlier_rows, earlier_lists = found.pop()
            lists, rows = earlier.join(lists), np.concatenate([earlier_rows, rows])
            list_of_row = np.concatenate([earlier_lists, earlier.items.shape[1] + list_of_row])
        codes = 2 * (lists.items + lists.filled) + lists.leads
        keys = (codes << (bits * np.arange(n_places))[:, None]).sum(axis=0)
        distinct, inverse = np.unique(keys, return_inverse=True)
        example = np.empty(len(distinct), dtype=np.intp)
        example[inverse] = np.arange(len(keys))
        found.append((lists.take(example), rows, inverse[list_of_row]))
    return found
