"""Rankings as their ranked cells alone, so that work follows the lengths of the lists."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._typing import Array, Rows
from .._utils import check_memory
from ._blocks import BLOCK_CELLS, as_dense, blocks, row_blocks, row_of_cells
from ._hashing import scramble

# With fewer items than this, a table of all pairs or all places is always small and quick.
MANY_ITEMS = 256
_PAIRS_AT_ONCE = 2**16
# Whole ranks below this are their own codes, and still pack into a word with a row and an index.
_LARGEST_CODE = 2**22
# A dense array of many items is held as a sparse one if it ranks at most this share of its cells.
_SPARSE_SHARE = 1 / 8


class RowPairs(NamedTuple):
    """Pairs of items, first < second, that some rows rank both of."""

    rows: Array
    first: Array
    second: Array
    sign: Array  # +1 where the row prefers the first item, -1 the second, 0 for a tie


@dataclass(eq=False)
class Cells:
    """Rankings in a canonical sparse form, in which equal rankings are equal rows.

    An item's rank is the number of items that are level with it or before it, so tied items
    share the last of their places. Unless unranked items are ignored, those in the very last
    place are not stored, since leaving them unranked means the same.
    """

    matrix: sparse.csr_array

    @classmethod
    def of(cls, X: Rows, unranked: str) -> Cells:
        parts = [_canonical(as_sparse(X[part]), unranked) for part in row_blocks(X)]
        return cls(parts[0] if len(parts) == 1 else sparse.vstack(parts, format="csr"))

    def __len__(self) -> int:
        return self.matrix.shape[0]

    def __getitem__(self, rows: slice | Array) -> Cells:
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        return Cells(self.matrix[rows])

    @property
    def n_items(self) -> int:
        return self.matrix.shape[1]

    @property
    def items(self) -> Array:
        """Each cell's item."""
        return self.matrix.indices

    @property
    def ranks(self) -> Array:
        """Each cell's rank."""
        return self.matrix.data

    @cached_property
    def sizes(self) -> Array:
        """Each row's number of cells."""
        return np.diff(self.matrix.indptr).astype(np.int64)

    def spread(self, values: Array) -> Array:
        """A value for each row, repeated for each of its cells."""
        return np.repeat(values, self.sizes)

    def row_sums(self, values: Array, dtype: type | None = None) -> Array:
        """The sum over each row of a value for each cell."""
        return run_sums(values, self.sizes, dtype)

    def item_sums(self, values: Array) -> Array:
        """The sum over each item of a value for each cell."""
        sums = np.zeros(self.n_items)
        for part in blocks(len(values), 1):
            np.add.at(sums, self.items[part], values[part].astype(float))
        return sums

    def tie_sizes(self) -> Array:
        """For each cell, the number of items in its row that share its rank."""
        places = self.spread(self.matrix.indptr[:-1]) + self.ranks - 1
        return np.bincount(places)[places]

    def net_wins(self, unranked: str) -> Array:
        """For each cell, the items that it beats less those that beat it, counted from what an
        unranked item gets. A sum of these over the rows is Borda's score."""
        sizes = self.spread(self.sizes)
        within = sizes - 2 * self.ranks.astype(np.int64) + self.tie_sizes()
        return within if unranked == "ignore" else within + self.n_items

    def with_values(self, values: Array) -> sparse.csr_array:
        """A matrix with a value for each cell, in place of its rank."""
        return sparse.csr_array((values, self.items, self.matrix.indptr), self.matrix.shape)

    def ordered_pairs(self, unranked: str) -> Array:
        """How many pairs of items each row puts in a strict order."""
        compared = self.sizes if unranked == "ignore" else self.n_items
        return self.sizes * compared - self.row_sums(self.ranks, np.int64)

    def dense(self, absent: int) -> Array:
        """The ranks as an array of the narrowest type, with `absent` in the other cells."""
        check_memory(
            16 * len(self) * self.n_items,  # With the copies that its users make.
            f"Comparing {len(self):,} lists of {self.n_items:,} items, some of them long,",
            "Cut the longest lists to their top items, or use a subsample of the lists.",
        )
        ranks = np.full(self.matrix.shape, absent, dtype=np.min_scalar_type(self.n_items + 1))
        ranks[row_of_cells(self.matrix), self.items] = self.ranks
        return ranks

    def pairs(self) -> Iterator[RowPairs]:
        """The ranked pairs of rows of one length at a time, as (n_rows, n_pairs) arrays."""
        for size, rows in groups_of(self.sizes):
            if size < 2:
                continue
            first, second = np.triu_indices(size, 1)
            for part in blocks(len(rows), len(first), _PAIRS_AT_ONCE):
                cells = self.matrix.indptr[rows[part], None] + np.arange(size)
                items, ranks = self.items[cells].astype(np.int64), self.ranks[cells]
                sign = np.sign(ranks.take(second, axis=1) - ranks.take(first, axis=1))
                yield RowPairs(
                    rows[part], items.take(first, axis=1), items.take(second, axis=1), sign
                )

    def equals(self, other: Cells) -> bool:
        return (
            np.array_equal(self.sizes, other.sizes)
            and np.array_equal(self.items, other.items)
            and np.array_equal(self.ranks, other.ranks)
        )

    def digest(self) -> bytes:
        """A hash of all the rows, in their order."""
        digest = sha256(self.sizes.data)
        for array in (self.items, self.ranks):
            digest.update(np.ascontiguousarray(array, dtype=np.int32).data)
        return digest.digest()

    def keys(self) -> Array:
        """A 128-bit hash of each row, as one sortable value."""
        cells = (self.items.astype(np.uint64) << np.uint64(32)) | self.ranks.astype(np.uint64)
        first = scramble(cells)
        sums = np.column_stack([self.row_sums(first), self.row_sums(scramble(~first))])
        return sums.view("V16").ravel()


