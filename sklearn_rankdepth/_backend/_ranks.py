"""Blocks of rankings, converted to the narrow forms that the kernels work on.

A block `X` has a row for each ranking. Most forms here are *item-major*, of shape
(n_items, n_rankings), so that comparing two items is one pass over contiguous bytes. They
make a sparse block dense; the functions that return rows keep it sparse.
"""

from functools import cache
from math import factorial

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from .._typing import Array, Rows
from .._utils import check_memory
from ._blocks import as_dense, dense_blocks, row_blocks
from ._cells import Cells, as_sparse, is_far_smaller_sparse

# All rankings of this many items take 36 MB.
MAX_LISTED_ITEMS = 10
# Up to this many items, comparing every pair of a block is faster than sorting each row.
_FEW_ITEMS = 32


def order_codes(X: Rows) -> Array:
    """Item-major unsigned codes with the order of each row; NaN comes last."""
    X = as_dense(X)
    if X.dtype.kind in "iu" and X.dtype.isnative:
        # Read as unsigned, a negative number is huge, so one pass checks both bounds.
        top = int(X.view(f"u{X.itemsize}").max(initial=0))
        if top < min(2**16, np.iinfo(X.dtype).max + 1):
            return X.astype(np.min_scalar_type(top), copy=False).T.copy()
    low, high = X.min(initial=0), X.max(initial=0)
    if np.isnan(high):
        low, high = np.fmin.reduce(X, None, initial=0), np.fmax.reduce(X, None, initial=0)
        high = high + 1 if high + 1 > high else np.inf
        X = np.where(np.isnan(X), high, X)
    if low >= 0 and float(high) < 2**16:
        codes = X.astype(np.uint8 if high < 2**8 else np.uint16)
        if X.dtype.kind != "f" or np.array_equal(codes, X):
            return np.ascontiguousarray(codes.T)
    return _doubled_ranks(X.T)


def doubled_ranks(X: Rows) -> Array:
    """Item-major mid-ranks, counted from 0 and doubled to make them whole; NaN comes last."""
    codes = order_codes(X)
    n_items = len(codes)
    if codes.size and np.ptp(codes) == n_items - 1 and not tied_rows(codes).any():
        return (codes - codes.min()).astype(_rank_dtype(n_items)) * 2
    return _doubled_ranks(codes)


def _rank_dtype(n_items: int) -> np.dtype:
    return np.min_scalar_type(2 * n_items - 1)


def _doubled_ranks(values: Array) -> Array:
    n_items = len(values)
    if n_items > _FEW_ITEMS:
        doubled = 2 * rankdata(values.T, axis=1) - 2
        return np.ascontiguousarray(doubled.astype(_rank_dtype(n_items)).T)
    values = np.ascontiguousarray(values)
    doubled = np.full(values.shape, n_items - 1, dtype=np.uint8)
    for item in values:
        doubled += (item < values).view(np.uint8)
        doubled -= (item > values).view(np.uint8)
    return doubled


def tied_rows(codes: Array) -> Array:
    """Which rankings of an item-major block hold a tie."""
    if len(codes) > _FEW_ITEMS:
        ordered = codes.T.astype(np.promote_types(codes.dtype, np.uint16), order="C")
        ordered.sort(axis=1)
        return np.any(ordered[:, 1:] == ordered[:, :-1], axis=1)
    tied = np.zeros(codes.shape[1], dtype=bool)
    for i in range(len(codes) - 1):
        tied |= (codes[i] == codes[i + 1 :]).any(axis=0)
    return tied


def ranked_mask(X: Rows, unranked: str) -> Array | None:
    """Item-major mask of the cells that are compared, or None if all of them are."""
    if unranked != "ignore" or (X := as_dense(X)).dtype.kind != "f":
        return None
    ranked = ~np.isnan(X)
    return None if ranked.all() else np.ascontiguousarray(ranked.T)


def ordered_pairs(X: Rows, unranked: str) -> Array:
    """How many pairs of items each row puts in a strict order."""
    if sparse.issparse(X):
        return Cells.of(X, unranked).ordered_pairs(unranked)
    codes, ranked = order_codes(X), ranked_mask(X, unranked)
    n_items = len(codes)
    if n_items > _FEW_ITEMS:
        ordered = np.sort(codes.T.astype(np.promote_types(codes.dtype, np.uint16)), axis=1)
        # In sorted order, an item comes after as many as lie before the start of its tie.
        starts = (ordered[:, 1:] != ordered[:, :-1]) * np.arange(1, n_items, dtype=np.int32)
        count = np.maximum.accumulate(starts, axis=1).sum(axis=1, dtype=np.int64)
    else:
        count = np.zeros(codes.shape[1], dtype=np.int64)
        for i in range(n_items - 1):
            count += (codes[i] != codes[i + 1 :]).view(np.uint8).sum(axis=0, dtype=np.uint8)
    if ranked is not None:
        size = ranked.sum(axis=0)
        count -= size * (n_items - size)
    return count


