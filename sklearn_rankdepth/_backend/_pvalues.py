"""P-values from the null distribution of a statistic."""

import numpy as np

from .._typing import Array

_TOLERANCE = 1e-9


def upper_tail(null: Array, values: Array) -> Array:
    """The share of `null` that is at least each value, counting near-equal as equal."""
    slack = _TOLERANCE * np.maximum(np.abs(values), 1e-3 * np.abs(null).max())
    return (len(null) - np.searchsorted(np.sort(null), values - slack)) / len(null)


def smallest_pvalue(nulls: list[Array], observed: list[Array]) -> tuple[list[float], float]:
    """Each statistic's p-value, and that of their minimum, calibrated on the same draws."""
    parts = [float(upper_tail(n, o)[0]) for n, o in zip(nulls, observed, strict=True)]
    smallest = np.min([upper_tail(null, null) for null in nulls], axis=0)
    return parts, float(np.mean(smallest <= min(parts)))
