"""Why a ranking is shallow."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._backend import Summary
from ._typing import Array
from ._validation import check_count


@dataclass(frozen=True, eq=False)
class Explanation:
    """A ranking's deficit of depth, split into parts that add up to it.

    Attributes
    ----------
    ranking : ndarray of shape (n_items,)
        The ranks that are explained.
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers.
    depth : float
        The ranking's depth.
    deficit : float
        The depth of the baseline (1, if there is none) less `depth`.
    item_costs : ndarray of shape (n_items,)
        Each item's part of the deficit. Two items share the cost of their pair equally.
    pair_costs : ndarray of shape (n_items, n_items) or None
        Symmetric; one triangle adds up to the deficit. None unless the metric is Kendall.
    """

    ranking: Array
    items: Array
    depth: float
    deficit: float
    item_costs: Array
    pair_costs: Array | None

    def top_items(self, n: int = 3) -> list[tuple[Any, float]]:
        """Up to `n` of (item, cost), costliest first."""
        chosen = _costliest(self.item_costs, n)
        return list(zip(self.items[chosen].tolist(), self.item_costs[chosen].tolist(), strict=True))

    def top_pairs(self, n: int = 3) -> list[tuple[Any, Any, float]]:
        """Up to `n` of (item, item, cost), costliest first. The ranking prefers the first."""
        if self.pair_costs is None:
            raise ValueError("Only Kendall depth splits by pair. Use top_items.")
        order = np.argsort(self.ranking, kind="stable")
        first, second = (order[k] for k in np.triu_indices(len(order), 1))
        costs, items = self.pair_costs[first, second], self.items.tolist()
        return [(items[first[k]], items[second[k]], float(costs[k])) for k in _costliest(costs, n)]


def _costliest(costs: Array, n: int) -> Array:
    order = np.argsort(-costs, kind="stable")[: check_count(n, "n")]
    return order[costs[order] > 1e-12]


def explain(summary: Summary, ranking: Array, baseline: Array | None, items: Array) -> Explanation:
    by_item, by_pair = summary.costs(ranking)
    depth, top = float(summary.depth(ranking[None])[0]), 1.0
    if baseline is not None:
        base_items, base_pairs = summary.costs(baseline)
        top, by_item = float(summary.depth(baseline[None])[0]), by_item - base_items
        by_pair = None if by_pair is None or base_pairs is None else by_pair - base_pairs
    return Explanation(ranking.copy(), items, depth, top - depth, by_item, by_pair)
