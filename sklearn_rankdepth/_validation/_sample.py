"""Rankings and weights together, in memory or on Dask, checked and ready to fold."""

from functools import partial
from math import isfinite
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils.validation import validate_data

from .._backend import DaskSample, Rule, Sample, as_dense
from .._typing import Array
from .._utils import require
from ._labels import SAME_ITEMS, check_same_items, column_names, is_missing, item_labels, unmasked
from ._rankings import FORMAT, as_numbers, check_cells, check_shape, checked_rows


def check_sample(
    X: Any,
    rule: Rule,
    sample_weight: Any = None,
    *,
    estimator: Any = None,
    reset: bool = True,
    n_jobs: int | None = None,
    verbose: int = 0,
    allow_dask: bool = False,
    allow_sparse: bool = False,
) -> Sample:
    """Rankings and weights, ready to fold.

    With an `estimator`, the items are compared with those that it has seen or, if `reset`
    and all is well, recorded on it. `allow_sparse` is as in `check_rankings`.
    """
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or a non-zero integer (-1: all); got {n_jobs!r}.")
    if is_dask(X) and not (allow_dask and hasattr(X, "rechunk")):
        raise ValueError(
            "This Dask collection is not supported here. The four estimators "
            "take a Dask array (from a data frame: "
            ".to_dask_array(lengths=True)); elsewhere, call .compute() on it or on a subsample."
        )
    array = _as_dask_rows(X) if is_dask(X) else as_numbers(X, "X")
    if estimator is not None and not reset:
        try:
            validate_data(estimator, X, reset=False, skip_check_array=True)
        except ValueError as error:
            raise ValueError(f"{error} {SAME_ITEMS}") from None
        check_same_items(column_names(X), estimator._items, "X")
    check_shape(array.shape, "X", None)
    if is_dask(X):
        sample: Sample = _dask_sample(array, rule, sample_weight)
    else:
        array = checked_rows(array, rule, "X", allow_sparse)
        weights = check_weights(sample_weight, array.shape[0], allow_all_zero=not reset)
        sample = Sample(array, weights, n_jobs, verbose)
    if estimator is not None and reset:
        validate_data(estimator, X, reset=True, skip_check_array=True)
        estimator._items = item_labels(column_names(X), array.shape[1])
    return sample


def is_dask(X: Any) -> bool:
    return hasattr(X, "__dask_graph__")


def _as_dask_rows(X: Any) -> Any:
    # A data frame's nullable columns, such as Int64, make an array of objects.
    if X.ndim != 2 or X.dtype.kind not in "iufO":
        raise ValueError(f"A Dask array of rankings must be 2D and numeric. {FORMAT}.")
    if np.isnan(X.shape).any():
        raise ValueError("The Dask array's chunk sizes are unknown. Call .compute_chunk_sizes().")
    if not X.shape[0]:
        raise ValueError(f"The Dask array holds no rankings. {FORMAT}.")
    return X.rechunk({1: -1})


def _dask_sample(X: Any, rule: Rule, sample_weight: Any) -> DaskSample:
    """Chunks are checked on the workers, when they are first read."""
    weights = sample_weight
    if is_dask(weights):
        weights = as_dask_vector(weights)
        check_weight_shape(weights.shape, len(X))
        weights = weights.rechunk((X.chunks[0],))
        weights = weights.map_blocks(_checked_weight_chunk, meta=np.empty(0))
    elif weights is not None:
        dask_array = require("dask.array", "dask", "A Dask array")
        weights = dask_array.from_array(check_weights(weights, len(X)), chunks=(X.chunks[0],))
    meta = np.empty((0, 0), dtype=float if X.dtype.kind == "O" else X.dtype)
    return DaskSample(X.map_blocks(partial(_checked_chunk, rule), meta=meta), weights)


def as_dask_vector(values: Any) -> Any:
    """A column of a Dask frame, or a Dask array, as an array whose chunk sizes are known."""
    if hasattr(values, "to_dask_array"):
        return values.to_dask_array(lengths=True)
    return values.copy().compute_chunk_sizes() if np.isnan(values.shape).any() else values


def _checked_chunk(rule: Rule, chunk: Array, block_info: Any = None) -> Array:
    chunk = as_dense(as_numbers(chunk, "X")) if chunk.shape[0] else np.empty(chunk.shape)
    check_cells(chunk, rule, "X", block_info[0]["array-location"][0][0])
    return chunk


def _checked_weight_chunk(chunk: Array, block_info: Any = None) -> Array:
    chunk = weights_as_floats(chunk)
    check_weight_values(chunk, block_info[0]["array-location"][0][0])
    return chunk


def check_weights(sample_weight: Any, n_rows: int, allow_all_zero: bool = False) -> Array | None:
    """A float copy of the weights, or None for equal ones."""
    if sample_weight is None:
        return None
    weights = weights_as_floats(sample_weight)
    if weights.ndim == 0:
        weights = np.full(n_rows, weights)
    check_weight_shape(weights.shape, n_rows)
    check_weight_values(weights)
    if not allow_all_zero:
        check_total_weight(float(weights.sum()))
    return weights


def check_total_weight(total: float) -> None:
    if total == 0:
        raise ValueError(
            "sample_weight is zero for every ranking. At least one weight must be non-zero."
        )
    if not (isfinite(total) and 1e-100 < total < 1e100):
        raise ValueError(f"sample_weight adds up to {total:g}. Rescale the weights towards 1.")


def weights_as_floats(sample_weight: Any) -> Array:
    try:
        given = np.asarray(unmasked(sample_weight))
        if given.dtype.kind not in "biufO":
            raise TypeError(given.dtype)
        if given.dtype.kind == "O":  # A missing weight becomes NaN, whose row is then named.
            given = np.where(np.vectorize(is_missing, otypes=[bool])(given), np.nan, given)
        return given.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError("sample_weight must hold one number for each ranking.") from error


def check_weight_shape(shape: tuple[int, ...], n_rows: int) -> None:
    if shape != (n_rows,):
        raise ValueError(
            f"sample_weight has shape {shape}, but there are {n_rows} rankings. "
            "Give one weight for each row."
        )


def check_weight_values(weights: Array, first_row: int = 0) -> None:
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if bad.any():
        raise ValueError(
            f"sample_weight is {weights[bad][0]} in row {first_row + bad.argmax()}. "
            "Weights must be finite and not negative; use 0 to leave a row out."
        )
