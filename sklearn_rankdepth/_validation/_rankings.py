"""Checks on ranks. In a sparse array, the cells that are not stored are unranked."""

from itertools import accumulate
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from .._backend import (
    METRICS,
    Rule,
    as_dense,
    as_sparse,
    dense_blocks,
    is_far_smaller_sparse,
    keep_cells,
    order_codes,
    ranked_counts,
    ranks_of,
    row_blocks,
    tied_rows,
)
from .._typing import Array, Rows
from ._labels import SAME_ITEMS, check_same_items, column_names, is_missing

FORMAT = "Give a row for each ranking and a column for each item, holding that item's rank"
_ENCODER = "sklearn_rankdepth.RankingEncoder"


def check_rankings(
    X: Any, rule: Rule, name: str = "X", items: Array | None = None, *, allow_sparse: bool = False
) -> Rows:
    """A numeric array of rankings that `rule` can read. It may share memory with `X`.

    `items` are the `item_labels` that it must have. With `allow_sparse` the result may be a
    `csr_array`, even if `X` is dense; without, it is dense even if `X` is not.
    """
    n_items = None if items is None else len(items)
    if items is not None:
        check_same_items(column_names(X), items, name)
    array = as_numbers(X, name)
    check_shape(array.shape, name, n_items)
    return checked_rows(array, rule, name, allow_sparse)


def checked_rows(X: Rows, rule: Rule, name: str, allow_sparse: bool) -> Rows:
    """Numbers of the right shape, with their cells checked, in the form that suits them."""
    if allow_sparse and rule.unranked != "raise":
        X = sparse_if_far_smaller(X)  # Checking the stored cells alone is quicker.
    check_cells(X, rule, name)
    return X if allow_sparse else as_dense(X)


def check_ranking(ranking: Any, rule: Rule, name: str, items: Array | None = None) -> Array:
    """One ranking, given as a vector or as a single row."""
    rankings = check_rankings(as_rows(ranking), rule, name, items)
    if len(rankings) != 1:
        raise ValueError(f"{name} must be one ranking; got {len(rankings)}. Pass a single row.")
    return rankings[0]


def check_center(center: Any, items: Array | None = None) -> Array:
    """A complete, strict ranking, as ranks from 1."""
    ranking = check_ranking(center, Rule(unranked="last"), "center", items)
    if np.isnan(ranking).any() or len(np.unique(ranking)) < len(ranking):
        raise ValueError("center has tied or unranked items. Give each item a rank of its own.")
    return ranks_of(np.argsort(ranking))


def as_rows(X: Any) -> Any:
    """`X` itself if it has rows, or a single row if it is one vector of ranks."""
    if getattr(X, "ndim", None) == 1:
        if sparse.issparse(X):
            return X.reshape((1, -1))
        if is_sparse_column(getattr(X, "dtype", None)):
            return _of_sparse_frame(X.to_frame(), "X").T
        return X.to_frame().T if hasattr(X, "iloc") else np.asanyarray(X)[None]
    if isinstance(X, list | tuple | range) and len(X) and np.ndim(X[0]) == 0:
        return [list(X)]
    return X


def as_numbers(X: Any, name: str) -> Rows:
    if type(X) in (np.ndarray, np.memmap) and X.ndim == 2 and X.dtype.kind in "iuf" and X.size:
        return np.asarray(X)
    if sparse.issparse(X):
        return as_csr(X, name)
    if hasattr(X, "iloc") and any(map(is_sparse_column, np.atleast_1d(X.dtypes))):
        return _of_sparse_frame(X, name)
    if isinstance(X, np.ma.MaskedArray):
        X = np.where(np.ma.getmaskarray(X), np.nan, as_numbers(X.data, name))
    _refuse_ragged(X, name)
    cells = np.asarray(X)
    if cells.dtype.kind in "OUS":
        cells = _text_free(np.asarray(X, dtype=object), name)
    if cells.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations. Convert them to numbers or ranks.")
    if cells.ndim != 2:
        raise ValueError(
            f"{name} must be a 2D array; got {cells.ndim} dimension(s). Reshape your data. "
            f"{FORMAT}; a single ranking is written [[1, 2, 3]]."
        )
    cells = check_array(cells, dtype="numeric", ensure_all_finite=False, input_name=name)
    return cells.astype(np.uint8) if cells.dtype.kind == "b" else cells


def is_sparse_column(dtype: Any) -> bool:
    """Whether a pandas column leaves out its zeros or its NaN, as a sparse array does."""
    fill = getattr(dtype, "fill_value", "none")
    return is_missing(fill) or fill == 0


