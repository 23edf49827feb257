"""The summary behind footrule and Hamming depth: how often each item holds each place."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from .._typing import Array
from ._exact import grid_scale, on_grid
from ._metrics import METRICS
from ._pairs import PairSummary
from ._ranks import doubled_ranks
from ._summary import Summary, Totals

if TYPE_CHECKING:
    from ._rule import Rule


@dataclass(eq=False)
class PositionSummary(Summary):
    """Weighted counts for each item and doubled rank (ties make half places)."""

    pair_summary: PairSummary
    counts: Array

    @classmethod
    def of(cls, rule: Rule, X: Array, weights: Array | None) -> Self:
        n_places = 2 * X.shape[1] - 1
        counts = [np.bincount(item, weights, minlength=n_places) for item in doubled_ranks(X)]
        return cls(rule, PairSummary.of(rule, X, weights), np.array(counts, dtype=float))

    def merge(self, other: Self) -> Self:
        return type(self)(self.rule, self.pairs.merge(other.pairs), self.counts + other.counts)

    @property
    def pairs(self) -> PairSummary:
        return self.pair_summary

    @cached_property
    def place_costs(self) -> Array:
        """[i, r]: the total raw distance that giving item i the doubled rank r costs."""
        places = np.arange(self.counts.shape[1], dtype=np.int32)[None]
        return self.counts @ METRICS[self.rule.metric].cross_tile(places, places)

    @property
    def _largest_raw(self) -> int:
        return METRICS[self.rule.metric].largest_raw(self.n_items)

    def totals(self, X: Array, leave_out: int) -> Totals:
        bound = self.weight * self._largest_raw
        exact = self.whole and bound < 2**53
        scale = 1.0 if exact else grid_scale(bound)
        total = np.zeros(len(X), dtype=np.int64)
        for costs, ranks in zip(self.place_costs, doubled_ranks(X), strict=True):
            total += on_grid(costs, scale).take(ranks)
        return Totals(total, (self.weight - leave_out) * self._largest_raw * scale, exact)

    def dispersion(self) -> float:
        mean_costs = self.place_costs / self.weight
        return float((self.counts / self.weight * mean_costs).sum() / self._largest_raw)

    def costs(self, ranking: Array) -> tuple[Array, None]:
        by_item = np.take_along_axis(self.place_costs, doubled_ranks(ranking[None]), axis=1)
        return by_item[:, 0] / (self.weight * self._largest_raw), None
