"""The metrics, and the `Rule` that makes a depth of one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any, ClassVar, Literal, Self

import numpy as np

from .._typing import Array
from .._utils import check_memory
from . import _distances as kernels
from ._blocks import BLOCK_CELLS, blocks
from ._cells import MANY_ITEMS
from ._concordance import kendall_distances, tally_columns
from ._exact import on_grid, snap

# RBO's weights add up to less than 1, and are held as multiples of one over this.
_RBO_SCALE = 2**52
# Nanoseconds towards one Kendall distance: for a pair of items in a product of matrices, for making
# that pair's cell in one row, and for an item when the rankings are sorted instead.
_MULTIPLIED_PAIR, _PREPARED_PAIR, _SORTED_ITEM = 0.03, 2, 40
# A tile has this many rows if it can, so that a product of matrices runs at full speed. Even with
# one row, a kernel holds a few copies of the columns.
_TILE_ROWS, _WORKING_COPIES = 256, 4


@dataclass(frozen=True)
class Metric:
    """What `metric=` takes besides a name. Its fields are its parameters, and are pickled."""

    def _distance(self) -> "Distance":
        raise NotImplementedError


class Distance(Metric, ABC):
    """A metric with its kernels.

    The kernels take item-major doubled ranks and return whole *raw* values. The distance is
    raw / unit, with a square root of raw first if `root`.
    """

    name: ClassVar[str]
    # What the distance is a sum over, which decides the summaries that can serve it.
    sums_over: ClassVar[Literal["pairs", "items"] | None] = None
    allows_ties: ClassVar[bool] = False
    exact: ClassVar[bool] = True  # False if the raw values are rounded
    unit: ClassVar[int] = 1
    root: ClassVar[bool] = False

    def _distance(self) -> Self:
        return self

    @abstractmethod
    def largest_raw(self, n_items: int) -> int:
        """The raw value of the two most distant rankings."""

    @abstractmethod
    def paired(self, A: Array, B: Array) -> Array:
        """Raw values between the columns of `A` and of `B`, one by one."""

    def cross_tile(self, A: Array, B: Array) -> Array:
        """Raw values between all columns of two small blocks."""
        return self.paired(A[:, :, None], B[:, None, :])

    def cross(self, A: Array, B: Array) -> Array:
        """Raw values between all columns of two blocks, computed in tiles."""
        tile_rows = min(A.shape[1], max(_TILE_ROWS, BLOCK_CELLS // B.size))
        tiles = [
            [
                self.cross_tile(A[:, rows], B[:, columns])
                for columns in blocks(
                    B.shape[1], len(A) * max(tile_rows, _WORKING_COPIES), 2 * BLOCK_CELLS
                )
            ]
            for rows in blocks(A.shape[1], 1, tile_rows)
        ]
        return tiles[0][0] if len(tiles) == len(tiles[0]) == 1 else np.block(tiles)

    def distance(self, raw: Array | int) -> Array:
        return np.divide(np.sqrt(raw) if self.root else raw, self.unit)

    def max_distance(self, n_items: int) -> float:
        return float(self.distance(self.largest_raw(n_items)))

    def swap_distance(self, n_items: int) -> float:
        """The distance that one swap of neighbours makes, as a share of the largest."""
        raw = self.paired(*np.array([[[0], [2]], [[2], [0]]], dtype=np.uint8))
        return float(self.distance(raw[0])) / self.max_distance(n_items)


class Kendall(Distance):
    """The pairs of items in opposite order. A pair that only one ranking ties counts half."""

    name = "kendall"
    sums_over = "pairs"
    allows_ties = True
    unit = 2

    def largest_raw(self, n_items: int) -> int:
        return n_items * (n_items - 1)

    def paired(self, A: Array, B: Array) -> Array:
        if len(A) < MANY_ITEMS:
            return kernels.kendall(A, B)
        tally = tally_columns(A, B)
        return 2 * tally.discordant + tally.tied_in_one

    def cross(self, A: Array, B: Array) -> Array:
        n_items, n_rows = len(A), min(A.shape[1], B.shape[1])
        by_product = n_items**2 * (_MULTIPLIED_PAIR + _PREPARED_PAIR / n_rows)
        if n_items >= MANY_ITEMS and by_product > n_items * _SORTED_ITEM:
            return kendall_distances(A.T, B.T)
        return super().cross(A, B)

    def cross_tile(self, A: Array, B: Array) -> Array:
        return kernels.kendall_cross(A, B)


class ItemMetric(Distance):
    """A sum over the items of how much the scores of their places differ, or of whether they do.

    All else follows from `place_scores`, which must rise or fall with the place.
    """

    sums_over = "items"
    by_difference: ClassVar[bool] = True

    @abstractmethod
    def place_scores(self, start: Array, stop: Array, n_items: int) -> Array:
        """The whole-number score of an item that shares the places `start` to `stop - 1`.

        Places count from 0.
        """

    def largest_raw(self, n_items: int) -> int:
        scores = self._strict_scores(n_items)[:, None]
        return int(self._between(scores, scores[::-1])[0])

    def paired(self, A: Array, B: Array) -> Array:
        return self._between(self._scores(A), self._scores(B))

    def cross_tile(self, A: Array, B: Array) -> Array:
        return self._between(self._scores(A)[:, :, None], self._scores(B)[:, None, :])

    def swap_distance(self, n_items: int) -> float:
        # The mean over the places at which the swap may be. It moves two items.
        scores = self._strict_scores(n_items)[:, None]
        one_item = float(self._between(scores[:-1], scores[1:])[0]) / (n_items - 1)
        return 2 * one_item / self.largest_raw(n_items)

    def _between(self, first: Array, second: Array) -> Array:
        return (kernels.footrule if self.by_difference else kernels.hamming)(first, second)

    def _strict_scores(self, n_items: int) -> Array:
        return self.place_scores(np.arange(n_items), np.arange(1, n_items + 1), n_items)

    def _scores(self, doubled: Array) -> Array:
        n_items, doubled = len(doubled), doubled.astype(np.int64)
        slots = doubled + 2 * n_items * np.arange(doubled.shape[1])
        tie_sizes = np.bincount(slots.ravel())[slots]
        start = (doubled + 1 - tie_sizes) // 2
        return self.place_scores(start, start + tie_sizes, n_items)


class MidRankMetric(ItemMetric):
    """An item's score is its doubled mid-rank, so that a table of those can summarise a sample."""

    def place_scores(self, start: Array, stop: Array, n_items: int) -> Array:
        return start + stop - 1

    def _scores(self, doubled: Array) -> Array:
        return doubled


