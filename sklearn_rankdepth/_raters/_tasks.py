"""Raters on the same task. An item on one task is taken as an item of its own."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._backend import add_up, combined_codes, compared_cells, list_pairs, row_of_cells
from .._typing import Array, Rows
from .._utils import check_memory

_BYTES_PER_PAIR = 100


def on_tasks(cells: sparse.csr_array, tasks: Array) -> tuple[sparse.csr_array, Array]:
    """The same ranks with a column for each item on each task, and the item of each column."""
    columns = combined_codes(tasks[row_of_cells(cells)], cells.indices)
    items = np.zeros(columns.max(initial=-1) + 1, dtype=np.intp)
    items[columns] = cells.indices
    shape = cells.shape[0], len(items)
    return sparse.csr_array((cells.data, columns, cells.indptr), shape), items


class Agreement(NamedTuple):
    """Counts of *comparisons*: pairs of items that two raters both compared on one task."""

    n_compared: int
    n_agreed: int  # Both prefer the same item, or both tie the two.
    n_untied: int  # Neither ties the two.
    n_untied_agreed: int


def agreement_of_two(
    X: Rows, unranked: str, weights: Array, raters: Array, tasks: Array
) -> Agreement:
    """A rater who made a comparison more than once, as in both orders, has their net verdict."""
    rows = np.flatnonzero(weights)
    cells = compared_cells(X[rows], unranked)
    check_memory(
        _BYTES_PER_PAIR * (np.diff(cells.indptr) ** 2.0).sum() / 2,
        "Comparing two raters on every pair of items",
        "Cut the lists to their top items.",
    )
    signs = list_pairs(on_tasks(cells, tasks[rows])[0])[0]
    rater = np.unique(raters[rows], return_inverse=True)[1]
    where = rater[row_of_cells(signs)], signs.indices
    shape = 2, signs.shape[1]
    compared = add_up(np.ones(signs.nnz), where, shape).toarray() > 0
    net = add_up(signs.data * weights[rows][row_of_cells(signs)], where, shape).toarray()

    first, second = np.sign(net[:, compared.all(axis=0)])
    agreed, untied = first == second, first * second != 0
    return Agreement(len(agreed), int(agreed.sum()), int(untied.sum()), int(agreed[untied].sum()))
