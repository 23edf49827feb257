"""The table of metrics: all that the rest of the package knows about any one of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._typing import Array
from . import _distances as kernels
from ._distances import Kernel
from ._ranks import BLOCK_CELLS, blocks


@dataclass(frozen=True)
class Metric:
    """A distance between rankings.

    The kernels return whole *raw* values, of which `largest_raw(n_items)` is the largest.
    The distance is raw / unit, with a square root of raw first if `root`.
    """

    summary: Literal["pairs", "positions", "rows"]
    largest_raw: Callable[[int], int]
    paired: Kernel
    cross_tile: Kernel
    unit: int = 1
    root: bool = False
    allows_ties: bool = False

    def distance(self, raw: Array | int) -> Array:
        return np.divide(np.sqrt(raw) if self.root else raw, self.unit)

    def max_distance(self, n_items: int) -> float:
        return float(self.distance(self.largest_raw(n_items)))

    def swap_distance(self, n_items: int) -> float:
        """The distance that one swap of neighbours makes, as a share of the largest."""
        raw = self.paired(*np.array([[[0], [2]], [[2], [0]]], dtype=np.uint8))
        return float(self.distance(raw[0])) / self.max_distance(n_items)

    def cross(self, A: Array, B: Array) -> Array:
        """Raw values between all columns of two item-major blocks, computed in tiles."""
        tile_rows = min(A.shape[1], max(256, BLOCK_CELLS // B.size))
        tiles = [
            [
                self.cross_tile(A[:, rows], B[:, columns])
                for columns in blocks(B.shape[1], len(A) * max(tile_rows, 4), 2 * BLOCK_CELLS)
            ]
            for rows in blocks(A.shape[1], 1, tile_rows)
        ]
        return tiles[0][0] if len(tiles) == len(tiles[0]) == 1 else np.block(tiles)


METRICS = {
    "kendall": Metric(
        "pairs",
        lambda n: n * (n - 1),
        kernels.kendall,
        kernels.kendall_cross,
        unit=2,
        allows_ties=True,
    ),
    "footrule": Metric(
        "positions",
        lambda n: 2 * (n * n // 2),
        kernels.footrule,
        kernels.broadcast(kernels.footrule),
        unit=2,
        allows_ties=True,
    ),
    "hamming": Metric(
        "positions", lambda n: n, kernels.hamming, kernels.broadcast(kernels.hamming)
    ),
    "spearman": Metric(
        "rows",
        lambda n: 4 * n * (n * n - 1) // 3,
        kernels.spearman,
        kernels.spearman_cross,
        unit=2,
        root=True,
        allows_ties=True,
    ),
    "cayley": Metric("rows", lambda n: n - 1, *kernels.composed(kernels.transpositions)),
    "ulam": Metric("rows", lambda n: n - 1, *kernels.composed(kernels.moves)),
}
