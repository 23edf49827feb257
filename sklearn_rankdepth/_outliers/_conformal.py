"""Leave-one-out depths and conformal p-values."""

from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._backend import (
    RowSummary,
    Rule,
    Sample,
    Summary,
    as_dense,
    blocks,
    compact,
    dense_blocks,
    distinct,
    doubled_ranks,
    kendall_distances,
    row_cells,
    summarise,
)
from .._typing import Array, Rows
from ._mahalanobis import Ellipsoid, Moments, directions, trust, unit_vector

# Scores this close count as equal, which can only raise a p-value.
_NEAR_EQUAL = 1e-11
# Newcomers of similar score share the members that are in doubt, this many at a time.
_NEWCOMERS_AT_ONCE = 64


@dataclass(eq=False)
class Calibration:
    """The training rankings, in compact form.

    Fitted detectors pickle this class, so its name and fields are a storage format.
    """

    rows: Rows
    weights: Array

    @classmethod
    def of(cls, sample: Sample, rule: Rule) -> Self:
        return cls(compact(sample.X, rule.unranked), sample.row_weights())

    def loo_depth(self, summary: Summary, n_jobs: int | None, verbose: int) -> Array:
        members = Sample(self.rows, None, n_jobs, verbose)
        depth = members.score(summary, partial(summary.depth, leave_out=1))
        # A row of no weight was never in the sample.
        if len(absent := np.flatnonzero(self.weights == 0)):
            depth[absent] = Sample(self.rows[absent]).depth(summary)
        return depth

    def training_pvalues(self, summary: Summary, n_jobs: int | None, verbose: int) -> Array:
        """Each training ranking's p-value, as a newcomer to all the others."""
        if isinstance(summary, Ellipsoid):
            # Depths in the whole sample treat all its members alike, as `_RefitEllipsoid` does.
            scores = Sample(self.rows, None, n_jobs, verbose).depth(summary)
        else:
            others = summary.weight - 1
            rounded = replace(summary.rule, locality=_neighbours(summary, others) / others)
            scores = self.loo_depth(replace(summary, rule=rounded), n_jobs, verbose)
        order = np.argsort(scores)
        at_most = np.cumsum(self.weights[order])
        pvalues = at_most[np.searchsorted(scores[order], scores, "right") - 1] / at_most[-1]
        if len(absent := np.flatnonzero(self.weights == 0)):
            pvalues[absent] = self.pvalues(summary, Sample(self.rows[absent]))
        return pvalues

    def pvalues(self, summary: Summary, new: Sample) -> Array:
        """Full conformal p-values.

        The newcomer joins the sample, every member is scored against all the others, and the
        p-value is the share that is no deeper than the newcomer. The scores are symmetric in
        the members, so the level is exact at any sample size.
        """
        rows, weights, _ = distinct(self.rows[self.weights > 0], self.weights[self.weights > 0])
        counter: Any = _Refit if summary.rule.skips_pairs else _Update
        if isinstance(summary, Ellipsoid):
            counter = _RefitEllipsoid
        count = counter(summary, Sample(rows, weights, new.n_jobs, new.verbose))
        return (1 + new.map(count, count.row_cost, "Testing")) / (summary.weight + 1)


def _neighbours(summary: Summary, n_others: float) -> int:
    """P-values round the neighbourhood up to whole rankings."""
    return max(1, ceil(summary.rule.locality * n_others - 1e-9))


