"""Prove a Kemeny ordering best, or better it, by integer programming.

A variable for each pair i < j is 1 if j goes first. The pairs form an ordering exactly when
no three of them form a cycle. Few of those constraints matter, so they are added as they are
violated. The relaxation is then usually integral, and where it is not we branch on it. That
is done here, not by `scipy.optimize.milp`, whose root node alone can run for a minute under
no limit but the clock.

Uniqueness comes from the same run. Reversing two neighbours of the incumbent earns a bonus
too small to pay for any real loss, so a rival of equal regret would beat it.
"""

from collections.abc import Callable
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from .._backend import best_first
from .._typing import Array
from .._utils import progress
from ._interrupt import interruptibly
from ._local_search import descend, regret
from ._majority_graph import count_cycles

# At effort 1. Work is simplex iterations times the size of the program, so that no result
# depends on the speed of the machine.
_WORK = 4e8
_SETUP_ITERATIONS = 300
_MAX_CYCLES = 10_000
_MAX_ITEMS = 500
# At any effort: the program for this many cycles takes over a gigabyte.
_CYCLES_IN_MEMORY = 2_000_000
# Larger gains are compared to one part in this many, which the solver can still resolve.
_RESOLUTION = 2**24


class Solution(NamedTuple):
    ordering: Array
    gap: float  # how much less regret the best ordering may have; 0 if this one is best
    unique: bool | None


class _Node(NamedTuple):
    bounds: Array  # (n_pairs, 2): the least and the greatest value of each variable
    floor: int  # no ordering within the bounds has less regret


def prove(gains: Array, ordering: Array, slack: int, effort: float, verbose: int) -> Solution:
    """The best ordering if the work allows, else the best one met and its gap."""
    floor, unique = _cycle_bound(gains), None
    n_cycles = count_cycles(gains > 0)
    most_cycles = min(_MAX_CYCLES * effort, _CYCLES_IN_MEMORY)
    if n_cycles <= most_cycles and len(gains) <= _MAX_ITEMS * max(effort, 1):
        budget = _WORK * effort
        with progress(verbose, "Proving", budget if np.isfinite(budget) else None) as advance:
            program = _BranchAndCut(gains, ordering, slack)
            program.run(floor, budget, advance)
        ordering = program.ordering
        floor = min((node.floor for node in program.open), default=program.least)
        if program.rivalled:
            unique = False
        elif not program.open:
            unique = True
    gap = regret(gains, ordering) - floor
    if gap > slack:
        return Solution(ordering, gap, None)
    return Solution(ordering, 0, False if _has_free_move(gains, ordering, slack) else unique)


