"""The covariance of fitted strengths, by a sandwich estimate that does not trust the model.

The independent units are the raters, or else the voters. A plain sandwich is too small where
an item has few units, so three corrections are made for each item: residuals are enlarged by
their leverage (Fay and Graubard), a little of the model's own variance is added (after Morel,
Bokossa and Neerchal), and the degrees of freedom follow the effective number of units.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from .._backend import Units, divide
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


def sandwich(
    likelihood: AnyLikelihood,
    scores: Array,
    units: Units,
    penalty: float,
    groups: Array,
) -> tuple[Array, Array]:
    """The covariance of the scores, centred in each of `groups`, and their degrees of freedom."""
    list_of_row, gradients, variances = likelihood.residuals(scores)
    information = likelihood.information(scores, likelihood.totals(units.weights))
    compares = np.flatnonzero(list_of_row >= 0)
    units, list_of_row = units.rows(compares), list_of_row[compares]
    held, copies = replace(units, raters=None).holdings(list_of_row)
    n_rows = _effective_number(held @ variances, copies)
    held, copies = units.holdings(list_of_row)
    gradients, variances = held @ gradients, held @ variances
    n_units, per_item = _effective_number(variances, copies), copies @ variances

    leverage = variances @ sparse.diags_array(1 / (per_item + penalty))
    leverage.data = 1 / np.sqrt(1 - np.minimum(leverage.data, _LARGEST_LEVERAGE)) - 1
    gradients = sparse.diags_array(np.sqrt(copies)) @ (gradients + gradients * leverage)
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


def _gram(matrix: sparse.csr_array) -> Array:
    if matrix.nnz < _SPARSE_SHARE * matrix.shape[0] * matrix.shape[1]:
        return (matrix.T @ matrix).toarray()
    dense = matrix.toarray()
    return dense.T @ dense
