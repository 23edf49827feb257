"""What the pairwise matrix of a distribution says about the shape of its depth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend import TOLERANCE
from .._solvers import count_cycles, find_breach, find_strong_breach
from .._typing import Array
from .._utils import check_memory
from ._comparisons import check_pairwise_matrix

_BYTES_PER_PAIR = 48


@dataclass(frozen=True)
class TransitivityResult:
    """The forms of stochastic transitivity that a pairwise matrix `p` has.

    Parameters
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

    Examples
    --------
    >>> found = transitivity([[0.5, 0.9, 0.6], [0.1, 0.5, 0.7], [0.4, 0.3, 0.5]])
    >>> found.strict, found.strong, found.witness
    (True, False, (0, 1, 2))
    """

    weak: bool
    strict: bool
    strong: bool
    n_cycles: int
    witness: tuple[Any, ...] | None


@dataclass(frozen=True)
class MonotonicityResult:
    """The paper's sufficient condition for depth to fall with distance from the median.

    Parameters
    ----------
    holds : bool
        The matrix is strictly transitive and ``n_pairs * spread < margin``.
    margin : float
        The paper's h: the least distance of a pairwise probability from 1/2.
    spread : float
        The paper's s: the range of the probabilities, each taken for the pair's winner.

    Examples
    --------
    >>> global_monotonicity([[0.5, 0.75], [0.25, 0.5]])
    MonotonicityResult(holds=True, margin=0.25, spread=0.0)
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

    Returns
    -------
    TransitivityResult
        The forms that hold, and items that break the first one to fail.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi, "Statistical Depth Functions
      for Ranking Distributions: Definitions, Statistical Learning and Applications", AISTATS,
      2022.
    - P. C. Fishburn, "Binary Choice Probabilities: On the Varieties of Stochastic
      Transitivity", Journal of Mathematical Psychology, 1973.

    Examples
    --------
    >>> transitivity([[0.5, 0.6, 0.4], [0.4, 0.5, 0.6], [0.6, 0.4, 0.5]])
    TransitivityResult(weak=False, strict=False, strong=False, n_cycles=1, witness=(0, 1, 2))
    """
    margins, items = _margins(pairwise_matrix)
    breach = find_breach(margins, strict=True)
    weak, strict = breach is None or len(breach) == 2, breach is None
    breach = breach or find_strong_breach(margins, TOLERANCE)
    witness = None if breach is None else tuple(items[list(breach)].tolist())
    return TransitivityResult(weak, strict, breach is None, count_cycles(margins > 0), witness)


def global_monotonicity(pairwise_matrix: Any) -> MonotonicityResult:
    """Check a condition under which depth falls with distance from the median.

    The condition is sufficient, not necessary, and concerns Kendall depth.

    Parameters
    ----------
    pairwise_matrix : array-like of shape (n_items, n_items)
        [i, j] is the share that prefers i to j, as in ``RankingDepth.pairwise_matrix_``.

    Returns
    -------
    MonotonicityResult
        Whether the condition holds, and the two numbers that it compares.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi, "Statistical Depth Functions
      for Ranking Distributions: Definitions, Statistical Learning and Applications", AISTATS,
      2022.

    Examples
    --------
    >>> global_monotonicity([[0.5, 0.7, 0.72], [0.3, 0.5, 0.7], [0.28, 0.3, 0.5]]).holds
    True
    """
    margins, _ = _margins(pairwise_matrix)
    leads = np.abs(margins[np.triu_indices(len(margins), 1)]) / 2
    margin, spread = float(leads.min()), float(np.ptp(leads))
    holds = len(leads) * spread < margin and find_breach(margins, strict=True) is None
    return MonotonicityResult(holds, margin, spread)


def _margins(pairwise_matrix: Any) -> tuple[Array, Array]:
    """The margins of a pairwise matrix, free of rounding error, and its item labels."""
    shape: tuple[int, ...] = getattr(pairwise_matrix, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        check_memory(
            _BYTES_PER_PAIR * shape[0] ** 2,
            f"Checking the majorities among {shape[0]:,} items",
            "Pass only the rows and columns of the leading items.",
        )
    matrix, items = check_pairwise_matrix(pairwise_matrix)
    margins = matrix - matrix.T
    margins[np.abs(margins) <= TOLERANCE] = 0.0
    return margins, items
