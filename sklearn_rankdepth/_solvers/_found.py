"""What a solver starts from, and what it returns."""

from typing import NamedTuple

import numpy as np

from .._backend import Summary
from .._typing import Array


class Found(NamedTuple):
    """What a solver returns."""

    ranks: Array
    unique: bool | None
    floor: float | None = None  # a lower bound on mean distance; None if `ranks` is proven


def borda_ordering(summary: Summary) -> Array:
    """The items by Borda score, best first, from which the solvers start."""
    return np.argsort(-summary.borda_scores(), kind="stable")
