"""The covariance of fitted strengths, by a sandwich estimate that does not trust the model.

The independent units are the raters, or else the voters. A plain sandwich is too small where
an item has few units, so three corrections are made for each item: residuals are enlarged by
their leverage (Fay and Graubard), a little of the model's own variance is added (after Morel,
Bokossa and Neerchal), and the degrees of freedom follow the effective number of units.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from .._backend import add_up, are_counts, divide
from .._typing import Array
from ._features import AnyLikelihood

# Fay and Graubard's bound, under which a residual is at most doubled.
_LARGEST_LEVERAGE = 0.75
# The model's variance counts as much as this many units.
_MODEL_UNITS = 2.0
# A product of sparse matrices is quicker only below this share of filled cells.
_SPARSE_SHARE = 0.05
# Keeps the degrees of freedom finite for an item that was never compared.
_LEAST_INFORMATION = 1e-3


class Votes(NamedTuple):
    """What the rows of a sample stand for."""

    weights: Array
    counted: bool  # whether a weight is a number of voters, or the importance of one
    raters: Array | None = None  # the index of each row's rater

    @classmethod
    def of(cls, weights: Array | None, n_rows: int, raters: Array | None = None) -> Self:
        """Shares are scaled up to a voter for each row, so that a weak prior stays weak."""
        if weights is None:
            return cls(np.ones(n_rows), True, raters)
        if are_counts(weights):
            return cls(weights, True, raters)
        return cls(weights / min(weights[weights > 0].mean(), 1), False, raters)


def sandwich(
    likelihood: AnyLikelihood,
    scores: Array,
    votes: Votes,
    penalty: float,
    groups: Array,
) -> tuple[Array, Array]:
    """The covariance of the scores, centred in each of `groups`, and their degrees of freedom."""
    list_of_row, gradients, variances = likelihood.residuals(scores)
    rows, copies = _units(list_of_row, gradients.shape[0], votes._replace(raters=None))
    n_rows = _effective_number(rows @ variances, copies)
    units, copies = _units(list_of_row, gradients.shape[0], votes)
    gradients, variances = units @ gradients, units @ variances
    n_units, per_item = _effective_number(variances, copies), copies @ variances

    leverage = variances @ sparse.diags_array(1 / (per_item + penalty))
    leverage.data = 1 / np.sqrt(1 - np.minimum(leverage.data, _LARGEST_LEVERAGE)) - 1
    gradients = sparse.diags_array(np.sqrt(copies)) @ (gradients + gradients * leverage)
    information = likelihood.information(scores, likelihood.totals(votes.weights))
    share = np.sqrt(np.minimum(_MODEL_UNITS / n_units, 1))
    prior = penalty * np.eye(len(scores))
    filling = _gram(gradients) + information * np.outer(share, share) + prior

    # The level of each group is arbitrary: fix it for the inverse, then take it out.
    level = np.zeros(information.shape)
    level[: len(groups), : len(groups)] = (groups[:, None] == groups) / np.bincount(groups)[groups]
    scale = information.diagonal().mean() + 1
    bread = np.linalg.inv(information + prior + scale * level) - level / (penalty + scale)
    covariance = bread @ filling @ bread

    # The model's variance is known, and holds as far as units are single rows. So is the prior's.
    freedom = np.maximum(n_units - 1 + _MODEL_UNITS * n_units / n_rows, 1)
    freedom *= (1 + penalty / np.maximum(per_item, _LEAST_INFORMATION)) ** 2
    return (covariance + covariance.T) / 2, freedom


def _effective_number(variances: sparse.csr_array, copies: Array) -> Array:
    """For each item, the number of equal units that its unequal ones are worth."""
    totals, squares = copies @ variances, copies @ variances.power(2)
    return divide(totals**2, squares, 1.0)


def _units(list_of_row: Array, n_lists: int, votes: Votes) -> tuple[sparse.csr_array, Array]:
    """[unit, list]: the weight that a unit gives a list; and how many such units there are."""
    used = list_of_row >= 0
    lists, weights, raters = list_of_row[used], votes.weights[used], votes.raters
    if raters is not None:
        shape = raters.max() + 1, n_lists
        return add_up(weights, (raters[used], lists), shape), np.ones(shape[0])
    total = np.bincount(lists, weights, n_lists)
    squares = total if votes.counted else np.bincount(lists, weights**2, n_lists)
    each = np.divide(squares, total, out=np.ones(n_lists), where=squares > 0)
    return sparse.diags_array(each, format="csr"), total / each


def _gram(matrix: sparse.csr_array) -> Array:
    if matrix.nnz < _SPARSE_SHARE * matrix.shape[0] * matrix.shape[1]:
        return (matrix.T @ matrix).toarray()
    dense = matrix.toarray()
    return dense.T @ dense
