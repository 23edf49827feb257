"""Checks on sparse rankings, whose stored cells are ranks and whose other cells are unranked."""

from typing import Any

import numpy as np
from scipy import sparse

from .._backend import MANY_ITEMS, Rule, as_sparse, keep_cells, ranked_counts, row_blocks
from .._typing import Rows

# A dense array of many items is held as a sparse one if it ranks at most this share of its cells.
_SPARSE_SHARE = 1 / 8


def as_csr(X: Any, name: str) -> sparse.csr_array:
    """Any sparse format as rows with sorted items and no NaN. It may share memory with `X`."""
    if X.ndim != 2 or 0 in X.shape:
        raise ValueError(
            f"{name} is sparse with shape {X.shape}. Give it a row for each ranking, of which "
            "there must be at least one, and a column for each item."
        )
    if X.dtype.kind not in "biuf":
        raise ValueError(f"{name} is sparse and holds {X.dtype}, but ranks must be real numbers.")
    if X.format == "csr" and X.has_canonical_format:
        rows = sparse.csr_array(X)
    else:
        rows = _sorted_rows(X, name)
    if rows.dtype.kind == "b":
        return rows.astype(np.uint8)
    return keep_cells(rows, ~np.isnan(rows.data)) if rows.dtype.kind == "f" else rows


def _sorted_rows(X: Any, name: str) -> sparse.csr_array:
    cells = sparse.coo_array(X, copy=True)
    if X.format in ("bsr", "dia"):  # These formats pad their blocks and diagonals with zeros.
        cells.eliminate_zeros()
    rows = cells.tocsr()
    if rows.nnz < cells.nnz:
        places, counts = np.unique([cells.row, cells.col], axis=1, return_counts=True)
        row, column = places[:, counts.argmax()]
        raise ValueError(
            f"{name} stores more than one rank in row {row}, column {column}, and SciPy would add "
            "them up. Keep one rank for each item of a ranking, such as its first."
        )
    rows.sort_indices()
    return rows


def check_stored_cells(X: sparse.csr_array, rule: Rule, name: str) -> None:
    if rule.unranked == "raise":
        raise TypeError(
            f"{name} is sparse, so the items that a row does not store are unranked. Say what "
            "that means: unranked='last' ties them below the ranked ones (top-k lists); "
            "unranked='ignore' leaves them uncompared (battles). If an absent cell is the rank "
            "0, pass dense data (.toarray())."
        )
    if X.dtype.kind == "f" and (infinite := np.isinf(X.data)).any():
        cell = infinite.argmax()
        raise ValueError(
            f"{name} holds infinity in row {np.searchsorted(X.indptr, cell, 'right') - 1}, column "
            f"{X.indices[cell]}. Use a finite rank, or leave the item out."
        )


def sparse_if_far_smaller(X: Rows) -> Rows:
    """A dense array of short lists of many items as a sparse one, and anything else as it is."""
    if sparse.issparse(X) or X.shape[1] < MANY_ITEMS or X.dtype.kind != "f":
        return X
    room = _SPARSE_SHARE * X.size
    for part in row_blocks(X):
        room -= ranked_counts(X[part]).sum()
        if room < 0:
            return X
    return as_sparse(X)
