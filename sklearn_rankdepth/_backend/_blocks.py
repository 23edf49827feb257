"""Cutting rows of ranks, dense or sparse, into blocks of bounded size."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import issparse

from .._typing import Array, Rows
from .._utils import check_memory
from ._sparse import row_of_cells

BLOCK_CELLS = 2**20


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