def as_sparse(X: Rows) -> sparse.csr_array:
    """`X` as a sparse array that stores every cell but NaN."""
    if sparse.issparse(X):
        return X
    if X.size > BLOCK_CELLS and len(X) > 1:
        return sparse.vstack([as_sparse(X[part]) for part in row_blocks(X)], format="csr")
    ranked = ~np.isnan(X)
    cells = np.flatnonzero(ranked)
    starts = np.searchsorted(cells, np.arange(len(X) + 1) * X.shape[1])
    return _csr(X[ranked], cells % X.shape[1], starts, X.shape)


def compared_cells(X: Rows, unranked: str) -> sparse.csr_array:
    """Ranks that mean under ``unranked="ignore"`` what `X` means under `unranked`.

    Unranked items that count as last are stored as tied last. A blank row stays blank.
    """
    if unranked == "ignore":
        return as_sparse(X)
    ranks = as_dense(X)
    absent = np.isnan(ranks)
    blank = absent.all(axis=1, keepdims=True)
    return as_sparse(np.where(absent & ~blank, np.inf, ranks))


def is_far_smaller_sparse(shape: tuple[int, ...], n_ranked: int) -> bool:
    return shape[1] >= MANY_ITEMS and n_ranked <= _SPARSE_SHARE * shape[0] * shape[1]


def ranked_counts(X: Rows) -> Array:
    """How many items each row ranks."""
    if sparse.issparse(X):
        return np.diff(X.indptr).astype(np.int64)
    if X.dtype.kind != "f":
        return np.full(len(X), X.shape[1])
    return X.shape[1] - np.isnan(X).view(np.uint8).sum(axis=1, dtype=np.int32).astype(np.int64)


def groups_of(values: Array) -> Iterator[tuple[int, Array]]:
    """Each distinct integer, with the indices at which it occurs."""
    ordered, order = sorted_with_order(values)
    starts = run_starts(ordered)
    if len(starts):
        yield from zip(ordered[starts].tolist(), np.split(order, starts[1:]), strict=True)


def run_starts(values: Array) -> Array:
    """The indices at which a run of equal values starts."""
    changes = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=changes[1:])
    return np.flatnonzero(changes)


def run_sums(values: Array, sizes: Array, dtype: type | None = None) -> Array:
    """The sums of consecutive runs of these sizes, which may be 0."""
    sums = np.zeros(len(sizes), dtype=dtype or values.dtype)
    filled = sizes > 0
    sums[filled] = np.add.reduceat(values, (np.cumsum(sizes) - sizes)[filled], dtype=dtype)
    return sums


def sorted_with_order(keys: Array) -> tuple[Array, Array]:
    """Non-negative integers in order, and where each came from. Equal keys keep their order."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        order = np.argsort(keys, kind="stable")
        return keys[order], order
    # A plain sort, with the index in the low bits, is several times faster than argsort.
    packed = keys.astype(np.int64) << bits
    packed |= np.arange(len(keys))
    packed.sort()
    return packed >> bits, packed & ((1 << bits) - 1)


def _canonical(X: sparse.csr_array, unranked: str) -> sparse.csr_array:
    sizes, codes = np.diff(X.indptr), _integer_codes(X.data)
    rows = row_of_cells(X)
    keys, order = sorted_with_order(rows * (int(codes.max(initial=0)) + 1) + codes)
    edges = np.append(run_starts(keys), len(keys))
    ranks = np.empty(len(keys), dtype=np.int32)
    ranks[order] = np.repeat(edges[1:], np.diff(edges)) - X.indptr[rows]
    if unranked == "ignore" or sizes.max(initial=0) < X.shape[1]:
        return _csr(ranks, X.indices, X.indptr, X.shape)
    kept = ranks < X.shape[1]
    starts = np.append(0, np.cumsum(kept))[X.indptr]
    return _csr(ranks[kept], X.indices[kept], starts, X.shape)


def _integer_codes(values: Array) -> Array:
    """Small non-negative integers in the order of `values`."""
    if values.min(initial=0) >= 0 and float(values.max(initial=0)) < _LARGEST_CODE:
        codes = values.astype(np.int64)
        if np.array_equal(codes, values):
            return codes
    return np.unique(values, return_inverse=True)[1]


def _csr(values: Array, items: Array, starts: Array, shape: tuple[int, ...]) -> sparse.csr_array:
    index = np.int32 if max(len(values), *shape) < 2**31 else np.int64
    values = values.astype(np.float32) if values.dtype == np.float16 else values
    return sparse.csr_array((values, items.astype(index), starts.astype(index)), shape=shape)
