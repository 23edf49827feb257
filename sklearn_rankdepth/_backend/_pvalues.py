"""P-values from the null distribution of a statistic, and their correction for a family."""

import numpy as np

from .._typing import Array

# Statistics that differ by less than this share of their size are equal but for rounding.
_TOLERANCE = 1e-9
# A statistic near zero still has the rounding error of one this share of the largest.
_LEAST_SCALE = 1e-3


def upper_tail(null: Array, values: Array) -> Array:
    """The share of `null` that is at least each value, counting near-equal as equal."""
    slack = _TOLERANCE * np.maximum(np.abs(values), _LEAST_SCALE * np.abs(null).max())
    return (len(null) - np.searchsorted(np.sort(null), values - slack)) / len(null)


def smallest_pvalue(nulls: list[Array], observed: list[Array]) -> tuple[list[float], float]:
    """Each statistic's p-value, and that of their minimum, calibrated on the same draws."""
    parts = [float(upper_tail(n, o)[0]) for n, o in zip(nulls, observed, strict=True)]
    smallest = np.min([upper_tail(null, null) for null in nulls], axis=0)
    return parts, float(np.mean(smallest <= min(parts)))


def holm(pvalues: Array, alpha: float) -> Array:
    """Which nulls Holm's procedure rejects, in the family along the last axis. NaN is no test."""
    ordered = np.sort(pvalues, axis=-1)
    n_left = np.count_nonzero(~np.isnan(pvalues), axis=-1, keepdims=True)
    passes = ordered * (n_left - np.arange(pvalues.shape[-1])) <= alpha
    rejected = np.logical_and.accumulate(passes, axis=-1)
    return pvalues <= ordered.max(axis=-1, where=rejected, initial=-1.0, keepdims=True)