class _Update:
    """Counts the members that are no deeper than a newcomer, without scoring them again.

    A member's score is its total distance to its k nearest others (all of them, for plain
    depth). A newcomer at distance d makes that min(total of k, total of k - 1 plus d).
    """

    def __init__(self, summary: Summary, members: Sample) -> None:
        self.summary = summary
        self.row_cost = summary.row_cost + 8 * members.X.size
        self.size = _neighbours(summary, summary.weight)
        # A member is its own nearest neighbour, so k - 1 others make k with itself.
        fewer = members.score(summary, partial(self._totals, size=self.size))
        self.ceiling = np.full(len(fewer), np.inf)
        if self.size < summary.weight:
            self.ceiling = members.score(summary, partial(self._totals, size=self.size + 1))
        order = np.argsort(fewer)
        self.fewer, self.ceiling = fewer[order], self.ceiling[order]
        self.rows, self.weights = members.X[order], members.weights[order]
        self.from_here = np.append(np.cumsum(self.weights[::-1])[::-1], 0)

    def _totals(self, X: Rows, size: int) -> Array:
        """Total distance to the nearest `size` members, in units of the largest distance."""
        if isinstance(self.summary, RowSummary):
            total, full, _ = self.summary.nearest_totals(X, size)
            return total / full
        return (1 - self.summary.depth(X)) * size

    def __call__(self, X: Rows) -> Array:
        scores = self._totals(X, self.size) - _NEAR_EQUAL * self.size
        counts = np.empty(len(scores))
        order = np.argsort(scores)
        for part in blocks(len(scores), 1, _NEWCOMERS_AT_ONCE):
            chosen = order[part]
            score = scores[chosen, None]
            # The newcomer adds between 0 and 1, so only members in that range are in doubt.
            low, high = np.searchsorted(self.fewer, [score[0, 0] - 1, score[-1, 0]])
            counts[chosen] = self.from_here[high]
            for window in blocks(high - low, _NEWCOMERS_AT_ONCE + row_cells(self.rows)):
                near = slice(low + window.start, low + window.stop)
                joined = self.fewer[near] + self._distances(X[chosen], self.rows[near])
                no_deeper = np.minimum(joined, self.ceiling[near]) >= score
                counts[chosen] += no_deeper @ self.weights[near]
        return counts

    def _distances(self, newcomers: Rows, members: Rows) -> Array:
        """Between all rows of the two, as a share of the largest distance."""
        metric = self.summary.rule.metric
        if metric.sums_over == "pairs" and sparse.issparse(members):
            raw = kendall_distances(newcomers, members)
        elif sparse.issparse(members):
            parts = [self._distances(newcomers, block) for _, block in dense_blocks(members)]
            return np.hstack(parts)
        else:
            raw = metric.cross(doubled_ranks(newcomers), doubled_ranks(members))
        return metric.distance(raw) / self.summary.max_distance


@dataclass
class _Refit:
    """The same count by scoring every member again, as a mean over compared pairs needs."""

    summary: Summary
    members: Sample

    @property
    def row_cost(self) -> int:
        return self.summary.row_cost * self.members.n_rows

    def __call__(self, X: Rows) -> Array:
        newcomers, _, inverse = distinct(compact(X, self.summary.rule.unranked))
        counts = np.empty(newcomers.shape[0])
        for k, depth in enumerate(self.summary.depth(newcomers)):
            joined = self.summary.merge(summarise(self.summary.rule, newcomers[k : k + 1]))
            scores = Sample(self.members.X).score(joined, partial(joined.depth, leave_out=1))
            counts[k] = self.members.weights @ (scores <= depth + _NEAR_EQUAL)
        return counts[inverse]


class _RefitEllipsoid:
    """The same count under Mahalanobis depth, which is fitted again with each newcomer in it."""

    def __init__(self, ellipsoid: Ellipsoid, members: Sample) -> None:
        self.rule, self.weights = ellipsoid.rule, members.weights
        self.points = directions(as_dense(members.X), self.rule.unranked)
        self.row_cost = ellipsoid.row_cost * members.n_rows

    def __call__(self, X: Rows) -> Array:
        newcomers, _, inverse = distinct(compact(X, self.rule.unranked))
        points = directions(as_dense(newcomers), self.rule.unranked)
        return np.array([self._count(point) for point in points.T])[inverse]

    def _count(self, newcomer: Array) -> float:
        points, weights = np.column_stack([self.points, newcomer]), np.append(self.weights, 1)
        size = weights.sum()
        axis = unit_vector(points @ weights, size)
        moments = Moments.of(points, weights * trust(points, axis))
        depth = Ellipsoid.of(moments, axis, self.rule, size, True, size).depth_of_points(points)
        return self.weights @ (depth[:-1] <= depth[-1] + _NEAR_EQUAL)
