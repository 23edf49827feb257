"""Checks on sample weights."""

from math import isfinite
from typing import Any

import numpy as np

from .._typing import Array
from ._rankings import is_missing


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
        given = np.asarray(sample_weight)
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
