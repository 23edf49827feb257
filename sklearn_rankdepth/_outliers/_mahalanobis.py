"""Mahalanobis depth (Zuo and Serfling, 2000) of rankings, each taken as a direction.

Centre a ranking's ranks and scale them to length 1, so that the length of a ballot does not count.
Its depth is 1 / (1 + d²), where d is its Mahalanobis distance from the sample's mean. Rankings
that oppose the mean get little weight in the covariance, so a contrary bloc can't mask itself.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from .._backend import (
    TINY,
    TOLERANCE,
    Rule,
    Sample,
    dense_blocks,
    divide,
    doubled_ranks,
    is_whole,
    merge_all,
    ranked_mask,
    snap,
)
from .._typing import Array, Rows
from .._validation import check_total_weight

# A ranking costs the square of the items, and the fit their cube.
MAX_ITEMS = 2000
# The covariance is drawn at least this far towards a sphere, and further in a small sample.
_LEAST_SHRINKAGE = 0.1


def directions(X: Array, unranked: str) -> Array:
    """[item, ranking]: centred ranks of length 1, higher for a better place.

    An item that is not compared is at 0, as are all the items of a row that orders nothing.
    """
    ranks, ranked = doubled_ranks(X), ranked_mask(X, unranked)
    if ranked is None:
        centred = (len(ranks) - 1.0) - ranks
    else:
        centred = (ranked.sum(axis=0) - 1.0 - ranks) * ranked
    lengths = np.sqrt(np.einsum("ik,ik->k", centred, centred))
    return centred / np.maximum(lengths, TINY)


def trust(points: Array, axis: Array) -> Array:
    """From 1 for a ranking that points along `axis`, to 0 for its reverse."""
    return ((1 + axis @ points) / 2) ** 2


def unit_vector(vector: Array, weight: float) -> Array:
    """The direction of a sum of this `weight`, or zeros if its terms cancel."""
    length = np.linalg.norm(vector)
    return vector / length if length > TOLERANCE * weight else np.zeros(len(vector))


class Moments(NamedTuple):
    """Weighted sums of the rankings' directions, and of their products."""

    weight: float
    sums: Array
    products: Array

    @classmethod
    def of(cls, points: Array, weights: Array) -> Self:
        return cls(float(weights.sum()), points @ weights, (points * weights) @ points.T)

    def merge(self, other: "Moments") -> "Moments":
        weight = self.weight + other.weight
        return Moments(weight, self.sums + other.sums, self.products + other.products)


@dataclass(eq=False)
class Ellipsoid:
    """A fitted mean and covariance. It gives depths and their reasons, as a `Summary` does.

    Fitted detectors pickle this class, so its name and fields are a storage format.
    """

    rule: Rule
    weight: float  # of the whole sample
    whole: bool  # whether the weights are counts
    axis: Array  # the direction of the plain mean
    trusted_weight: float
    shrinkage: float
    mean: Array
    precision: Array  # the inverse of the shrunk covariance

    block_rows = 0

    @classmethod
    def fit(cls, sample: Sample, rule: Rule) -> Self:
        """Two passes: one for the mean, and one for the moments under the trust that it gives."""
        cost = sample.n_items**2
        first_pass = partial(_sums, rule.unranked)
        sums, (weight, n_rows, inexact) = sample.fold(first_pass, cost=cost, label="Summarising")
        check_total_weight(weight)
        axis = unit_vector(sums, weight)
        moments = sample.fold(partial(_moments, rule.unranked, axis), cost=cost, label="Weighting")
        whole = not inexact and weight < 2**53
        return cls.of(moments, axis, rule, float(weight), whole, weight if whole else n_rows)

    @classmethod
    def of(
        cls, moments: Moments, axis: Array, rule: Rule, weight: float, whole: bool, n_voters: float
    ) -> Self:
        n_items = len(axis)
        mean = moments.sums / moments.weight
        covariance = moments.products / moments.weight - np.outer(mean, mean)
        # Unanimous rankings vary as if one voter had swapped two neighbours.
        one_swap = 24 / (n_items**3 - n_items)
        variance = max(covariance.trace(), one_swap / n_voters) / (n_items - 1)
        shrinkage = _LEAST_SHRINKAGE + (1 - _LEAST_SHRINKAGE) * n_items / (n_items + n_voters)
        shrunk = (1 - shrinkage) * covariance + shrinkage * variance * np.eye(n_items)
        precision = np.linalg.inv(shrunk)
        return cls(rule, weight, whole, axis, moments.weight, shrinkage, mean, precision)

    @property
    def row_cost(self) -> int:
        return len(self.mean) ** 2

    def depth(self, X: Rows, leave_out: int = 0) -> Array:
        """Depth in (0, 1]. With `leave_out=1`, that of the sample's own rows in the rest."""
        parts = (directions(block, self.rule.unranked) for _, block in dense_blocks(X))
        return np.concatenate([self.depth_of_points(points, leave_out) for points in parts])

    def depth_of_points(self, points: Array, leave_out: int = 0) -> Array:
        residuals = points - self.mean[:, None]
        squares = np.einsum("ik,ik->k", residuals, self.precision @ residuals)
        if leave_out:
            # Without a ranking, the mean moves away from it, and the covariance narrows along it
            # (Sherman and Morrison). The trust in the others and the shrinkage stay as they are.
            own = trust(points, self.axis)
            own_to_rest = divide(own, self.trusted_weight - own)
            narrowing = 1 - (1 - self.shrinkage) * own_to_rest * squares
            squares = (1 + own_to_rest) ** 2 * squares / np.maximum(narrowing, TOLERANCE)
        return snap(1 / (1 + squares))

    def costs(self, ranking: Array) -> tuple[Array, None]:
        """One minus the depth of a ranking, split by item in proportion to the terms of d²."""
        residual = directions(ranking[None], self.rule.unranked)[:, 0] - self.mean
        terms = residual * (self.precision @ residual)
        return terms / (1 + terms.sum()), None


def _sums(unranked: str, X: Rows, weights: Array | None) -> list[Array]:
    weights = np.ones(X.shape[0]) if weights is None else weights
    sums = merge_all(directions(block, unranked) @ weights[rows] for rows, block in dense_blocks(X))
    return [sums, np.array([weights.sum(), np.count_nonzero(weights), not is_whole(weights)])]


def _moments(unranked: str, axis: Array, X: Rows, weights: Array | None) -> Moments:
    def of_block(rows: slice, block: Array) -> Moments:
        points = directions(block, unranked)
        return Moments.of(points, trust(points, axis) * (1 if weights is None else weights[rows]))

    return merge_all(of_block(*one) for one in dense_blocks(X))
