"""Arithmetic that keeps equal depths equal.

Trimming, thresholds and rank tests turn on ties, and a floating-point sum depends on its
order. So sums run over integers. Where the terms are not whole (fractional weights, or
shares with too large a common denominator) they are put on a fine grid first, and the
result is rounded to twelve decimals, which absorbs the error of the grid.
"""

from functools import lru_cache
from math import frexp, isqrt
from typing import NamedTuple

import numpy as np

from .._typing import Array

# Relative slack for comparing sums of fractional weights.
TOLERANCE = 1e-12
# The most squares whose roots are tabulated: 16 MB.
_LARGEST_TABLE = 2**21
# A floor for a divisor that may be zero, where what it divides is then zero too.
TINY = 1e-300
# Rounding to this many decimals absorbs the error of a sum of many shares, so that level items
# get equal scores.
SCORE_DECIMALS = 10
_DEPTH_DECIMALS = 12


class Totals(NamedTuple):
    """Each ranking's total distance to a sample, and the largest total, in one unit."""

    total: Array
    full: Array | float
    exact: bool

    @classmethod
    def over_pairs(cls, total: Array, n_pairs: Array, unit: float, exact: bool) -> "Totals":
        """For rows that are scored on `n_pairs` pairs, of which each costs 2 `unit` at most.

        A row with no pair gets half of the largest distance.
        """
        scored = n_pairs > 0
        return cls(np.where(scored, total, 1), np.where(scored, 2 * unit * n_pairs, 2), exact)


def divide(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    """`top / bottom`, or `otherwise` where `bottom` is not positive."""
    return np.divide(top, bottom, out=np.full(np.shape(top), otherwise), where=bottom > 0)


def are_counts(weights: Array | None) -> bool:
    """Whether weights are whole numbers, which stand for so many voters."""
    return weights is None or bool(np.all(weights == np.rint(weights)))


def is_whole(weights: Array | None) -> bool:
    """Whether weights are counts that floats add exactly."""
    return weights is None or (are_counts(weights) and bool(np.abs(weights).sum() < 2**53))


def exact_type(bound: float) -> np.dtype:
    """The quickest type for a product of matrices whose sums are whole and below `bound`."""
    if bound < 2**53:
        return np.dtype(np.float32 if bound < 2**24 else np.float64)
    return np.dtype(np.int64)


def grid_scale(bound: float, bits: int = 61) -> float:
    """The largest power of two that keeps `bound` times itself below 2**bits."""
    return 2.0 ** (bits - frexp(bound)[1])


def on_grid(values: Array | float, scale: float) -> Array:
    """`values * scale`, rounded to integers."""
    return np.rint(np.multiply(values, scale)).astype(np.int64)


def snap(values: Array | float) -> Array:
    """Round away the error of an inexact sum."""
    return np.round(values, _DEPTH_DECIMALS)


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