class _BranchAndCut:
    """The incumbent, the constraints met so far, and the nodes still open."""

    def __init__(self, gains: Array, ordering: Array, slack: int) -> None:
        self.gains, self.slack = gains, slack
        self.step = ceil(np.abs(gains).max() / _RESOLUTION)
        self.first, self.second = np.triu_indices(len(gains), 1)
        self.variable = np.zeros(gains.shape, dtype=np.intp)
        self.variable[self.first, self.second] = np.arange(len(self.first))
        self.variable += self.variable.T
        self.cycles = _cycles((gains > 0).astype(float), 2.5)
        self.open: list[_Node] = []
        self._adopt(ordering)

    def _adopt(self, ordering: Array) -> None:
        self.ordering, self.least = ordering, regret(self.gains, ordering)
        self.rivalled = _has_free_move(self.gains, ordering, self.slack)

    def run(self, floor: int, work: float, advance: Callable[[float], object]) -> None:
        self.open = [_Node(np.tile(np.array([0, 1], np.int8), (len(self.first), 1)), floor)]
        while self.open:
            size = len(self.cycles) + len(self.first)
            if work < size * _SETUP_ITERATIONS:
                return
            costs, cutoff = self._objective()
            result = interruptibly(
                linprog,
                costs,
                *self._constraints(),
                bounds=self.open[-1].bounds,
                options={"maxiter": int(min(work / size, 2**30))},
            )
            if result.status not in (0, 2):  # neither solved nor infeasible
                return
            spent = size * (result.nit + _SETUP_ITERATIONS)
            work -= spent
            advance(spent)
            node = self.open.pop()
            if result.success and result.fun <= cutoff:
                self.open += self._children(node, result, costs, cutoff)

    def _objective(self) -> tuple[Array, float]:
        """The costs of the variables, and the value above which nothing is of interest."""
        place = np.argsort(self.ordering)
        offset = place[self.second] - place[self.first]
        bonus = 0.0 if self.rivalled else 1 / len(place)
        costs = self.gains[self.first, self.second] / self.step
        costs -= bonus * np.where(np.abs(offset) == 1, offset, 0)
        return costs, costs[offset < 0].sum() - 0.99 * (bonus or 1.0)

    def _children(self, node: _Node, result: Any, costs: Array, cutoff: float) -> list[_Node]:
        """What remains of a node, given the solution of its relaxation."""
        place = np.argsort(self.ordering)
        change = result.fun - costs[place[self.second] < place[self.first]].sum()
        floor = max(node.floor, self.least + ceil(change - 1e-3) * self.step)
        # A variable whose reduced cost alone would pass the cutoff stays where it is.
        bounds = node.bounds.copy()
        bounds[(result.lower.marginals > cutoff - result.fun + 1e-6) & (result.x < 0.5), 1] = 0
        bounds[(result.upper.marginals < result.fun - cutoff - 1e-6) & (result.x > 0.5), 0] = 1

        before = np.zeros(self.gains.shape)
        before[self.first, self.second], before[self.second, self.first] = 1 - result.x, result.x
        if self._improve(before) or self._add_cycles(before):
            return [_Node(bounds, floor)]
        doubt = np.minimum(result.x, 1 - result.x)
        if doubt.max() < 1e-6:
            return []
        pair = np.argmax(np.where(doubt < 1e-6, 0, doubt * (np.abs(costs) + np.abs(costs).mean())))
        children = [_Node(bounds.copy(), floor), _Node(bounds, floor)]
        nearer = round(result.x[pair])
        children[0].bounds[pair], children[1].bounds[pair] = 1 - nearer, nearer
        return children

    def _improve(self, before: Array) -> bool:
        """Round shares "i before j" to an ordering; true if it is better or a first rival."""
        rounded = descend(self.gains, best_first(before.sum(axis=1)))
        cost = regret(self.gains, rounded)
        if cost < self.least - self.slack:
            self._adopt(rounded)
            return True
        if self.rivalled or cost > self.least + self.slack or (rounded == self.ordering).all():
            return False
        self.rivalled = True
        return True

    def _add_cycles(self, before: Array) -> bool:
        violated = _cycles(before, 2 + 1e-5)
        stride = max(1, ceil(len(violated) / max(len(self.cycles), 2000)))
        self.cycles = np.concatenate([self.cycles, violated[::stride]])
        return len(violated) > 0

    def _constraints(self) -> tuple[csr_array, Array]:
        """At most two of the three arcs of each cycle hold."""
        tails, heads = self.cycles, np.roll(self.cycles, -1, axis=1)
        forward = tails < heads
        rows = np.repeat(np.arange(len(tails)), 3)
        entries = np.where(forward, -1.0, 1.0).ravel(), (rows, self.variable[tails, heads].ravel())
        return csr_array(entries, shape=(len(tails), len(self.first))), 2 - forward.sum(axis=1)


def _has_free_move(gains: Array, ordering: Array, slack: int) -> bool:
    """Whether some item can move without changing the regret."""
    # [p, q]: what the item at place p loses by standing after q items, and not in front.
    loss = np.pad(gains[np.ix_(ordering, ordering)].cumsum(axis=1), ((0, 0), (1, 0)))
    free = np.abs(loss - loss.diagonal()[:, None]) <= slack
    # Just before and just after itself are no moves.
    return bool(free.sum() > 2 * len(loss))


def _cycles(before: Array, limit: float) -> Array:
    """The triples (i, j, k), least index first, whose three arcs add up to more than `limit`."""
    found = []
    for i in range(len(before) - 2):
        rest = slice(i + 1, None)
        j, k = np.nonzero(before[i, rest, None] + before[rest, rest] + before[rest, i] > limit)
        found.append(np.column_stack([np.full(len(j), i), j + i + 1, k + i + 1]))
    return np.concatenate(found)


def _cycle_bound(gains: Array) -> int:
    """A lower bound on regret: every cycle of three loses an arc.

    Each arc's gain is shared among the cycles through it, and each cycle counts its least
    share. Shares are rounded down to a few levels, so that matrix products do the counting.
    """
    beats = (gains > 0).astype(np.float32)
    through = (beats @ beats).T
    share = np.divide(gains, through, out=np.zeros(gains.shape), where=through * beats > 0)
    if not share.any():
        return 0
    total, previous = 0.0, 0.0
    for level in np.unique(np.quantile(share[share > 0], np.linspace(0, 0.9, 19))):
        total += (level - previous) * count_cycles(share >= level)
        previous = level
    return ceil(total * (1 - 1e-9))
