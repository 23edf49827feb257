"""What the pairwise matrix of a distribution says about the shape of its depth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend._exact import TOLERANCE
from .._typing import Array
from ._comparisons import check_pairwise_matrix
from ._majority import count_cycles, find_breach, find_strong_breach


@dataclass(frozen=True)
class TransitivityResult:
    """The forms of stochastic transitivity that a pairwise matrix `p` has.

    Attributes
    ----------
    weak : bool
        ``p[i, j] >= 1/2`` and ``p[j, k] >= 1/2`` imply ``p[i, k] >= 1/2``.
    strict : bool
        Weak, and no pair is at exactly 1/2. The Kemeny median is then the majority order.
    strong : bool
        Strict, and ``p[i, k]`` is at least the larger of ``p[i, j]`` and ``p[j, k]``.
    n_cycles : int
        The triples of items that beat each other in a circle.
    witness : tuple or None
        Items that break the first form to fail. For weak, (i, j, k) where i is at least
        level with j, j with k, and k beats i: a true cycle if there is one. For strict, a
        level pair. For strong, (i, j, k) in majority order with ``p[i, k]`` too small.
    """

    weak: bool
    strict: bool
    strong: bool
    n_cycles: int
    witness: tuple[Any, ...] | None


@dataclass(frozen=True)
class MonotonicityResult:
    """The paper's sufficient condition for depth to fall with distance from the median.

    Attributes
    ----------
    holds : bool
        The matrix is strictly transitive and ``n_pairs * spread < margin``.
    margin : float
        The paper's h: the least distance of a pairwise probability from 1/2.
    spread : float
        The paper's s: the range of the probabilities, each taken for the pair's winner.
    """

    holds: bool
    margin: float
    spread: float


def transitivity(pairwise_matrix: Any) -> TransitivityResult:
    """Check weak, strict and strong stochastic transitivity.

    Parameters
    ----------
    pairwise_matrix : array-like of shape (n_items, n_items)
        [i, j] is the share that prefers i to j, as in ``RankingDepth.pairwise_matrix_``.
        The columns of a data frame name the items of the witness.

    Examples
    --------
    >>> transitivity([[0.5, 0.6, 0.4], [0.4, 0.5, 0.6], [0.6, 0.4, 0.5]])
    TransitivityResult(weak=False, strict=False, strong=False, n_cycles=1, witness=(0, 1, 2))
    """
    matrix, items = check_pairwise_matrix(pairwise_matrix)
    margins = _margins(matrix)
    breach = find_breach(margins, strict=True)
    weak, strict = breach is None or len(breach) == 2, breach is None
    breach = breach or find_strong_breach(margins, TOLERANCE)
    witness = None if breach is None else tuple(items[list(breach)].tolist())
    return TransitivityResult(weak, strict, breach is None, count_cycles(margins > 0), witness)


def global_monotonicity(pairwise_matrix: Any) -> MonotonicityResult:
    """Check a condition under which, of two rankings, the one nearer the median is deeper.

    The condition is sufficient, not necessary, and concerns Kendall depth.

    Examples
    --------
    >>> global_monotonicity([[0.5, 0.7, 0.72], [0.3, 0.5, 0.7], [0.28, 0.3, 0.5]]).holds
    True
    """
    margins = _margins(check_pairwise_matrix(pairwise_matrix)[0])
    leads = np.abs(margins[np.triu_indices(len(margins), 1)]) / 2
    margin, spread = float(leads.min()), float(np.ptp(leads))
    holds = len(leads) * spread < margin and find_breach(margins, strict=True) is None
    return MonotonicityResult(holds, margin, spread)


def _margins(matrix: Array) -> Array:
    margins = matrix - matrix.T
    return np.where(np.abs(margins) > TOLERANCE, margins, 0.0)
