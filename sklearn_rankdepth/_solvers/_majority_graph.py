"""The graph of who beats whom: its strong components, its cycles, and breaches of transitivity."""

from collections import defaultdict
from functools import reduce
from heapq import heappop, heappush
from operator import or_

import numpy as np

from .._backend import CACHE_CELLS, best_first, blocks
from .._typing import Array
from .._utils import progress
from ._margins import Margins

# Above this many items, counting bits is faster than multiplying matrices.
_MATRIX_PRODUCT_ITEMS = 1500
# A block of margins has at least this many rows, to pay for gathering its columns.
_LEAST_ROWS = 32
# A cycle with wider margins is sought above each of these quantiles of the margins, in turn.
_WIDER = (0.05, 0.15, 0.3, 0.5, 0.7)


def count_cycles(arcs: Array) -> int:
    """The cycles of three in a boolean adjacency matrix with no arc both ways."""
    if len(arcs) > _MATRIX_PRODUCT_ITEMS:
        return _count_cycles_by_bits(arcs)
    matrix = arcs.astype(np.float32)
    return int(((matrix @ matrix) * matrix.T).sum(dtype=float)) // 3


def _count_cycles_by_bits(arcs: Array) -> int:
    """With the items in order of wins, count each cycle at the arc up to its first item.

    The work follows the number of arcs that point upwards, which are few where people agree.
    """
    order = best_first(arcs.sum(axis=1))
    arcs = arcs.take(order, axis=0).take(order, axis=1)
    beats_below, beaten_by = _words(np.triu(arcs)), _words(arcs.T)
    count = 0
    for item in range(len(arcs)):
        closers, below = item + np.flatnonzero(arcs[item:, item]), slice(item // 64, None)
        count += int(np.bitwise_count(beaten_by[closers, below] & beats_below[item, below]).sum())
    return count


def _words(flags: Array) -> Array:
    """Each row as 64-bit words."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)


def find_breach(margins: Array, strict: bool) -> tuple[int, ...] | None:
    """Items whose margins show that the majority relation is not transitive.

    Three items (i, j, k) mean that i is at least level with j, and j with k, but k beats i.
    Two items are level, which only the `strict` form forbids. A cycle with wide margins is
    preferred, since it outlasts the most trimming.
    """
    wins = margins > 0
    if (cycle := _triangle(wins, wins)) is not None:
        for least in np.quantile(margins[wins], _WIDER):
            if (wider := _triangle(margins > least, margins > least)) is None:
                break
            cycle = wider
        return cycle
    level = np.triu(margins == 0, 1)
    if not level.any():
        return None
    if (chain := _triangle(margins >= 0, wins)) is not None:
        return chain
    return divmod(int(level.argmax()), len(level)) if strict else None


def find_strong_breach(margins: Array, slack: float) -> tuple[int, ...] | None:
    """Items (i, j, k) in majority order where i beats k by less than i beats j or j beats k.

    The majority relation must be a strict order. Without a breach, margins in that order grow
    along each row and up each column, which shows the middle items j in n² steps.
    """
    order = np.argsort(-(margins > 0).sum(axis=1))
    ordered = margins.take(order, axis=0).take(order, axis=1)
    upper = np.triu(np.ones(margins.shape, dtype=bool), 1)
    least_to_the_right = np.minimum.accumulate(ordered[:, ::-1], axis=1)[:, ::-1]
    in_middle = (upper & (least_to_the_right < ordered - slack)).any(axis=0)
    del least_to_the_right
    in_middle |= (upper & (np.minimum.accumulate(ordered, axis=0) < ordered - slack)).any(axis=1)
    if not in_middle.any():
        return None
    j = int(order[in_middle].min())
    above, below = np.flatnonzero(margins[j] < 0), np.flatnonzero(margins[j] > 0)
    needed = np.maximum(margins[above, j, None], margins[j, below])
    short = margins[np.ix_(above, below)] < needed - slack
    i, k = divmod(int(short.argmax()), len(below))
    return int(above[i]), j, int(below[k])


def _triangle(steps: Array, closing: Array) -> tuple[int, ...] | None:
    """Some (i, j, k) with steps i-j and j-k and a closing arc k-i."""
    # There is none if no step leads up some scale and every closing arc leads down it.
    scale = closing.sum(axis=1)
    upwards = scale[:, None] < scale
    if not (steps & upwards).any() and not (closing & ~upwards.T).any():
        return None
    matrix = steps.astype(np.float32)
    for rows in blocks(len(matrix), len(matrix)):
        found = (matrix[rows] @ matrix > 0) & closing.T[rows]
        if found.any():
            row, k = divmod(int(found.argmax()), len(matrix))
            i = rows.start + row
            return i, int(np.argmax(steps[i] & steps[:, k])), k
    return None


def majority_graph(margins: Margins, items: Array, verbose: int) -> tuple[list[int], float]:
    """For each of `items`, the set of those that beat it, with bit k for items[k]; and the sum
    of all positive gains."""
    beaten_by: list[int] = []
    total = 0.0
    with progress(verbose, "Comparing pairs", len(items)) as advance:
        for part in blocks(len(items), len(items), max(CACHE_CELLS, _LEAST_ROWS * len(items))):
            gains = margins.block(items[part], items)
            total += float(np.abs(gains).sum(dtype=np.result_type(gains.dtype, np.int64))) / 2
            bits = np.packbits(gains < 0, axis=1, bitorder="little")
            beaten_by += [int.from_bytes(row.tobytes(), "little") for row in bits]
            advance(len(bits))
    return beaten_by, total


def strong_components(beaten_by: list[int]) -> list[list[int]]:
    """The strong components, best first: the next is always the one with the least index among
    those that no remaining one beats."""
    components = {members[0]: members for members in _find_components(beaten_by)}
    ready, remaining = sorted(components), (1 << len(beaten_by)) - 1
    waiting_for: defaultdict[int, list[int]] = defaultdict(list)
    ordered = []
    while ready:
        members = components[heappop(ready)]
        others = remaining & ~sum(1 << vertex for vertex in members)
        if above := others & reduce(or_, (beaten_by[vertex] for vertex in members)):
            waiting_for[above.bit_length() - 1].append(members[0])
            continue
        ordered.append(members)
        remaining = others
        for vertex in members:
            for waiting in waiting_for.pop(vertex, ()):
                heappush(ready, waiting)
    return ordered


def _find_components(beaten_by: list[int]) -> list[list[int]]:
    """Gabow's path-based depth-first search, with sets of vertices as bits."""
    unvisited = (1 << len(beaten_by)) - 1
    path: list[int] = []
    # The visited vertices that are in no finished component: in order of visit, and as a set.
    pending: list[int] = []
    pending_set = 0
    # For each component that may yet be found: its first place in `pending`, and all before it.
    candidates: list[tuple[int, int]] = []
    components = []
    while unvisited or path:
        ahead = beaten_by[path[-1]] & unvisited if path else unvisited
        if ahead:
            bit = ahead & -ahead
            vertex = bit.bit_length() - 1
            candidates.append((len(pending), pending_set))
            while beaten_by[vertex] & candidates[-1][1]:  # An arc back closes a cycle.
                candidates.pop()
            path.append(vertex)
            pending.append(vertex)
            unvisited, pending_set = unvisited ^ bit, pending_set | bit
        elif path.pop() == pending[candidates[-1][0]]:
            first, pending_set = candidates.pop()
            components.append(sorted(pending[first:]))
            del pending[first:]
    return components
