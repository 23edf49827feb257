"""What the package needs of CSR arrays and SciPy does not offer. A stored zero is a cell."""

import numpy as np
from scipy import sparse

from .._typing import Array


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
