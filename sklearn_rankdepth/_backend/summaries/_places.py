"""The summaries behind footrule, Hamming and RBO depth.

These distances give each item a score for its place, and sum the differences of the scores. So
depth needs only the distribution of each item's score: in a table of all items and places, or as
a list of those that occur.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self, cast

import numpy as np
from scipy.sparse import issparse

from ..._typing import Array, Rows
from ..._utils import check_memory
from .._blocks import CACHE_CELLS, blocks, dense_blocks
from .._cells import MANY_ITEMS, Cells, run_starts, sorted_with_order
from .._exact import Totals, grid_scale, on_grid
from .._metrics import ItemMetric, MidRankMetric
from .._ranks import doubled_ranks, order_codes, tied_rows
from ._summary import ItemSummary, PairSummary, Summary
from ._work import MAX_ITEMS_FOR_PLACES

# Finding one item's score among the sample's, in the unit of `Summary.row_cost`.
_SEARCH_COST = 100


class _Scored(NamedTuple):
    """Rankings with a score for each cell, and one for each row's unranked items."""

    cells: Cells
    ranked: Array
    unranked: Array

    @classmethod
    def of(cls, metric: ItemMetric, X: Rows) -> _Scored:
        cells = Cells.of(X, "last")
        n_items, last = cells.n_items, cells.ranks.astype(np.int64)
        ranked = metric.place_scores(last - cells.tie_sizes(), last, n_items)
        return cls(cells, ranked, metric.place_scores(cells.sizes, np.array(n_items), n_items))


