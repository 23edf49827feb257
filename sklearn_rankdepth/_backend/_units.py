"""The independent units of a sample, on which every interval and test rests.

A unit is a *cluster* of rows, such as all those of one rater, or else a voter. A whole-number
weight counts voters. Under any other weights each row is one voter, of that importance.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from .._typing import Array
from ._blocks import add_up
from ._exact import are_counts, divide


def count_voters(weights: Array) -> Array:
    """The voters behind each row. If the weights are not counts, each row with weight is one."""
    return Units.of(weights, len(weights)).voters


@dataclass(frozen=True, eq=False)
class Units:
    """What the rows of a sample stand for, and which of them belong together."""

    weights: Array
    counted: bool  # whether a weight is a number of voters, or the importance of one
    raters: Array | None = None  # each row's rater, numbered from 0

    @classmethod
    def of(cls, weights: Array | None, n_rows: int, raters: Array | None = None) -> Self:
        return cls(np.ones(n_rows) if weights is None else weights, are_counts(weights), raters)

    @property
    def clusters(self) -> Array | None:
        """Each row's cluster, or None if the units are the voters."""
        return self.raters

    @property
    def voters(self) -> Array:
        """How many voters each row stands for."""
        return self.weights if self.counted else 1.0 * (self.weights > 0)

    @property
    def importance(self) -> Array:
        """The weight of one voter of each row."""
        return np.ones(len(self.weights)) if self.counted else self.weights

    @property
    def squared_weights(self) -> Array:
        """For each row, the sum of the squared weights of its voters. Variances add by these."""
        return self.weights * self.importance

    @property
    def count(self) -> int:
        """The number of units that have any weight."""
        if self.clusters is None:
            return int(self.voters.sum())
        return int(np.count_nonzero(np.bincount(self.clusters, self.weights)))

    def rows(self, chosen: Array) -> Self:
        """Those of some rows. The clusters are numbered anew, with no gaps."""
        return replace(self, weights=self.weights[chosen], raters=_renumbered(self.raters, chosen))

    def scaled(self) -> Self:
        """With shares scaled up to a voter for each row, so that a weak prior stays weak."""
        if self.counted:
            return self
        mean = self.weights[self.weights > 0].mean()
        return replace(self, weights=self.weights / min(mean, 1))

    def holdings(self, ranking_of_row: Array | None = None) -> tuple[sparse.csr_array, Array]:
        """[unit, ranking]: the weight that a unit gives a ranking; and the copies of each unit.

        Each row is a ranking of its own, unless `ranking_of_row` numbers the distinct ones. Voters
        who give one ranking are copies of one unit. If they differ in importance, they count as
        fewer equal ones, with the same sum and the same sum of squares.
        """
        if ranking_of_row is None:
            ranking_of_row = np.arange(len(self.weights))
        if self.clusters is not None:
            held = add_up(self.weights, (self.clusters, ranking_of_row))
            return held, np.ones(held.shape[0])
        totals = np.bincount(ranking_of_row, self.weights)
        squares = np.bincount(ranking_of_row, self.squared_weights)
        importance = divide(squares, totals, otherwise=1.0)
        return sparse.diags_array(importance, format="csr"), totals / importance

    def pools(self, n_pools: int, rng: np.random.Generator) -> sparse.csr_array:
        """[pool, row]: the row's weight in each pool, once the units are pooled at random.

        Pools are as independent as their units, and few of them bound the cost of a test.
        """
        weights, rows = self.weights, np.arange(len(self.weights))
        shape = n_pools, len(rows)
        if self.clusters is not None or not self.counted:
            unit = rows if self.clusters is None else self.clusters
            pool = rng.permutation(unit.max() + 1)[unit] % n_pools
            return add_up(weights, (pool, rows), shape)

        # A row of many voters is spread over the pools by one draw, without listing them.
        is_heavy = weights > n_pools
        heavy = rows[is_heavy]
        spread = rng.multinomial(weights[heavy].astype(np.int64), np.full(n_pools, 1 / n_pools))
        where = np.tile(np.arange(n_pools), len(heavy)), np.repeat(heavy, n_pools)
        of_heavy = add_up(spread.ravel().astype(float), where, shape)

        row_of_voter = np.repeat(rows, np.where(is_heavy, 0, weights).astype(np.intp))
        pool = rng.permutation(len(row_of_voter)) % n_pools
        return of_heavy + add_up(np.ones(len(pool)), (pool, row_of_voter), shape)

    def resample(self, rng: np.random.Generator) -> Array:
        """The weight of each row once as many units as there are have been drawn again."""
        if self.clusters is None:
            return self.importance * _draw(self.voters, rng)
        return self.weights * _draw(np.ones(self.clusters.max() + 1), rng)[self.clusters]


def _renumbered(codes: Array | None, rows: Array) -> Array | None:
    return None if codes is None else np.unique(codes[rows], return_inverse=True)[1]


def _draw(counts: Array, rng: np.random.Generator) -> Array:
    """How often each kind comes up in a draw with replacement, as large as `counts` in all."""
    return rng.multinomial(int(counts.sum()), counts / counts.sum())
