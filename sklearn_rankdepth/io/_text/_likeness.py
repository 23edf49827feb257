"""How much a matrix of numbers looks like ranks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from ._numbers import without

SAMPLE_CELLS = 200_000


class Fit(NamedTuple):
    """The shares of the answering rows whose numbers are laid out as ranks are.

    `strict` rows count 1, 2, 3, with ties only at the last rank. `spaced` rows may also have
    ties that skip ranks (1, 1, 3 or 1.5, 1.5, 3), and `valid` rows ties that do not (1, 1, 2).
    """

    strict: float
    spaced: float
    valid: float
    n_rows: int


def sample_rows(n_rows: int, n_columns: int = 1, most: int = 2000) -> NDArray:
    """Choose rows from all over a table, as many as suffice to tell its layout."""
    size = min(most, max(50, SAMPLE_CELLS // max(1, n_columns)))
    if n_rows <= size:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(0).choice(n_rows, size, replace=False))


def rank_patterns(values: Floats) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Mark the rows that are strict, spaced and valid (see `Fit`), and those that answer."""
    width = values.shape[1]
    ordered, places = np.sort(values.clip(-1, width + 1), axis=1), np.arange(1, width + 1)
    steps = np.diff(ordered, axis=1, prepend=0)
    free = np.isnan(ordered) | (ordered == width)
    first = np.maximum.accumulate(np.where(steps != 0, places, 0), axis=1)
    ends = np.where(np.diff(ordered, axis=1, append=np.nan) != 0, places, width)
    last = np.minimum.accumulate(ends[:, ::-1], axis=1)[:, ::-1]
    answers = ~free.all(axis=1)
    strict = ((ordered == places) | free).all(axis=1) & answers
    spaced = ((ordered == first) | free).all(axis=1)
    spaced |= ((2 * ordered == first + last) | np.isnan(ordered)).all(axis=1)
    dense = ((steps == 0) | (steps == 1) | free).all(axis=1) & (ordered[:, 0] == 1)
    return strict, spaced & answers, (spaced | dense) & answers, answers


def rank_fit(values: Floats) -> Fit:
    """Measure how much `values` look like 1-based ranks."""
    strict, spaced, valid, _ = (int(rows.sum()) for rows in rank_patterns(values))
    blank = np.isnan(values)
    n_rows = int((~blank.all(axis=1) & (values != values.shape[1]).any(axis=1)).sum())
    total = max(1, n_rows)
    return Fit(strict / total, spaced / total, valid / total, n_rows)


def best_fit(values: Floats) -> Fit:
    """Measure the likeness to ranks under the better of the two meanings of 0."""
    return rank_fit(one_based(values))


def one_based(values: Floats) -> Floats:
    """Read 0 as the best rank or as unranked, whichever looks more like ranks."""
    if not (values == 0).any():
        return values
    readings = [values + 1, without(values, [0])]
    fits = [rank_fit(reading) for reading in readings]
    return readings[fits[1].strict + fits[1].valid > fits[0].strict + fits[0].valid]


def has_ties(values: Floats) -> bool:
    """Whether any row holds one number twice."""
    return bool((np.diff(np.sort(values, axis=1), axis=1) == 0).any())
