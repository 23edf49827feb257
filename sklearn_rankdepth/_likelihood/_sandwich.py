"""The covariance of fitted strengths, by a sandwich estimate that does not trust the model.

A plain sandwich is too small where an item has few independent units, so three corrections are
made for each item: residuals are enlarged by their leverage (Fay and Graubard), a little of the
model's own variance is added (after Morel, Bokossa and Neerchal), and the degrees of freedom follow
the effective number of units.
"""

from dataclasses import replace
from typing import NamedTuple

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


class Errors(NamedTuple):
    covariance: Array
    freedom: Array  # the degrees of freedom of each variance
    model_variances: Array  # of each score, if the model is true


def sandwich(
    likelihood: AnyLikelihood, scores: Array, units: Units, penalty: float, groups: Array
) -> Errors:
    """The errors of the scores, which are centred in each of `groups`."""
    information = likelihood.information(scores, likelihood.totals(units.weights))
    prior = penalty * np.eye(len(scores))
    # The level of each group is arbitrary: fix it for the inverse, then take it out.
    level = np.zeros(information.shape)
    level[: len(groups), : len(groups)] = (groups[:, None] == groups) / np.bincount(groups)[groups]
    scale = information.diagonal().mean() + 1
    bread = np.linalg.inv(information + prior + scale * level) - level / (penalty + scale)

    list_of_row, list_gradients, list_variances = likelihood.residuals(scores)
    compares = np.flatnonzero(list_of_row >= 0)
    units, list_of_row = units.rows(compares), list_of_row[compares]
    held, copies = replace(units, raters=None, tasks=None).holdings(list_of_row)
    n_rows = _effective_number(held @ list_variances, copies)

    def errors_by(one_way: Units) -> Errors:
        held, copies = one_way.holdings(list_of_row)
        gradients, variances = held @ list_gradients, held @ list_variances
        n_units, per_item = _effective_number(variances, copies), copies @ variances

        leverage = variances @ sparse.diags_array(1 / (per_item + penalty))
        leverage.data = 1 / np.sqrt(1 - np.minimum(leverage.data, _LARGEST_LEVERAGE)) - 1
        gradients = sparse.diags_array(np.sqrt(copies)) @ (gradients + gradients * leverage)
        share = np.sqrt(np.minimum(_MODEL_UNITS / n_units, 1))
        filling = _gram(gradients) + information * np.outer(share, share) + prior
        covariance = bread @ filling @ bread

        # The model's variance is known, and holds as far as units are single rows. So is the
        # prior's.
        freedom = np.maximum(n_units - 1 + _MODEL_UNITS * n_units / n_rows, 1)
        freedom *= (1 + penalty / np.maximum(per_item, _LEAST_INFORMATION)) ** 2
        return Errors((covariance + covariance.T) / 2, freedom, bread.diagonal())

    return _two_way(*map(errors_by, units.one_way())) if units.crossed else errors_by(units)


def gap_variances(covariance: Array) -> Array:
    """[i, j]: the variance of the difference between the scores of i and j."""
    variances = covariance.diagonal()
    return variances[:, None] + variances - 2 * covariance


def _two_way(by_raters: Errors, by_tasks: Errors, by_cells: Errors) -> Errors:
    """Two-way clustering (Cameron, Gelbach and Miller, 2011), for each score and each gap.

    A variance is that by raters plus that by tasks, less that by cells, which both include. It is
    never less than either of the first two.
    """

    def added(of_raters: Array, of_tasks: Array, of_cells: Array) -> Array:
        return np.maximum(of_raters + of_tasks - of_cells, np.maximum(of_raters, of_tasks))

    covariances = by_raters.covariance, by_tasks.covariance, by_cells.covariance
    variances = added(*map(np.diagonal, covariances))
    gaps = added(*map(gap_variances, covariances))
    covariance = (variances[:, None] + variances - gaps) / 2
    freedom = np.minimum(by_raters.freedom, by_tasks.freedom)
    return Errors(covariance, freedom, by_raters.model_variances)


def _effective_number(variances: sparse.csr_array, copies: Array) -> Array:
    """For each item, the number of equal units that its unequal ones are worth."""
    totals, squares = copies @ variances, copies @ variances.power(2)
    return divide(totals**2, squares, 1.0)


def _gram(matrix: sparse.csr_array) -> Array:
    if matrix.nnz < _SPARSE_SHARE * matrix.shape[0] * matrix.shape[1]:
        return (matrix.T @ matrix).toarray()
    dense = matrix.toarray()
    return dense.T @ dense
