"""The summary behind footrule and Hamming depth: how often each item holds each place."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import issparse

from .._typing import Array, Rows
from ._blocks import dense_blocks
from ._exact import Totals, grid_scale, on_grid
from ._ranks import doubled_ranks
from ._scores import ScoreSummary
from ._summary import ItemSummary, PairSummary, Summary

_MAX_ITEMS = 1024


@dataclass(eq=False)
class PositionSummary(ItemSummary):
    """Weighted counts for each item and doubled rank (ties make half places)."""

    counts: Array

    @staticmethod
    def serves(pairwise: Summary) -> bool:
        """Whether a mid-rank is all that the metric asks of an item, and a table pays."""
        if not pairwise.rule.metric.exact or pairwise.n_items > _MAX_ITEMS:
            return False
        return isinstance(pairwise, PairSummary)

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
