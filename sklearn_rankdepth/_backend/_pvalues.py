"""P-values from the null distribution of a statistic, and their correction for a family."""

import numpy as np

from .._typing import Array
from ._exact import divide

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


def simes(pvalues: Array, alpha: float) -> bool:
    """Whether Simes's test shows that any of the nulls is false. NaN is no test."""
    ordered = np.sort(pvalues[~np.isnan(pvalues)])
    return bool(np.any(ordered * len(ordered) <= alpha * np.arange(1, len(ordered) + 1)))


def count_discoveries(pvalues: Array, chosen: Array, alpha: float) -> Array:
    """For the family in each row, how many of the `chosen` nulls are false, at least.

    This is Hommel's closed Simes procedure, by the shortcut of Goeman, Meijer, Krebs and Solari
    (2019). The bounds for all choices hold together. NaN is no test.
    """
    ordered, position = np.sort(pvalues, axis=1), np.arange(1, pvalues.shape[1] + 1)
    n_tests = np.count_nonzero(~np.isnan(pvalues), axis=1, keepdims=True)
    # Hommel's h is the size of the largest set that Simes's test does not reject. A p-value with
    # `n_larger` above it rejects the set of the `size` largest if size × (α − p) ≥ n_larger × α.
    n_larger = n_tests - position
    sizes = np.ceil(divide(n_larger * alpha, alpha - ordered, np.inf) - _TOLERANCE)
    sizes[(n_larger == 0) & (ordered <= alpha)] = 1
    h = np.minimum(np.maximum(sizes, n_larger + 1).min(axis=1, keepdims=True) - 1, n_tests)

    # Of the k smallest chosen p-values, all but ceil(h × p / α) − 1 are discoveries.
    ordered = np.sort(np.where(chosen, pvalues, np.nan), axis=1)
    in_doubt = np.maximum(np.ceil(h * ordered / alpha - _TOLERANCE), 1) - 1
    return np.fmax.reduce(position - in_doubt, axis=1, initial=0).astype(np.intp)
