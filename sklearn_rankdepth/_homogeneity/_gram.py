"""The location statistic from the Gram matrix of the rankings, without a table of pairs.

Write each ranking as a vector of signs, one for each pair of items. The statistic needs only
the squared lengths of sums of those vectors, and so only their inner products. This holds when
every ranking compares every pair, that is, not for partial rankings under "ignore".
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from .._backend import (
    CACHE_CELLS,
    TOLERANCE,
    blocks,
    kendall_gram,
    list_pairs,
    pair_signs,
)
from .._typing import Array, Rows
from ._designs import PermutationDesign

# Signs are multiplied in tiles of 32 MB, at which BLAS runs at full speed.
_SIGN_CELLS = 2**23
# A product with a sparse matrix takes at least this many splits, to pay for reading the matrix.
_LEAST_SPLITS = 8


class Gram(ABC):
    """The inner products of the distinct rankings' signs."""

    diagonal: Array

    @abstractmethod
    def squares(self, amounts: Array) -> Array:
        """For each row of `amounts`, the squared length of that sum of the rankings."""


class DenseGram(Gram):
    """The matrix itself, for few rankings."""

    def __init__(self, rows: Rows, by_sorting: bool) -> None:
        """Long lists are compared two at a time `by_sorting`, and others by products of signs."""
        n_rows, n_items = rows.shape
        if by_sorting:
            self.matrix = kendall_gram(rows, "last").astype(float)
        else:
            self.matrix = np.zeros((n_rows, n_rows))
            first, second = np.triu_indices(n_items, 1)
            for pairs in blocks(len(first), n_rows, _SIGN_CELLS):
                signs = pair_signs(rows, "last", first[pairs], second[pairs])[0].astype(np.float32)
                self.matrix += signs.T @ signs
        self.diagonal = self.matrix.diagonal()

    def squares(self, amounts: Array) -> Array:
        return np.einsum("sk,sk->s", amounts @ self.matrix, amounts)


class ListGram(Gram):
    """The matrix in sparse factors, for many short lists whose other items come last.

    A list's sign for the items i and j is u[i] - u[j] + t[i, j], where u marks the listed items
    and t is the sign if it lists both. For sums U and T of these over lists, and with C the
    row sums of T, the squared length over n items is n U.U - (sum U)^2 + 2 U.C + T.T.
    """

    def __init__(self, lists: Rows) -> None:
        signs, first, second = list_pairs(lists)
        self.n_items = lists.shape[1]
        listed = sparse.csr_array((np.ones(lists.nnz), lists.indices, lists.indptr), lists.shape)
        one_hot = sparse.eye_array(self.n_items, format="csr")
        net_wins = signs @ (one_hot[first] - one_hot[second])
        self.listed, self.net_wins = listed.T.tocsr(), net_wins.T.tocsr()

        ordered, lengths = abs(signs), np.diff(lists.indptr).astype(float)
        self.diagonal = lengths * (self.n_items - lengths) + ordered.sum(axis=1)
        # A pair that only one list holds adds to that list's own square and to nothing else.
        shared = ordered.sum(axis=0) > 1
        self.shared_signs = signs.T.tocsr()[np.flatnonzero(shared)]
        self.own_pairs = ordered @ (~shared).astype(float)

    def squares(self, amounts: Array) -> Array:
        widest = max(amounts.shape[1], self.n_items, self.shared_signs.shape[0])
        tiles = blocks(len(amounts), widest, max(2 * CACHE_CELLS, _LEAST_SPLITS * widest))
        return np.concatenate([self._squares(amounts[tile].T.copy()) for tile in tiles])

    def _squares(self, amounts: Array) -> Array:
        listed, signs = self.listed @ amounts, self.shared_signs @ amounts
        return (
            np.einsum("is,is->s", listed, self.n_items * listed + 2 * (self.net_wins @ amounts))
            - listed.sum(axis=0) ** 2
            + np.einsum("ps,ps->s", signs, signs)
            + self.own_pairs @ amounts**2
        )


class GramStatistics:
    """Turns splits into the location statistic."""

    def __init__(self, gram: Gram, design: PermutationDesign) -> None:
        self.gram, self.design, self.sizes = gram, design, design.sizes
        n_units = len(design.row)
        self.members = sparse.csr_array((np.ones(n_units), (design.row, np.arange(n_units))))
        self.totals = self._by_ranking(design.totals[None])[0]
        self.imbalance = np.zeros((len(self.sizes), 1))
        if design.imbalance is not None:
            self.imbalance = self._by_ranking(design.imbalance)

    def total_squares(self) -> float:
        """The squares of all signs around their pair's mean."""
        mean_squares = self.gram.squares(self.totals[None])[0] / self.sizes.sum()
        return float(self.totals @ self.gram.diagonal - mean_squares)

    def __call__(self, split: Array) -> Array:
        """One row, with the location statistic of each split."""
        excess = [self._excess(amounts, k) for k, amounts in enumerate(split)]
        squares = [self.gram.squares(amounts) for amounts in excess]
        # The excesses of all groups add up to zero, which gives the last group's.
        squares.append(
            squares[0] if len(excess) == 1 else self.gram.squares(np.sum(excess, axis=0))
        )
        return np.maximum((squares / self.design.scales(split)).sum(axis=0) / 2, 0)[None]

    def _excess(self, amounts: Array, group: int) -> Array:
        """How much more of each ranking a group holds than a group of its size does on average."""
        held = self._by_ranking(amounts)
        share = held.sum(axis=1, keepdims=True) / self.totals.sum()
        excess = held - share * self.totals - self.imbalance[group]
        excess[np.abs(excess) < TOLERANCE * self.totals] = 0
        return excess

    def _by_ranking(self, amounts: Array) -> Array:
        return (self.members @ amounts.T).T
