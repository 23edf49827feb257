"""Medians under a distance that is a sum over items: give each item a place, at least cost."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._backend import ItemSummary
from .._backend._memory import TooLargeError, check_memory
from .._typing import Array
from ._interrupt import interruptibly
from ._result import Found

# At effort 1. The time grows with the cube of the number of items.
_MAX_ITEMS = 4000
# A smaller problem is over before Ctrl-C would be missed.
_QUICK_CELLS = 500**2


def by_assignment(summary: ItemSummary, effort: float, check_unique: bool = True) -> Found:
    _check_size(summary, effort)
    costs = summary.assignment_costs()
    items, places = _assign(costs)
    if not check_unique:
        return Found(places + 1, None)
    # A penalty on the chosen places, too small to outweigh a real loss, brings out any rival.
    penalised = costs.astype(float)
    penalised[items, places] += 0.5 / len(costs) if summary.whole else 1e-10 * costs.max()
    return Found(places + 1, np.array_equal(_assign(penalised)[1], places))


def _assign(costs: Array) -> tuple[Array, Array]:
    if costs.size <= _QUICK_CELLS:
        return linear_sum_assignment(costs)
    return interruptibly(linear_sum_assignment, costs)


def _check_size(summary: ItemSummary, effort: float) -> None:
    n_items = summary.n_items
    what = f"The exact {summary.rule.metric.name} median of {n_items:,} items"
    remedy = "Use Borda's ranking, or metric='kendall' or 'rbo', which take any number of items."
    check_memory(32 * n_items**2, what, remedy)
    if (needed := (n_items / _MAX_ITEMS) ** 3) > max(effort, 1):
        raise TooLargeError(
            f"{what} could take many minutes. {remedy} To wait for it, set "
            f"effort={np.ceil(needed):.0f}."
        )