@dataclass(eq=False)
class ScoreSummary(ItemSummary):
    """The weight with which each item has each score, sorted by item and then by score.

    A list's score for its unranked items is entered once, under the extra item `n_items` that
    stands for all of them, and is taken away again from each item that the list ranks.
    """

    items: Array
    scores: Array
    weights: Array

    @classmethod
    def of(cls, pairwise: Summary, X: Rows, weights: Array | None) -> Self:
        n_rows, n_items = X.shape
        if _few_items_in_strict_order(X):
            counts = [np.bincount(item >> 1, weights, n_items) for item in doubled_ranks(X)]
            return cls.of_places(pairwise, np.array(counts, dtype=float))
        cells, ranked, unranked = _Scored.of(cast(ItemMetric, pairwise.rule.metric), X)
        weights = np.ones(n_rows) if weights is None else weights
        return cls.of_entries(
            pairwise,
            np.concatenate([cells.items, cells.items, np.full(n_rows, n_items)]),
            np.concatenate([ranked, cells.spread(unranked), unranked]),
            np.concatenate([cells.spread(weights), -cells.spread(weights), weights]),
        )

    @classmethod
    def of_places(cls, pairwise: Summary, counts: Array) -> Self:
        """From the weight with which each item (a row) holds each place (a column)."""
        items, places = np.nonzero(counts)
        metric = cast(ItemMetric, pairwise.rule.metric)
        scores = metric.place_scores(places, places + 1, len(counts))
        return cls.of_entries(pairwise, items, scores, counts[items, places])

    @classmethod
    def of_entries(cls, pairwise: Summary, items: Array, scores: Array, weights: Array) -> Self:
        """From entries in any order, of which several may have the same item and score."""
        levels = np.unique(scores)
        keys = items.astype(np.int64) * len(levels) + np.searchsorted(levels, scores)
        keys, order = sorted_with_order(keys)
        starts = run_starts(keys)
        sums = np.add.reduceat(weights[order], starts)
        kept = order[starts[sums != 0]]
        return cls(pairwise.rule, pairwise, items[kept], scores[kept], sums[sums != 0])

    def merge(self, other: Summary) -> Summary:
        if not isinstance(other, ScoreSummary):
            return other.merge(self)
        return self.of_entries(
            self.pair_summary.merge(other.pair_summary),
            np.concatenate([self.items, other.items]),
            np.concatenate([self.scores, other.scores]),
            np.concatenate([self.weights, other.weights]),
        )

    @property
    def row_cost(self) -> int:
        return _SEARCH_COST * min(self.n_items, MANY_ITEMS)

    def totals(self, X: Rows, leave_out: int) -> Totals:
        if _few_items_in_strict_order(X):
            total = np.zeros(X.shape[0])
            for costs, ranks in zip(self._costs_of_places, doubled_ranks(X), strict=True):
                total += costs.take(ranks >> 1)
        else:
            cells, ranked, unranked = _Scored.of(self._metric, X)
            if_unranked = self._costs(cells.items, cells.spread(unranked))
            total = cells.row_sums(self._costs(cells.items, ranked) - if_unranked)
            total += self._costs_for_all_items(unranked)
        largest = self._metric.largest_raw(self.n_items)
        exact = self._metric.exact and self.whole and 8 * self.weight * largest < 2**53
        return Totals(total, (self.weight - leave_out) * largest, exact)

    def assignment_costs(self, items: Array | None = None, places: Array | None = None) -> Array:
        items = np.arange(self.n_items) if items is None else items
        places = np.arange(self.n_items) if places is None else places
        check_memory(
            24 * len(items) * len(places),
            f"The {self._metric.name} median assigns {len(items):,} items to places, which",
            "Use metric='kendall', or Borda's ranking, or keep only the items that matter.",
        )
        scores = self._metric.place_scores(places, places + 1, self.n_items)
        costs = np.empty((len(items), len(places)))
        for part in blocks(*costs.shape, CACHE_CELLS):
            costs[part] = self._costs(items[part, None], scores)
        return costs

    def costs(self, ranking: Array) -> tuple[Array, None]:
        cells, ranked, unranked = _Scored.of(self._metric, ranking[None])
        scores = np.full(self.n_items, unranked[0])
        scores[cells.items] = ranked
        full = self.weight * self._metric.largest_raw(self.n_items)
        return self._costs(np.arange(self.n_items), scores) / full, None

    def dispersion(self) -> float:
        own = self.items < self.n_items
        total = self.weights[own] @ self._costs(self.items[own], self.scores[own])
        total += self.weights[~own] @ self._costs_for_all_items(self.scores[~own])
        return max(0.0, float(total / self.weight**2 / self._metric.largest_raw(self.n_items)))

    def _costs(self, items: Array, scores: Array) -> Array:
        """The total raw distance that each of these items costs with its score."""
        return self._by_item.costs(items, scores) + self._by_item.costs(self.n_items, scores)

    def _costs_for_all_items(self, scores: Array) -> Array:
        """The total raw distance of giving every item this score."""
        return self._pooled.costs(0, scores)

    @property
    def _metric(self) -> ItemMetric:
        return cast(ItemMetric, self.rule.metric)

    @cached_property
    def _costs_of_places(self) -> Array:
        return self.assignment_costs()

    @cached_property
    def _by_item(self) -> _Distributions:
        return _Distributions(self._metric, self.items, self.scores, self.weights, self.n_items + 1)

    @cached_property
    def _pooled(self) -> _Distributions:
        weights = np.where(self.items < self.n_items, self.weights, self.weights * self.n_items)
        levels, level_of = np.unique(self.scores, return_inverse=True)
        group = np.zeros(len(levels), dtype=np.intp)
        return _Distributions(self._metric, group, levels, np.bincount(level_of, weights), 1)


class _Distributions:
    """Running sums over several groups of weighted scores, sorted by group and score."""

    def __init__(
        self, metric: ItemMetric, groups: Array, scores: Array, weights: Array, n_groups: int
    ) -> None:
        self.by_difference = metric.by_difference
        self.levels = np.unique(scores)
        self.keys = self._keys(groups, scores, "left")
        self.starts = np.searchsorted(groups, np.arange(n_groups + 1))
        self.weight = np.append(0, np.cumsum(weights))
        self.moment = np.append(0, np.cumsum(weights * scores))

    def costs(self, groups: Array | int, scores: Array) -> Array:
        """For each score, its total difference from the scores of its group."""
        start, end = self.starts[groups], self.starts[groups + 1]
        here = np.searchsorted(self.keys, self._keys(groups, scores, "left"))
        weight, moment = self.weight, self.moment
        if not self.by_difference:
            past = np.searchsorted(self.keys, self._keys(groups, scores, "right"))
            return (weight[end] - weight[start]) - (weight[past] - weight[here])
        below_less_above = (weight[here] - weight[start]) - (weight[end] - weight[here])
        return (
            scores * below_less_above
            + (moment[end] - moment[here])
            - (moment[here] - moment[start])
        )

    def _keys(self, groups: Array | int, scores: Array, side: Literal["left", "right"]) -> Array:
        levels = np.searchsorted(self.levels, scores, side)
        return np.asarray(groups, dtype=np.int64) * (len(self.levels) + 1) + levels