def _of_sparse_frame(frame: Any, name: str) -> Rows:
    """The cells that a sparse column leaves out are unranked, whatever pandas shows for them."""
    columns = []
    for _, column in frame.items():
        rows = np.arange(len(column))
        if is_sparse_column(column.dtype):
            rows, column = column.array.sp_index.indices, column.array.sp_values
        ranks = as_numbers(np.asarray(column)[:, None], name).ravel() if len(rows) else np.empty(0)
        columns.append((ranks, rows))
    ranks, rows = map(np.concatenate, zip(*columns, strict=True))
    starts = np.cumsum([0, *(len(rows) for _, rows in columns)])
    found = as_csr(sparse.csc_array((ranks, rows, starts), shape=frame.shape), name)
    return as_dense(found) if found.nnz == frame.size else found


def _refuse_ragged(X: Any, name: str) -> None:
    if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.shape == (X.size,)):
        lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else 1 for row in X]
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                raise ValueError(
                    f"The rows of {name} differ in length: row 0 has {lengths[0]} values and "
                    f"row {row} has {length}. {FORMAT}, or NaN if it is unranked. If the rows "
                    f"are orderings (items, best first), convert them with {_ENCODER}."
                )


def _text_free(cells: Array, name: str) -> Array:
    """Object cells as floats, with None and pandas' NA as NaN."""
    kinds = set(map(type, cells.flat))
    if kinds <= {int, float}:
        return cells.astype(float)
    numbers = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        try:
            if isinstance(cell, str | bytes):
                raise ValueError(f"text ({cell!r} in {_where(index)}), but ranks must be numbers")
            numbers[index] = np.nan if is_missing(cell) else float(cell)
        except ValueError as error:
            raise ValueError(
                f"{name} holds {error}. Convert item names, orderings and text ranks with "
                f"{_ENCODER}."
            ) from None
        except TypeError as error:
            raise TypeError(
                f"{name} holds a {type(cell).__name__} in {_where(index)}: {error}. Pass only the "
                f"items' columns; convert dicts and lists with {_ENCODER}."
            ) from None
    return numbers


def _where(index: tuple[int, ...]) -> str:
    return "row " + ", column ".join(map(str, index or (0,)))


def check_shape(shape: tuple[int, ...], name: str, n_items: int | None) -> None:
    if n_items is not None and shape[1] != n_items:
        raise ValueError(f"{name} ranks {shape[1]} items, but {n_items} are expected. {SAME_ITEMS}")
    if shape[1] < 2:
        raise ValueError(
            f"{name} has {shape[1]} feature(s), but a ranking needs at least two items. {FORMAT}."
        )


def check_cells(X: Rows, rule: Rule, name: str, first_row: int = 0) -> None:
    if sparse.issparse(X):
        check_stored_cells(X, rule, name)
    elif X.dtype.kind == "f":
        for part in row_blocks(X):
            _check_floats(X[part], rule, name, first_row + part.start)
    if not rule.metric.allows_ties:
        others = ", ".join(repr(key) for key, metric in METRICS.items() if metric.allows_ties)
        remedy = f"Break the ties, or use one of {others}"
        refuse_ties(X, name, f"metric={rule.metric.name!r}", remedy, first_row)


def _check_floats(block: Array, rule: Rule, name: str, first_row: int) -> None:
    if np.isfinite(block).all():
        return
    if np.isinf(block).any():
        row, column = np.argwhere(np.isinf(block))[0]
        raise ValueError(
            f"{name} holds infinity in row {first_row + row}, column {column}. Use a finite "
            "rank, or NaN with unranked='last' for an item below all others."
        )
    if rule.unranked == "raise":
        row, column = np.argwhere(np.isnan(block))[0]
        raise ValueError(
            f"{name} holds NaN, an unranked item, in row {first_row + row}, column {column}. "
            "Say what that means: unranked='last' ties such items below all the ranked "
            "ones (top-k ballots); unranked='ignore' leaves them uncompared."
        )


def refuse_ties(X: Rows, name: str, refuser: str, remedy: str, first_row: int = 0) -> None:
    for part, block in dense_blocks(X):
        if (tied := tied_rows(order_codes(block))).any():
            raise ValueError(
                f"{name} has tied items (equal ranks, or several unranked) in row "
                f"{first_row + part.start + tied.argmax()}, which {refuser} can't take. {remedy}."
            )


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
            "0, pass dense data (.toarray(), or a frame's .sparse.to_dense())."
        )
    if X.dtype.kind == "f" and (infinite := np.isinf(X.data)).any():
        cell = infinite.argmax()
        raise ValueError(
            f"{name} holds infinity in row {np.searchsorted(X.indptr, cell, 'right') - 1}, column "
            f"{X.indices[cell]}. Use a finite rank, or leave the item out."
        )


def sparse_if_far_smaller(X: Rows) -> Rows:
    """A dense array of short lists of many items as a sparse one, and anything else as it is."""
    if sparse.issparse(X) or X.dtype.kind != "f" or not is_far_smaller_sparse(X.shape, 0):
        return X
    so_far = accumulate(int(ranked_counts(X[part]).sum()) for part in row_blocks(X))
    return as_sparse(X) if all(is_far_smaller_sparse(X.shape, n) for n in so_far) else X
