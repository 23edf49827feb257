"""Why a ranking is shallow."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ._backend import ListSummary, Summary, ranks_of
from ._typing import Array
from ._utils import ResultTable, Tabular, check_memory
from ._validation import check_count

# Below this, a cost is rounding error.
_NO_COST = 1e-12
# A long explanation keeps this many of its costliest pairs, and scans again if more are wanted.
_KEPT_PAIRS = 20


class ItemCost(NamedTuple):
    """An item, and its part of a ranking's deficit of depth."""

    item: Any
    cost: float


class PairCost(NamedTuple):
    """Two items, of which the ranking prefers the first, and their part of its deficit."""

    first: Any
    second: Any
    cost: float


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Tabular):
    """A ranking's deficit of depth, split into parts that add up to it.

    The `explain` method of an estimator returns it, with these attributes.

    Parameters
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
        With hundreds of items it may be computed when it is first read.

    Examples
    --------
    >>> from sklearn_rankdepth import RankingDepth
    >>> reasons = RankingDepth().fit([[1, 2, 3, 4, 5]]).explain([5, 1, 2, 3, 4])
    >>> reasons.depth, reasons.top_items(1)
    (0.6, [ItemCost(item=0, cost=0.2)])
    """

    ranking: Array
    items: Array
    depth: float
    deficit: float
    item_costs: Array
    pair_costs: Array | None

    def _table(self) -> ResultTable:
        columns = {"item": self.items, "rank": self.ranking, "cost": self.item_costs}
        caption = (
            f"A depth of {self.depth:.3f}; the costs add up to a deficit of {self.deficit:.3f}"
        )
        return ResultTable(caption, columns, np.argsort(-self.item_costs, kind="stable"))

    def top_items(self, n: int = 3) -> list[ItemCost]:
        """The items that cost the most depth.

        Parameters
        ----------
        n : int, default=3
            The most items to list.

        Returns
        -------
        list of named tuples
            With the fields ``item`` and ``cost``, costliest first. Items that cost nothing are
            left out.
        """
        chosen = _costliest(self.item_costs, n)
        return list(map(ItemCost, self.items[chosen].tolist(), self.item_costs[chosen].tolist()))

    def top_pairs(self, n: int = 3) -> list[PairCost]:
        """The pairs of items that cost the most depth, under Kendall.

        Parameters
        ----------
        n : int, default=3
            The most pairs to list.

        Returns
        -------
        list of named tuples
            With the fields ``first``, ``second`` and ``cost``, costliest first. The ranking
            prefers the first item, or ties the two.
        """
        if self.pair_costs is None:
            raise ValueError("Only Kendall depth splits by pair. Use top_items.")
        order = np.argsort(self.ranking, kind="stable")
        first, second = (order[k] for k in np.triu_indices(len(order), 1))
        costs, items = self.pair_costs[first, second], self.items.tolist()
        return [
            PairCost(items[first[k]], items[second[k]], float(costs[k]))
            for k in _costliest(costs, n)
        ]


def _costliest(costs: Array, n: int) -> Array:
    order = np.argsort(-costs, kind="stable")[: check_count(n, "n")]
    return order[costs[order] > _NO_COST]


class _LongExplanation(Explanation):
    """An explanation among so many items that `pair_costs` is computed only when it is read."""

    _summary: ListSummary
    _baseline: Array | None
    _leading_pairs: list[tuple[float, int, int]]

    @classmethod
    def of(
        cls, summary: ListSummary, ranking: Array, baseline: Array | None, **fields: Any
    ) -> Self:
        self = cls.__new__(cls)
        vars(self).update(fields, ranking=ranking, _summary=summary, _baseline=baseline)
        item_costs, leading = self._scan(_KEPT_PAIRS)
        vars(self).update(item_costs=item_costs, _leading_pairs=leading)
        return self

    @cached_property
    def pair_costs(self) -> Array:
        n_items = len(self.items)
        check_memory(
            8 * n_items**2, f"The costs of all pairs of {n_items:,} items", "Use top_pairs."
        )
        costs = np.zeros((n_items, n_items))
        for item, deficits in self._summary.pair_deficits(self.ranking, self._baseline):
            costs[item] += deficits
            costs[:, item] += deficits
        return costs

    def top_pairs(self, n: int = 3) -> list[PairCost]:
        n = check_count(n, "n")
        leading = self._leading_pairs[:n] if n <= _KEPT_PAIRS else self._scan(n)[1]
        order, items = np.argsort(self.ranking, kind="stable"), self.items.tolist()
        return [
            PairCost(items[order[first]], items[order[second]], cost)
            for cost, first, second in leading
        ]

    def _scan(self, n_pairs: int) -> tuple[Array, list[tuple[float, int, int]]]:
        """The items' costs, and the costliest pairs, each with its two places in the ranking."""
        place = ranks_of(np.argsort(self.ranking, kind="stable")) - 1
        item_costs = np.zeros(len(place))
        leading: list[tuple[float, int, int]] = []
        for item, deficits in self._summary.pair_deficits(self.ranking, self._baseline):
            item_costs += deficits / 2
            item_costs[item] += deficits.sum() / 2
            least = leading[-1][0] if len(leading) == n_pairs else _NO_COST
            others = np.flatnonzero(deficits >= least)
            first = np.minimum(place[item], place[others])
            second = np.maximum(place[item], place[others])
            best = np.lexsort((second, first, -deficits[others]))[:n_pairs]
            leading += zip(
                deficits[others[best]].tolist(),
                first[best].tolist(),
                second[best].tolist(),
                strict=True,
            )
            leading = sorted(leading, key=lambda pair: (-pair[0], pair[1:]))[:n_pairs]
        return item_costs, leading


def explain(summary: Summary, ranking: Array, baseline: Array | None, items: Array) -> Explanation:
    ranking, depth = ranking.copy(), float(summary.depth(ranking[None])[0])
    deficit = (1.0 if baseline is None else float(summary.depth(baseline[None])[0])) - depth
    if isinstance(summary, ListSummary):
        baseline = None if baseline is None else baseline.copy()
        return _LongExplanation.of(
            summary, ranking, baseline, items=items, depth=depth, deficit=deficit
        )
    by_item, by_pair = summary.costs(ranking)
    if baseline is not None:
        base_items, base_pairs = summary.costs(baseline)
        by_item = by_item - base_items
        by_pair = None if by_pair is None or base_pairs is None else by_pair - base_pairs
    return Explanation(ranking, items, depth, deficit, by_item, by_pair)
