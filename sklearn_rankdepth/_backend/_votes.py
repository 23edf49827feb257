"""How each ranking votes on each pair of items."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._typing import Array, Rows
from ._blocks import CACHE_CELLS, add_up, blocks, row_cells, row_of_cells
from ._cells import Cells
from ._ranks import order_codes, ranked_mask


def comparisons_by_row(codes: Array, dtype: np.dtype) -> Iterator[tuple[slice, Array]]:
    """For some rankings at a time: 1 for each (i, j) that they put in this order, else 0."""
    rankings = np.ascontiguousarray(codes.T)
    for rows in blocks(len(rankings), len(codes) ** 2, CACHE_CELLS):
        before = rankings[rows, :, None] < rankings[rows, None, :]
        yield rows, before.view(np.uint8).reshape(len(before), -1).astype(dtype)


def comparisons(codes: Array, ranked: Array | None, strict: bool) -> Iterator[tuple[slice, Array]]:
    """For each diagonal of a table of pairs (i, j): its slice of the flattened table, and
    bytes that say which rankings put i strictly before j.

    A diagonal compares two contiguous arrays, which is quicker than one item against the rest.
    Without ties only the upper diagonals are needed. An unranked item is before none and after
    none. One buffer serves them all, since fresh memory can cost more than the comparison.
    """
    n_items, buffer = len(codes), np.empty(codes.shape, dtype=bool)
    for offset in range(1, n_items):
        length = n_items - offset
        for i, j in [(0, offset)] if strict else [(0, offset), (offset, 0)]:
            before = np.less(codes[i : i + length], codes[j : j + length], out=buffer[:length])
            if ranked is not None:
                before &= ranked[j : j + length]
            start = i * n_items + j
            yield slice(start, start + length * (n_items + 1), n_items + 1), before.view(np.uint8)


def pair_signs(X: Rows, unranked: str, first: Array, second: Array) -> tuple[Array, Array | None]:
    """For the pairs (first, second), of shape (n_pairs, n_rankings) each: +1 where a ranking
    prefers the first item, -1 the second, else 0; and which it compares, or None for all.
    """
    if sparse.issparse(X):
        items, places = np.unique(np.concatenate([first, second, [0]]), return_inverse=True)
        X, (first, second) = X[:, items], np.split(places[:-1], 2)
    codes, ranked = order_codes(X), ranked_mask(X, unranked)
    a, b = codes[first], codes[second]
    signs = (a < b).view(np.int8) - (a > b).view(np.int8)
    if ranked is None:
        return signs, None
    compared = ranked[first] & ranked[second]
    return signs * compared, compared


def list_pairs(lists: Rows) -> tuple[Rows, Array, Array]:
    """The signs of the pairs that each row of a CSR array holds, and the items of each pair.

    The signs are a CSR array with a column for each pair that occurs: 1 where the first item is
    preferred, -1 where the second is, and a stored 0 for a tie.
    """
    n_rows, n_items = lists.shape
    found = [np.empty((3, 0), dtype=np.int64)]
    for rows, first, second, sign in Cells(lists).pairs():
        keys = first * n_items + second
        found.append(np.array([np.repeat(rows, sign.shape[1]), keys.ravel(), sign.ravel()]))
    rows, keys, signs = np.hstack(found)
    pairs, columns = np.unique(keys, return_inverse=True)
    matrix = sparse.csr_array((signs.astype(float), (rows, columns)), shape=(n_rows, len(pairs)))
    return matrix, *np.divmod(pairs, n_items)


def sparse_signs(X: Rows, unranked: str) -> sparse.csr_array:
    """`pair_signs` of all pairs, as a row for each ranking, at a cost that follows its votes."""
    n_rows, n_items = X.shape
    cells, found = Cells.of(X, unranked), [np.empty((3, 0), dtype=np.int64)]

    def note(rows: Array, first: Array, second: Array, signs: Array) -> None:
        column = first * (2 * n_items - first - 1) // 2 + second - first - 1  # as `triu_indices`
        found.append(np.array([signs, rows, column])[:, signs != 0])

    for rows, first, second, signs in cells.pairs():
        note(np.repeat(rows, signs.shape[1]), first.ravel(), second.ravel(), signs.ravel())
    if unranked != "ignore":  # Each ranked item also beats each unranked one.
        for part in blocks(n_rows, n_items * row_cells(cells.matrix)):
            some = cells[part]
            rows = row_of_cells(some.matrix)
            cell, loser = np.nonzero((some.dense(absent=0) == 0)[rows])
            winner = some.items[cell].astype(np.int64)
            pair = np.minimum(winner, loser), np.maximum(winner, loser)
            note(part.start + rows[cell], *pair, np.sign(loser - winner))
    signs, rows, columns = np.hstack(found)
    return add_up(signs.astype(float), (rows, columns), (n_rows, n_items * (n_items - 1) // 2))