def _few_items_in_strict_order(X: Rows) -> bool:
    """Whether a table of items and places serves this block, which is the quickest way."""
    return X.shape[1] < MANY_ITEMS and not issparse(X) and not tied_rows(order_codes(X)).any()


@dataclass(eq=False)
class PositionSummary(ItemSummary):
    """Weighted counts for each item and doubled rank (ties make half places)."""

    counts: Array

    @staticmethod
    def serves(pairwise: Summary) -> bool:
        """Whether a mid-rank is all that the metric asks of an item, and a table pays."""
        few_items = isinstance(pairwise, PairSummary) and pairwise.n_items <= MAX_ITEMS_FOR_PLACES
        return few_items and isinstance(pairwise.rule.metric, MidRankMetric)

    @classmethod
    def of(cls, pairwise: Summary, X: Rows, weights: Array | None) -> Self:
        counts = [np.bincount(item, weights, 2 * X.shape[1] - 1) for item in doubled_ranks(X)]
        return cls(pairwise.rule, pairwise, np.array(counts, dtype=float))

    def merge(self, other: Self | ScoreSummary) -> Summary:
        if isinstance(other, ScoreSummary):
            items, ranks = np.nonzero(self.counts)
            own = ScoreSummary.of_entries(
                self.pair_summary, items, ranks, self.counts[items, ranks]
            )
            return own.merge(other)
        pairwise = self.pair_summary.merge(other.pair_summary)
        return type(self)(self.rule, pairwise, self.counts + other.counts)

    def assignment_costs(self, items: Array | None = None, places: Array | None = None) -> Array:
        costs = self.place_costs[:, ::2] if items is None else self.place_costs[items, ::2]
        return costs if places is None else costs[:, places]

    @cached_property
    def place_costs(self) -> Array:
        """[i, r]: the total raw distance that giving item i the doubled rank r costs."""
        places = np.arange(self.counts.shape[1], dtype=np.int32)[None]
        return self.counts @ self.rule.metric.cross_tile(places, places)

    @property
    def _largest_raw(self) -> int:
        return self.rule.metric.largest_raw(self.n_items)

    def totals(self, X: Rows, leave_out: int) -> Totals:
        bound = self.weight * self._largest_raw
        exact = self.whole and bound < 2**53
        scale = 1.0 if exact else grid_scale(bound)
        total = np.zeros(X.shape[0], dtype=np.int64)
        for part, block in dense_blocks(X):
            for costs, ranks in zip(self.place_costs, doubled_ranks(block), strict=True):
                total[part] += on_grid(costs, scale).take(ranks)
        return Totals(total, (self.weight - leave_out) * self._largest_raw * scale, exact)

    def dispersion(self) -> float:
        mean_costs = self.place_costs / self.weight
        return float((self.counts / self.weight * mean_costs).sum() / self._largest_raw)

    def costs(self, ranking: Array) -> tuple[Array, None]:
        by_item = np.take_along_axis(self.place_costs, doubled_ranks(ranking[None]), axis=1)
        return by_item[:, 0] / (self.weight * self._largest_raw), None


def summarise_items(pairwise: Summary, X: Rows, weights: Array | None) -> ItemSummary:
    """The summary of a block for a distance that is a sum over items."""
    by_table = PositionSummary.serves(pairwise) and not issparse(X)
    kind = PositionSummary if by_table else ScoreSummary
    return kind.of(pairwise, X, weights)
