"""Cycles and other breaches of transitivity in a matrix of majority margins."""

import numpy as np

from .._typing import Array


def count_cycles(arcs: Array) -> int:
    """The cycles of three in a boolean adjacency matrix with no arc both ways."""
    matrix = arcs.astype(np.float32)
    return int(((matrix @ matrix) * matrix.T).sum(dtype=float)) // 3


def find_breach(margins: Array, strict: bool) -> tuple[int, ...] | None:
    """Items whose margins show that the majority relation is not transitive.

    Three items (i, j, k) mean that i is at least level with j, and j with k, but k beats i.
    Two items are level, which only the `strict` form forbids. A cycle with wide margins is
    preferred, since it outlasts the most trimming.
    """
    wins = margins > 0
    if (cycle := _triangle(wins, wins)) is not None:
        for least in np.quantile(margins[wins], [0.05, 0.15, 0.3, 0.5, 0.7]):
            if (wider := _triangle(margins > least, margins > least)) is None:
                break
            cycle = wider
        return cycle
    level = np.argwhere(np.triu(margins == 0, 1))
    if not len(level):
        return None
    return _triangle(margins >= 0, wins) or (tuple(level[0].tolist()) if strict else None)


def find_strong_breach(margins: Array, slack: float) -> tuple[int, ...] | None:
    """Items (i, j, k) in majority order where i beats k by less than i beats j or j beats k."""
    for j, from_j in enumerate(margins):
        above, below = np.flatnonzero(from_j < 0), np.flatnonzero(from_j > 0)
        needed = np.maximum(margins[above, j, None], from_j[below])
        short = np.argwhere(margins[np.ix_(above, below)] < needed - slack)
        if len(short):
            return int(above[short[0, 0]]), j, int(below[short[0, 1]])
    return None


def _triangle(steps: Array, closing: Array) -> tuple[int, ...] | None:
    """Some (i, j, k) with steps i-j and j-k and a closing arc k-i."""
    matrix = steps.astype(np.float32)
    found = (matrix @ matrix > 0) & closing.T
    if not found.any():
        return None
    i, k = divmod(int(found.argmax()), len(found))
    return i, int(np.argmax(steps[i] & steps[:, k])), k
