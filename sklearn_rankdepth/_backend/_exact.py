"""Arithmetic that keeps equal depths equal.

Trimming, thresholds and rank tests turn on ties, and a floating-point sum depends on its
order. So sums run over integers. Where the terms are not whole (fractional weights, or
shares with too large a common denominator) they are put on a fine grid first, and the
result is rounded to twelve decimals, which absorbs the error of the grid.
"""

from functools import lru_cache
from math import frexp, isqrt

import numpy as np

from .._typing import Array

# Relative slack for comparing sums of fractional weights.
TOLERANCE = 1e-12
_LARGEST_TABLE = 2**21


def is_whole(weights: Array | None) -> bool:
    """Whether weights are counts that floats add exactly."""
    if weights is None:
        return True
    return bool(np.all(weights == np.rint(weights)) and np.abs(weights).sum() < 2**53)


def grid_scale(bound: float, bits: int = 61) -> float:
    """The largest power of two that keeps `bound` times itself below 2**bits."""
    return 2.0 ** (bits - frexp(bound)[1])


def on_grid(values: Array | float, scale: float) -> Array:
    """`values * scale`, rounded to integers."""
    return np.rint(np.multiply(values, scale)).astype(np.int64)


def snap(values: Array | float) -> Array:
    """Round away the error of an inexact sum."""
    return np.round(values, 12)


def grid_roots(squares: Array, largest: int, scale: float) -> Array:
    """Square roots on a grid, such that sums that are equal in theory are equal in fact."""
    if largest > _LARGEST_TABLE:
        return on_grid(np.sqrt(squares), scale)
    return _root_table(largest, scale).take(squares)


@lru_cache(maxsize=2)
def _root_table(largest: int, scale: float) -> Array:
    # Roots of square-free numbers are independent over the rationals, so rounding only
    # those (root 8 is twice the rounded root 2) preserves every equality between sums.
    factor = np.ones(largest + 1, dtype=np.int64)
    for root in range(2, isqrt(largest) + 1):
        factor[:: root * root] = root
    return factor * on_grid(np.sqrt(np.arange(largest + 1) // factor**2), scale)
