"""Rows of ranks, dense or sparse: cutting them into blocks, and merging the blocks' results.

In a sparse array a stored zero is a cell.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse import issparse

from .._typing import Array, Rows
from .._utils import check_memory

# A block of rows is large enough to hide Python's overhead, and takes a few megabytes.
BLOCK_CELLS = 2**20
# A block that is passed over several times should stay in the processor's cache.
CACHE_CELLS = 2**18
T = TypeVar("T")


def blocks(n_rows: int, row_cells: int, cells: int = BLOCK_CELLS) -> Iterator[slice]:
    """Slices of `n_rows` rows that hold about `cells` cells each."""
    size = max(1, cells // max(1, row_cells))
    return (slice(start, min(start + size, n_rows)) for start in range(0, n_rows, size))


def row_cells(X: Rows) -> int:
    """The cells that a row of `X` stores, on average."""
    return max(1, -(-X.nnz // max(1, X.shape[0]))) if issparse(X) else X.shape[1]


def row_blocks(X: Rows) -> Iterator[slice]:
    """Slices of rows that store about `BLOCK_CELLS` cells each. There is at least one."""
    return blocks(X.shape[0], row_cells(X)) if X.shape[0] else iter([slice(0, 0)])


def as_dense(X: Rows) -> Array:
    """`X` as an array, with NaN in the cells that a sparse one does not store."""
    if not issparse(X):
        return X
    n_rows, n_items = X.shape
    check_memory(
        16 * n_rows * n_items,  # With a working copy.
        f"This needs a cell for every item of every ranking, and {n_rows:,} rankings of "
        f"{n_items:,} items",
        "Use a subsample of the rankings, or keep only the items that matter.",
    )
    dense = np.full(X.shape, np.nan)
    dense[row_of_cells(X), X.indices] = X.data
    return dense


def dense_blocks(X: Rows) -> Iterator[tuple[slice, Array]]:
    """Slices of rows, each with those rows as a dense block. There is at least one."""
    for part in blocks(*X.shape) if X.shape[0] else [slice(0, 0)]:
        yield part, as_dense(X[part])


def row_of_cells(cells: sparse.csr_array) -> Array:
    """The row of each stored cell."""
    return np.repeat(np.arange(cells.shape[0]), np.diff(cells.indptr))


def keep_cells(cells: sparse.csr_array, kept: Array) -> sparse.csr_array:
    """`cells`, with only those stored cells that are `kept`."""
    if kept.all():
        return cells
    starts = np.append(0, np.cumsum(kept))[cells.indptr]
    return sparse.csr_array((cells.data[kept], cells.indices[kept], starts), shape=cells.shape)


def add_up(
    values: Array, where: tuple[Array, Array], shape: tuple[int, int] | None = None
) -> sparse.csr_array:
    """A matrix of the totals of `values` at each (row, column)."""
    # In SciPy 1.13.0, csr_array itself would keep the repeats of a cell apart, and not sort a row.
    return sparse.coo_array((values, where), shape=shape).tocsr()


def merge_two(first: Any, second: Any) -> Any:
    """Add arrays and numbers, merge summaries, and do either along a list."""
    if isinstance(first, list):
        return [merge_two(a, b) for a, b in zip(first, second, strict=True)]
    return first.merge(second) if hasattr(first, "merge") else first + second


def merge_all(parts: Iterable[T]) -> T:
    """Merge as a balanced tree, which holds few parts at once and keeps the work n log n."""
    stack: list[T] = []
    for count, part in enumerate(parts, start=1):
        stack.append(part)
        while count % 2 == 0:
            stack[-2:] = [merge_two(*stack[-2:])]
            count //= 2
    while len(stack) > 1:
        stack[-2:] = [merge_two(*stack[-2:])]
    return stack[0]
