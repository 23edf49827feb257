"""The metrics: all that the rest of the package knows about any one of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from .._typing import Array
from . import _distances as kernels
from ._ranks import BLOCK_CELLS, blocks


@dataclass(frozen=True)
class Metric(ABC):
    """A distance between rankings. Its fields are its parameters, and are pickled.

    The kernels take item-major doubled ranks and return whole *raw* values. The distance is
    raw / unit, with a square root of raw first if `root`.
    """

    name: ClassVar[str]
    # What the distance is a sum over, which decides the summaries that can serve it.
    sums_over: ClassVar[Literal["pairs", "items"] | None] = None
    allows_ties: ClassVar[bool] = False
    unit: ClassVar[int] = 1
    root: ClassVar[bool] = False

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
        tile_rows = min(A.shape[1], max(256, BLOCK_CELLS // B.size))
        tiles = [
            [
                self.cross_tile(A[:, rows], B[:, columns])
                for columns in blocks(B.shape[1], len(A) * max(tile_rows, 4), 2 * BLOCK_CELLS)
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


class Kendall(Metric):
    """The pairs of items in opposite order. A pair that only one ranking ties counts half."""

    name = "kendall"
    sums_over = "pairs"
    allows_ties = True
    unit = 2

    def largest_raw(self, n_items: int) -> int:
        return n_items * (n_items - 1)

    def paired(self, A: Array, B: Array) -> Array:
        return kernels.kendall(A, B)

    def cross_tile(self, A: Array, B: Array) -> Array:
        return kernels.kendall_cross(A, B)


class Footrule(Metric):
    """The sum of the differences of mid-ranks."""

    name = "footrule"
    sums_over = "items"
    allows_ties = True
    unit = 2

    def largest_raw(self, n_items: int) -> int:
        return 2 * (n_items * n_items // 2)

    def paired(self, A: Array, B: Array) -> Array:
        return kernels.footrule(A, B)


class Hamming(Metric):
    """The items in different places."""

    name = "hamming"
    sums_over = "items"

    def largest_raw(self, n_items: int) -> int:
        return n_items

    def paired(self, A: Array, B: Array) -> Array:
        return kernels.hamming(A, B)


class Spearman(Metric):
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


class _EditDistance(Metric):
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


METRICS: dict[str, Metric] = {
    metric.name: metric
    for metric in (Kendall(), Footrule(), Hamming(), Spearman(), Cayley(), Ulam())
}
