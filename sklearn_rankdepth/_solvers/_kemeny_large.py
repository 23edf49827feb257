"""Kemeny's median of thousands of items, with no matrix of all their margins.

Where there is work enough to look at every pair once, the majority graph is kept as one bit
for each pair and split into its strong components. Small ones go to the exact solver, and
large ones to a local search from Borda's ordering. With still more items, only the search runs.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._backend import Summary, blocks, ranks_of
from .._typing import Array
from .._utils import progress
from ._bounds import kendall_floor, majority_floor
from ._found import Found
from ._kemeny import is_unique, kemeny
from ._kemeny_search import regret
from ._local_search import move_items, neighbour_gains, respect_majorities
from ._margins import Margins, MatrixMargins, margins_of

# The exact solver takes a matrix of margins of up to this many items: about 100 MB at its peak.
MAX_MATRIX_ITEMS = 1000
# At effort 1, in the unit of `Margins.cell_cost`.
_SEARCH_WORK = 2e9
_GRAPH_WORK = 4e9
# One bit for each pair of this many items is 112 MB.
_MAX_GRAPH_ITEMS = 30_000
_BLOCK_CELLS = 2**18
_FIRST_LOOK = 128


def kemeny_large(summary: Summary, start: Array, effort: float, verbose: int) -> Found:
    """The best ordering found, which is no worse than the ordering `start`."""
    margins = margins_of(summary)
    if not _can_see_all_pairs(margins, effort):
        ordering = improve(margins, start, effort, verbose)
        return Found(ranks_of(ordering), None, kendall_floor(summary))

    beaten_by, total = _majority_graph(margins, start, verbose)
    components = [start[places] for places in _strong_components(beaten_by)]
    del beaten_by
    parts = []
    with progress(verbose, "Solving", len(start)) as advance:
        for items in components:
            parts.append(_solve_component(margins, items, effort, verbose))
            advance(len(items))

    ordering = np.concatenate([part.ordering for part in parts])
    if not all(part.proven for part in parts):
        least_regret = sum(part.least_regret for part in parts)
        floor = majority_floor(len(start), total / margins.unit) + least_regret / margins.unit
        return Found(ranks_of(ordering), None, floor)
    answers = [part.unique for part in parts]
    return Found(ranks_of(ordering), is_unique(answers, neighbour_gains(margins, ordering)))


def may_be_median(summary: Summary, ordering: Array) -> bool:
    """Whether `ordering` passes a quick test for a median, and `kemeny_large` can decide."""
    top = ordering[:_FIRST_LOOK]
    if summary.n_items > _MAX_GRAPH_ITEMS or summary.among(top).margins().diagonal(1).min() < 0:
        return False
    margins = margins_of(summary)
    return _can_see_all_pairs(margins, 0.0) and bool(neighbour_gains(margins, ordering).min() >= 0)


def _can_see_all_pairs(margins: Margins, effort: float) -> bool:
    work = margins.n_items**2 * margins.cell_cost
    return margins.n_items <= _MAX_GRAPH_ITEMS and work <= _GRAPH_WORK * max(effort, 1)


def improve(margins: Margins, ordering: Array, effort: float, verbose: int) -> Array:
    """A local search within the limit of work. Whatever the limit, it ends with an ordering in
    which no item beats the one just above it."""
    ordering = move_items(margins, ordering, _SEARCH_WORK * effort, verbose)
    return respect_majorities(margins, ordering, verbose)


class _Component(NamedTuple):
    ordering: Array
    least_regret: float  # no ordering of its items has less
    proven: bool
    unique: bool | None


def _solve_component(margins: Margins, items: Array, effort: float, verbose: int) -> _Component:
    """The components share the effort, so that the work is bounded however many there are."""
    if len(items) == 1:
        return _Component(items, 0.0, True, True)
    if len(items) > MAX_MATRIX_ITEMS // 2:
        share = len(items) / margins.n_items
        return _Component(improve(margins, items, effort * share, verbose), 0.0, False, None)
    gains = margins.block(items, items).astype(float)
    found = kemeny(gains, effort * MAX_MATRIX_ITEMS / margins.n_items)
    order = found.ordering
    least_regret = regret(gains, order) - found.gap
    if found.gap > 0:  # The solver starts from an ordering of its own, and may end behind ours.
        rival = improve(MatrixMargins(gains, margins.unit), np.arange(len(items)), 0.0, 0)
        order = min(order, rival, key=partial(regret, gains))
    return _Component(items[order], least_regret, found.gap == 0, found.unique)


def _majority_graph(margins: Margins, items: Array, verbose: int) -> tuple[list[int], float]:
    """For each of `items`, the set of those that beat it, with bit k for items[k]; and the sum
    of all positive gains."""
    beaten_by: list[int] = []
    total = 0.0
    with progress(verbose, "Comparing pairs", len(items)) as advance:
        for part in blocks(len(items), len(items), max(_BLOCK_CELLS, 32 * len(items))):
            gains = margins.block(items[part], items)
            total += float(np.abs(gains).sum(dtype=np.result_type(gains.dtype, np.int64))) / 2
            bits = np.packbits(gains < 0, axis=1, bitorder="little")
            beaten_by += [int.from_bytes(row.tobytes(), "little") for row in bits]
            advance(len(bits))
    return beaten_by, total


def _strong_components(beaten_by: list[int]) -> list[Array]:
    """The strong components, each after all that beat it, and otherwise in order of index.

    This is Gabow's path-based depth-first search, with sets of vertices as bits.
    """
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
            components.append(np.sort(pending[first:]))
            del pending[first:]
    return components