def compact(X: Rows, unranked: str) -> Rows:
    """A small copy of `X` that means the same, in which equal rankings are equal rows."""
    if sparse.issparse(X):
        return Cells.of(X, unranked).matrix
    keep_nan = unranked == "ignore"
    rows = np.empty(X.shape, dtype=np.float32 if keep_nan else _rank_dtype(X.shape[1]))
    for part in row_blocks(X):
        rows[part] = doubled_ranks(X[part]).T
        if (ranked := ranked_mask(X[part], unranked)) is not None:
            rows[part][~ranked.T] = np.nan
    return rows


def row_keys(rows: Rows) -> Array:
    """One sortable value for each row of a `compact` array."""
    if sparse.issparse(rows):
        return Cells(rows).keys()
    n_items = rows.shape[1]
    bits = (2 * n_items - 2).bit_length()
    if rows.dtype.kind == "u" and bits * n_items <= 64:
        shifts = np.arange(n_items - 1, -1, -1, dtype=np.uint64) * np.uint64(bits)
        return np.einsum("ki,i->k", rows, np.uint64(1) << shifts)
    return np.ascontiguousarray(rows).view(f"V{n_items * rows.itemsize}").ravel()


def distinct(rows: Rows, weights: Array | None = None) -> tuple[Rows, Array, Array]:
    """The distinct rows of a `compact` array, their total weights, and each row's place."""
    keys, inverse = np.unique(row_keys(rows), return_inverse=True)
    example = np.empty(len(keys), dtype=np.intp)
    example[inverse] = np.arange(rows.shape[0])
    totals = np.bincount(inverse, weights, minlength=len(keys)).astype(float)
    return rows[example], totals, inverse


def distinct_in_one_order(
    rows: Rows, unranked: str, weights: Array | None = None
) -> tuple[Rows, Array, Array]:
    """`distinct`, in an order that is the same for dense and sparse input, as random draws need.

    Sparse rows take the order of dense ones, unless those would have been made sparse.
    """
    found, totals, inverse = distinct(rows, weights)
    if not sparse.issparse(rows) or is_far_smaller_sparse(rows.shape, rows.nnz):
        return found, totals, inverse
    order = np.argsort(row_keys(dense_compact(found, unranked)))
    return found[order], totals[order], np.argsort(order)[inverse]


def dense_compact(X: Rows, unranked: str) -> Array:
    """`compact`, but dense whatever `X` is."""
    if not sparse.issparse(X):
        return compact(X, unranked)
    check_memory(
        24 * X.shape[0] * X.shape[1],  # With the copies that finding distinct rows makes.
        f"This needs a rank for every item of every ranking, and {X.shape[0]:,} rankings of "
        f"{X.shape[1]:,} items",
        "Use plain depth under metric='kendall', 'footrule' or 'rbo', or a subsample.",
    )
    return np.vstack([compact(block, unranked) for _, block in dense_blocks(X)])


def isin_rows(X: Rows, rows: Rows, unranked: str) -> Array:
    """Which rankings of `X` are among `rows`. Either may be dense or sparse."""
    if sparse.issparse(X) or sparse.issparse(rows):
        return np.isin(Cells.of(X, unranked).keys(), Cells.of(rows, unranked).keys())
    return np.isin(row_keys(compact(X, unranked)), row_keys(compact(rows, unranked)))


def stack_rows(parts: list[Rows]) -> Rows:
    """The rows of all parts in one array, which is sparse if any of them is."""
    if any(map(sparse.issparse, parts)):
        return sparse.vstack([as_sparse(part) for part in parts], format="csr")
    return np.vstack(parts)


def ranks_of(orderings: Array) -> Array:
    """The 1-based ranks of orderings (item indices, best first) along the last axis."""
    return np.argsort(orderings, axis=-1) + 1


def best_first(scores: Array) -> Array:
    """The items by score along the last axis, highest first. Level items keep their order."""
    return np.argsort(-scores, axis=-1, kind="stable")


def all_rankings(n_items: int) -> Array:
    """Every strict ranking, as 1-based ranks in lexicographic order. Read-only."""
    return _all_rankings(n_items) if n_items <= 8 else _all_rankings.__wrapped__(n_items)


@cache
def _all_rankings(n_items: int) -> Array:
    rankings = np.ones((factorial(n_items), n_items), dtype=np.uint8)
    if n_items > 1:
        rest = all_rankings(n_items - 1)
        for first, part in enumerate(np.split(rankings, n_items), start=1):
            part[:, 0] = first
            part[:, 1:] = rest + (rest >= first)
    rankings.flags.writeable = False
    return rankings