class Footrule(MidRankMetric):
    """The sum of the differences of mid-ranks."""

    name = "footrule"
    allows_ties = True
    unit = 2

    def largest_raw(self, n_items: int) -> int:
        return 2 * (n_items * n_items // 2)


class Hamming(MidRankMetric):
    """The items in different places."""

    name = "hamming"
    by_difference = False

    def largest_raw(self, n_items: int) -> int:
        return n_items


@dataclass(frozen=True)
class Overlap(ItemMetric):
    """Half the sum of the differences between the weights of each item's places. See `RBO`."""

    p: float = 0.9

    name = "rbo"
    allows_ties = True
    exact = False
    unit = 2 * _RBO_SCALE

    def place_scores(self, start: Array, stop: Array, n_items: int) -> Array:
        from_here = _rbo_weight_from(self.p, n_items)
        return on_grid((from_here[start] - from_here[stop]) / (stop - start), _RBO_SCALE)

    def distance(self, raw: Array | int) -> Array:
        return snap(super().distance(raw))


@dataclass(frozen=True)
class RBO(Metric):
    """One minus rank-biased overlap: a distance that weighs the top of a ranking most.

    The overlap of two rankings at depth d is the share of their first d items that they have
    in common. Rank-biased overlap is its mean over all depths, with the weight
    ``(1 - p) * p ** (d - 1)``. Pass an instance as `metric`; ``metric="rbo"`` means ``RBO()``.

    Parameters
    ----------
    p : float in (0, 1), default=0.9
        How far down the comparison reaches: the mean depth is ``1 / (1 - p)``. At 0.9 the
        first ten places carry 86% of the weight, and at 0.98 the first fifty do.

    Notes
    -----
    Place m carries the weight g(m), the sum of ``(1 - p) * p ** (d - 1) / d`` over the depths d
    from m to the number of items. The distance is half the sum, over the items, of the
    difference between an item's weights in the two rankings. Tied items get the mean weight of
    the places that they share, and so do the items that a top-k list leaves unranked. For strict
    rankings this is exactly one minus rank-biased overlap. With ties, a ranking is still at
    distance 0 from itself, and no two are farther apart than a ranking and its reverse.

    References
    ----------
    - W. Webber, A. Moffat and J. Zobel (2010). A similarity measure for indefinite rankings.
      ACM Transactions on Information Systems 28(4).

    Examples
    --------
    A swap at the top costs more than one at the bottom.

    >>> from sklearn_rankdepth.metrics import RBO, paired_distances
    >>> paired_distances([[2, 1, 3, 4], [1, 2, 4, 3]], [1, 2, 3, 4], metric=RBO(p=0.5)).round(3)
    array([0.5  , 0.042])
    """

    p: float = 0.9

    def __post_init__(self) -> None:
        if not isinstance(self.p, Real) or not 0 < float(self.p) < 1:
            raise ValueError(f"p must be a number in (0, 1); got {self.p!r}.")

    def _distance(self) -> Overlap:
        return Overlap(float(self.p))


@lru_cache(maxsize=4)
def _rbo_weight_from(p: float, n_items: int) -> Array:
    """[m]: the weight of all places from m on, counted from 0."""
    check_memory(40 * n_items, f"The weights of {n_items:,} places", "Use fewer items.")
    depths = np.arange(n_items, 0, -1)
    with np.errstate(under="ignore"):
        by_place = np.cumsum((1 - p) * p ** (depths - 1) / depths)
    return np.append(np.cumsum(by_place)[::-1], 0.0)


class Spearman(Distance):
    """The Euclidean distance between mid-ranks."""

    name = "spearman"
    allows_ties = True
    unit = 2
    root = True

    def largest_raw(self, n_items: int) -> int:
        return 4 * n_items * (n_items * n_items - 1) // 3

    def paired(self, A: Array, B: Array) -> Array:
        return kernels.spearman(A, B)

    def cross_tile(self, A: Array, B: Array) -> Array:
        return kernels.spearman_cross(A, B)


class _EditDistance(Distance):
    """The fewest edits that sort B's ranks, read in A's order."""

    @abstractmethod
    def edits(self, permutations: Array) -> Array:
        """The edits that sort each permutation, which lies along the first axis."""

    def largest_raw(self, n_items: int) -> int:
        return n_items - 1

    def paired(self, A: Array, B: Array) -> Array:
        return self.edits(np.take_along_axis(B >> 1, np.argsort(A, axis=0), axis=0))

    def cross_tile(self, A: Array, B: Array) -> Array:
        return self.edits((B >> 1)[np.argsort(A, axis=0)])


class Cayley(_EditDistance):
    """The fewest swaps of any two items."""

    name = "cayley"

    def edits(self, permutations: Array) -> Array:
        return kernels.transpositions(permutations)


class Ulam(_EditDistance):
    """The fewest items to pull out and put back."""

    name = "ulam"

    def edits(self, permutations: Array) -> Array:
        return kernels.moves(permutations)


METRICS: dict[str, Distance] = {
    metric.name: metric
    for metric in (Kendall(), Footrule(), Hamming(), Spearman(), Cayley(), Ulam(), Overlap())
}


@dataclass(frozen=True)
class Rule:
    """A definition of depth. Fitted estimators pickle it, so a new field needs a default."""

    metric: Distance = METRICS["kendall"]
    unranked: str = "raise"
    locality: float = 1.0
    max_reference: int | None = None
    ties: str = "half"  # "ignore" only under Kendall, with a locality of 1

    @property
    def skips_pairs(self) -> bool:
        """Whether depth is a mean over some pairs of items, not a mean distance to rows."""
        return "ignore" in (self.unranked, self.ties)

    def __setstate__(self, state: dict[str, Any]) -> None:
        metric = state["metric"]  # Format 1 stored its name.
        vars(self).update(state, metric=METRICS[metric] if isinstance(metric, str) else metric)
