"""The independent units of a sample, on which every interval and test rests.

A unit is a *cluster*, which is all the rows of one rater or of one task, or else a voter. A
whole-number weight counts voters. Under any other weights each row is one voter, of that
importance. Raters and tasks are *crossed* if raters share tasks and also do several each. No rows
are then independent of all others, and a method must combine the views that `one_way` gives.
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


def combined_codes(first: Array, second: Array) -> Array:
    """A number from 0 for each combination of two codes that occurs."""
    return np.unique(first * (int(second.max(initial=0)) + 1) + second, return_inverse=True)[1]


def is_nested(inner: Array, outer: Array) -> bool:
    """Whether all the rows that share a code in `inner` also share one in `outer`."""
    some_outer = np.zeros(inner.max() + 1, dtype=outer.dtype)
    some_outer[inner] = outer
    return np.array_equal(some_outer[inner], outer)


@dataclass(frozen=True, eq=False)
class Units:
    """What the rows of a sample stand for, and which of them belong together."""

    weights: Array
    counted: bool  # whether a weight is a number of voters, or the importance of one
    raters: Array | None = None  # each row's rater, numbered from 0
    tasks: Array | None = None  # likewise

    @classmethod
    def of(
        cls,
        weights: Array | None,
        n_rows: int,
        raters: Array | None = None,
        tasks: Array | None = None,
    ) -> Self:
        """Where each task has one rater, the raters hold the tasks whole, and are the only
        clusters. The same goes the other way round."""
        if raters is not None and tasks is not None:
            if is_nested(tasks, raters):
                tasks = None
            elif is_nested(raters, tasks):
                raters = None
        counted = are_counts(weights)
        return cls(np.ones(n_rows) if weights is None else weights, counted, raters, tasks)

    @property
    def clusters(self) -> Array | None:
        """Each row's rater or else its task. None if the units are the voters."""
        return self.tasks if self.raters is None else self.raters

    @property
    def crossed(self) -> bool:
        return self.raters is not None and self.tasks is not None

    def one_way(self) -> tuple[Self, Self, Self]:
        """Crossed units by raters alone, by tasks alone, and by *cells*: one rater on one task."""
        assert self.raters is not None and self.tasks is not None
        cells = combined_codes(self.raters, self.tasks)
        # Numbered at random, so that cells which are pooled by their numbers share nothing.
        cells = np.random.default_rng(0).permutation(cells.max() + 1)[cells]
        return (
            replace(self, tasks=None),
            replace(self, raters=None),
            replace(self, raters=cells, tasks=None),
        )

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
        raters, tasks = _renumbered(self.raters, chosen), _renumbered(self.tasks, chosen)
        return replace(self, weights=self.weights[chosen], raters=raters, tasks=tasks)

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
        """The weight of each row once as many units as there are have been drawn again.

        Crossed raters and tasks are drawn apart, and a row counts as often as both were drawn:
        the pigeonhole bootstrap (Owen, 2007). A draw that leaves no row is made again.
        """
        if self.clusters is None:
            return self.importance * _draw(self.voters, rng)
        weights = self.weights
        for codes in self.raters, self.tasks:
            if codes is not None:
                weights = weights * _draw(np.ones(codes.max() + 1), rng)[codes]
        return weights if weights.any() else self.resample(rng)


def _renumbered(codes: Array | None, rows: Array) -> Array | None:
    return None if codes is None else np.unique(codes[rows], return_inverse=True)[1]


def _draw(counts: Array, rng: np.random.Generator) -> Array:
    """How often each kind comes up in a draw with replacement, as large as `counts` in all."""
    return rng.multinomial(int(counts.sum()), counts / counts.sum())
