"""A consensus ranking, with its depth and what is proven about it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._backend import Summary
from .._typing import Array, Integers
from .._validation import item_labels


@dataclass(frozen=True, eq=False)
class MedianResult:
    """A consensus ranking, and what is known of it.

    Parameters
    ----------
    ranks : ndarray of shape (n_items,)
        Each item's rank, from 1.
    ordering : ndarray of shape (n_items,)
        The items, best first: their names, or else their column numbers.
    depth : float
        Its depth in the sample, in [0, 1].
    mean_distance : float
        Its mean distance to the sample.
    lower_bound : float
        No ranking has a smaller mean distance.
    optimal : bool
        Whether it is proven that no ranking is deeper.
    unique : bool or None
        True if it is the only deepest ranking; False if another ranking is as deep, or if
        Borda had to break a tie; None if neither is known.

    Examples
    --------
    >>> from sklearn_rankdepth.consensus import median
    >>> result = median([[2, 1, 3], [2, 1, 3], [1, 2, 3]])
    >>> result.ranks, result.ordering, result.optimal
    (array([2, 1, 3]), array([1, 0, 2]), True)
    """

    ranks: Integers
    ordering: Array
    depth: float
    mean_distance: float
    lower_bound: float
    optimal: bool
    unique: bool | None


class Found(NamedTuple):
    """What a solver returns."""

    ranks: Array
    unique: bool | None
    floor: float | None = None  # a lower bound on mean distance; None if `ranks` is proven


def borda_ordering(summary: Summary) -> Array:
    """The items by Borda score, best first, from which the solvers start."""
    return np.argsort(-summary.borda_scores(), kind="stable")


def result_for(summary: Summary, found: Found, names: Array | None) -> MedianResult:
    ranks = found.ranks.astype(np.intp)
    summary = summary.with_rule(max_reference=None)  # One ranking is cheap to score against all.
    distance = float(summary.mean_distance(ranks[None])[0])
    lower_bound = distance if found.floor is None else min(found.floor, distance)
    return MedianResult(
        ranks=ranks,
        ordering=item_labels(names, len(ranks))[np.argsort(ranks)],
        depth=float(summary.depth(ranks[None])[0]),
        mean_distance=distance,
        lower_bound=lower_bound,
        optimal=lower_bound == distance,
        unique=found.unique,
    )
