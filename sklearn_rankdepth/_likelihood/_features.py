"""The Plackett-Luce likelihood where an item's strength in a ranking moves with its features."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._backend import add_up, row_of_cells
from .._typing import Array
from ._plackett_luce import Likelihood


class FeatureLikelihood:
    """Stands in for a `Likelihood`. Its scores are those of the items, then the features' effects.

    Each stored cell of the ranks is taken as an item of its own, whose log-strength is that of its
    column plus its `features` times their effects.
    """

    def __init__(self, cells: sparse.csr_array, features: Array) -> None:
        """`features` has a row for each stored cell."""
        (self.n_rows, n_items), numbers = cells.shape, np.arange(cells.nnz)
        self.n_items = n_items + features.shape[1]
        self.shifting = np.arange(self.n_items) < n_items
        columns = add_up(np.ones(cells.nnz), (numbers, cells.indices), (cells.nnz, n_items))
        self._design = sparse.hstack([columns, sparse.csr_array(features)], format="csr")
        self._rows = row_of_cells(cells)
        apart = sparse.csr_array((cells.data, numbers, cells.indptr), (self.n_rows, cells.nnz))
        self._cells = Likelihood(apart, "ignore")
        self.n_entries, self.information_cost = self._cells.n_entries, self._cells.information_cost

    def totals(self, weights: Array) -> list[Array]:
        """As in `Likelihood`, after the weights themselves."""
        return [weights, *self._cells.totals(weights)]

    def loss(self, scores: Array, totals: list[Array], penalty: float) -> tuple[float, Array]:
        value, gradient = self._cells.loss(self._design @ scores, totals[1:], 0)
        return value + penalty * (scores @ scores) / 2, self._design.T @ gradient + penalty * scores

    def _contrasts(self, scores: Array) -> Iterator[tuple[Array, sparse.csr_array, Array]]:
        """For pairs of cells: their row, how their designs differ, and what is told about that."""
        for first, second, told in self._cells.rivals(self._design @ scores):
            yield self._rows[first], self._design[first] - self._design[second], told

    def information(self, scores: Array, totals: list[Array]) -> Array:
        information = np.zeros((self.n_items, self.n_items))
        for rows, gaps, told in self._contrasts(scores):
            information += (gaps.T @ sparse.diags_array(told * totals[0][rows]) @ gaps).toarray()
        return information

    def information_diagonal(self, scores: Array, totals: list[Array]) -> Array:
        return totals[0] @ self._variances(scores)

    def _variances(self, scores: Array) -> sparse.csr_array:
        variances = sparse.csr_array((self.n_rows, self.n_items))
        for rows, gaps, told in self._contrasts(scores):
            variances += self._by_row(told, rows) @ gaps.power(2)
        return variances

    def _by_row(self, values: Array, rows: Array) -> sparse.csr_array:
        return add_up(values, (rows, np.arange(len(rows))), (self.n_rows, len(rows)))

    def residuals(self, scores: Array) -> tuple[Array, sparse.csr_array, sparse.csr_array]:
        """As in `Likelihood`. Every row is a list of its own."""
        totals = self._cells.totals(np.ones(self.n_rows))
        by_cell = -self._cells.loss(self._design @ scores, totals, 0)[1]
        gradients = self._by_row(by_cell, self._rows) @ self._design
        return np.arange(self.n_rows), gradients, self._variances(scores)


AnyLikelihood = Likelihood | FeatureLikelihood
