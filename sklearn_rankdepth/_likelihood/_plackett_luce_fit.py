"""The search for the strengths of greatest penalised likelihood.

Newton's method takes a handful of steps even where the comparisons form a long chain, but each
costs the square of a list's length and the cube of the items. L-BFGS takes more and cheaper
steps. So Newton goes first on short lists of few items, and otherwise only if L-BFGS stalls.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components
from sklearn.exceptions import ConvergenceWarning

from .._backend import TOLERANCE, add_up
from .._typing import Array
from .._utils import warn
from ._features import AnyLikelihood
from ._plackett_luce import Likelihood

# The cost of a Newton step, in gradients, up to which it goes first, and is tried at all.
_CHEAP_NEWTON = 8
_AFFORDABLE_NEWTON = 2000
_MAX_NEWTON_ITEMS = 2500
_MAX_NEWTON_STEPS = 200
# A step this short is taken unchecked, since rounding may hide what it gains.
_SAFE_STEP = 1e-3
# A gradient's overhead, in entries.
_OVERHEAD = 2000

Loss = Callable[[Array], tuple[float, Array]]
_NAMED_ITEMS = 10
_MAX_LISTED_CELLS = 10**8
# Factorising the Hessian costs this many entries, times the cube of the items.
_FACTORISING = 1e-3
# L-BFGS runs in rounds of this many steps, and is scaled anew between them. Where Newton's method
# is affordable, that takes over after two.
_ROUNDS = (25, 100, 400, 1500)
# Relative differences below this are rounding error.
_ROUNDING = 1e-15
# Once a step is shorter than this, and than this share of the last, the Hessian has settled and can
# be reused.
_SETTLED = 0.1


def maximise(
    likelihood: AnyLikelihood,
    weights: Array,
    penalty: float,
    start: Array | None = None,
    tolerance: float = 1e-9,
    prior_mean: Array | None = None,
) -> tuple[Array, bool]:
    """The best scores, with mean 0, and whether the search converged.

    The penalty draws them towards `prior_mean`, or else towards 0.
    """
    totals, n_items = likelihood.totals(weights), likelihood.n_items
    scores = start = np.zeros(n_items) if start is None else start
    pull = np.zeros(n_items) if prior_mean is None else penalty * prior_mean

    def loss(scores: Array) -> tuple[float, Array]:
        value, gradient = likelihood.loss(scores, totals, penalty)
        return value - float(pull @ scores), gradient - pull

    newton_cost = (likelihood.information_cost + _FACTORISING * n_items**3) / (
        likelihood.n_entries + _OVERHEAD
    )
    affordable = newton_cost <= _AFFORDABLE_NEWTON and n_items <= _MAX_NEWTON_ITEMS
    if newton_cost > _CHEAP_NEWTON or not affordable:
        for n_steps in _ROUNDS[:2] if affordable else _ROUNDS:
            curvature = likelihood.information_diagonal(scores, totals) + penalty
            scores, converged = _lbfgs(
                loss, scores, likelihood.shifting, curvature, n_steps, tolerance
            )
            if converged:
                return scores, True
    if not affordable:
        return scores, False
    # L-BFGS may have spread the scores too far, from where Newton's steps are poor.
    information = partial(likelihood.information, totals=totals)
    return _newton(loss, information, start, likelihood.shifting, penalty, tolerance)


def _centred(values: Array, shifting: Array) -> Array:
    return values - shifting * values[shifting].mean()


def _lbfgs(
    loss: Loss, scores: Array, shifting: Array, curvature: Array, n_steps: int, tolerance: float
) -> tuple[Array, bool]:
    """Up to `n_steps` steps, with each score in the unit of its own curvature."""
    # Where the loss is steep but straight, the curvature alone would ask for a huge step.
    curvature = curvature + np.abs(loss(scores)[1])
    size = curvature.max()
    scale = np.sqrt(size / np.maximum(curvature, 10 * _ROUNDING * size))

    def centred(scaled: Array) -> Array:
        return _centred(scaled * scale, shifting)

    def scaled_loss(scaled: Array) -> tuple[float, Array]:
        value, gradient = loss(centred(scaled))
        return value / size, _centred(gradient, shifting) * scale / size

    options = {"maxiter": n_steps, "ftol": _ROUNDING, "gtol": tolerance / scale.max()}
    found = minimize(scaled_loss, scores / scale, jac=True, method="L-BFGS-B", options=options)
    close = np.abs(found.jac * scale).max() < max(tolerance, _SAFE_STEP)
    return centred(found.x), bool(found.nit < n_steps and close)


def _newton(
    loss: Loss,
    information: Callable[[Array], Array],
    scores: Array,
    shifting: Array,
    penalty: float,
    tolerance: float,
) -> tuple[Array, bool]:
    value, gradient = loss(scores)
    factors, last_length = None, np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        if factors is None:
            hessian = information(scores)
            # The likelihood leaves the common level free; the constant keeps it where it is.
            level = np.outer(shifting, shifting) * hessian.max() / len(scores)
            hessian += np.diag(penalty + TOLERANCE * hessian.diagonal()) + level
            factors = lu_factor(hessian, check_finite=False)
        step = lu_solve(factors, _centred(gradient, shifting), check_finite=False)
        length = np.abs(step).max()
        # A tiny step that no longer shrinks is rounding error.
        if length < tolerance or last_length <= length < _SAFE_STEP:
            return scores - step, True
        while (trial := loss(scores - step))[0] > value and np.abs(step).max() > _SAFE_STEP:
            step /= 2
        scores, (value, gradient) = scores - step, trial
        if length > _SETTLED * min(last_length, 1):
            factors = None
        last_length = length
    return scores, False


class WinGraph(NamedTuple):
    """A *component* holds the items that all beat each other through chains of wins."""

    component: Array  # of each item
    loses: Array  # whether the item's component ever loses to another
    wins: Array

    @classmethod
    def of(cls, cells: sparse.csr_array, weights: Array, unranked: str) -> Self:
        cells, size = cells[np.flatnonzero(weights)], cells.shape[1] + 1
        winners, losers = Likelihood(cells, unranked, _possibly_unbeaten(cells)).wins()
        graph = add_up(np.ones(len(winners), dtype=bool), (winners, losers), (size, size))
        label = connected_components(graph, connection="strong")[1]
        component, across = label[:-1], label[winners] != label[losers]
        loses = np.isin(component, label[losers[across]])
        return cls(component, loses, np.isin(component, label[winners[across]]))


def check_maximum_exists(
    cells: sparse.csr_array, weights: Array, unranked: str, items: Array
) -> None:
    """The likelihood has a maximum only if a chain of wins leads from any item to any other."""
    n_items = len(items)
    of_item, loses, wins = WinGraph.of(cells, weights, unranked)
    if (of_item == of_item[0]).all():
        return
    problems = {
        "No other item is ever compared with": ~loses & ~wins,
        "No other item ever beats": ~loses & wins,
        "No other item ever loses to": loses & ~wins,
    }
    # The smallest such set of items is the one that the user has to look at.
    size = np.bincount(of_item)[of_item]
    words = min(problems, key=lambda words: size[problems[words]].min(initial=n_items))
    found = problems[words] & (size == size[problems[words]].min())
    if size[found][0] > 1:
        found = of_item == of_item[found][0]
    names = items[found].tolist()
    more = f" and {len(names) - _NAMED_ITEMS:,} more" if len(names) > _NAMED_ITEMS else ""
    raise ValueError(
        f"{words} {names[:_NAMED_ITEMS]}{more}, so the likelihood has no maximum. "
        "Pass a small penalty, such as penalty=0.01."
    )


def _possibly_unbeaten(cells: sparse.csr_array) -> Array | None:
    """The items of the longest row, which a tail must not be taken to hold.

    Among top-k lists, a set that no ranked item beats heads every list longer than itself.
    """
    row = np.diff(cells.indptr).argmax()
    listed = cells.indices[cells.indptr[row] : cells.indptr[row + 1]]
    if len(listed) * cells.shape[0] > _MAX_LISTED_CELLS:
        return None
    return np.bincount(listed, minlength=cells.shape[1]) > 0


def fit_scores(likelihood: AnyLikelihood, weights: Array, penalty: float) -> Array:
    """The scores of greatest penalised likelihood, with mean 0."""
    scores, converged = maximise(likelihood, weights, penalty)
    if not converged:
        message = "The Plackett-Luce strengths have not converged. Use a larger `penalty`."
        warn(message, ConvergenceWarning)
    return scores
