"""What every summary of a sample can do, and the pairwise counts that each can give."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..._typing import Array, Rows
from .._exact import SCORE_DECIMALS, TOLERANCE, Totals, divide, is_whole, snap
from .._metrics import Rule
from .._ranks import best_first, order_codes, ranked_mask
from ._counting import count_pairs
from ._kendall_costs import PairCosts
from ._work import check_pairs_fit


@dataclass(eq=False)
class Summary(ABC):
    """All that depth needs to know of a sample. Summaries are never changed in place.

    Fitted estimators pickle these classes, so their names and fields are a storage format.
    """

    rule: Rule

    @abstractmethod
    def merge(self, other: Any) -> Summary:
        """The summary of both samples."""

    @abstractmethod
    def totals(self, X: Rows, leave_out: int) -> Totals:
        """Total distances from the rankings of a block."""

    @abstractmethod
    def dispersion(self) -> float:
        """Mean distance between two draws from the sample, as a share of the largest."""

    @property
    @abstractmethod
    def n_items(self) -> int: ...

    @property
    @abstractmethod
    def weight(self) -> float:
        """The total weight of the sample."""

    @property
    @abstractmethod
    def whole(self) -> bool:
        """Whether the weights are counts."""

    @property
    @abstractmethod
    def pairs(self) -> PairSummary:
        """The counts for all pairs of items. Refused at once if they would not fit in memory."""

    @abstractmethod
    def among(self, items: Array) -> PairSummary:
        """The pairwise counts of these items alone, in this order."""

    @abstractmethod
    def borda_scores(self) -> Array:
        """Higher is better: in proportion to an item's mean margin over the others, each
        margin as a share of the weight that compares the two.

        Scores that are equal in theory are equal as floats.
        """

    def borda_ordering(self) -> Array:
        """The items by Borda score, best first."""
        return best_first(self.borda_scores())

    def costs(self, ranking: Array) -> tuple[Array, Array | None]:
        """One minus the depth of a ranking, split by item, and by pair if it splits so."""
        raise ValueError(
            f"The {self.rule.metric.name} distance is not a sum over items or pairs, so its depth "
            "can't be split into reasons. Use metric='kendall', 'footrule', 'hamming' or 'rbo'."
        )

    def with_rule(self, **changes: Any) -> Self:
        """The same sample under another `ties`, `max_reference` or `locality`."""
        rule = replace(self.rule, **changes)
        return self if rule == self.rule else replace(self, rule=rule)

    @property
    def kendall(self) -> Summary:
        """The same sample under plain Kendall depth."""
        return self.with_rule(**vars(Rule(unranked=self.rule.unranked)))

    @property
    def slack(self) -> float:
        """A difference of weights below this is rounding error."""
        return 0.0 if self.whole else TOLERANCE * self.weight

    @property
    def max_distance(self) -> float:
        return self.rule.metric.max_distance(self.n_items)

    @property
    def row_cost(self) -> int:
        """Rough work to score one ranking, in comparisons of two bytes."""
        return self.n_items**2

    @property
    def block_rows(self) -> int:
        """How many rankings should be scored at once, if they share much of the work."""
        return 0

    def depth(self, X: Rows, leave_out: int = 0) -> Array:
        """Depth in [0, 1]. With `leave_out=1`, that of the sample's own rows in the rest."""
        total, full, exact = self.totals(X, leave_out)
        # One division of two integers, so that a depth of 7/10 equals the literal 0.7.
        depth = (full - total) / full
        return depth if exact else np.clip(snap(depth), 0.0, 1.0)

    def raw_depth(self, X: Rows) -> Array:
        """Depth in the paper's units: the largest distance less the mean distance."""
        return self.max_distance - self.mean_distance(X)

    def mean_distance(self, X: Rows) -> Array:
        total, full, exact = self.totals(X, 0)
        distance = np.minimum(total * self.max_distance / full, self.max_distance)
        return distance if exact else np.clip(snap(distance), 0.0, self.max_distance)

    def __getstate__(self) -> dict[str, Any]:
        # Leaves out the cached tables.
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(eq=False)
class PairSummary(Summary):
    """Weighted counts for each ordered pair of items: the summary behind Kendall depth."""

    wins: Array  # [i, j]: weight of the rankings that put i strictly before j
    compared: Array | None  # [i, j]: weight that compares the two; None if all of it does
    total_weight: float
    counted: bool

    @classmethod
    def of(cls, rule: Rule, X: Rows, weights: Array | None) -> Self:
        check_pairs_fit(X.shape[1])
        weight = float(X.shape[0] if weights is None else weights.sum())
        return cls(rule, *count_pairs(X, weights, rule.unranked), weight, is_whole(weights))

    def merge(self, other: Summary) -> PairSummary:
        other = other.pairs
        partial = self.compared is not None or other.compared is not None
        return PairSummary(
            self.rule,
            self.wins + other.wins,
            self.seen + other.seen if partial else None,
            self.total_weight + other.total_weight,
            self.counted and other.counted,
        )

    @property
    def n_items(self) -> int:
        return len(self.wins)

    @property
    def weight(self) -> float:
        return self.total_weight

    @property
    def whole(self) -> bool:
        return self.counted and self.weight < 2**53

    @property
    def pairs(self) -> Self:
        return self

    @property
    def seen(self) -> Array:
        """[i, j]: the weight that compares i with j."""
        if self.compared is None:
            return np.broadcast_to(self.total_weight, self.wins.shape)
        return self.compared

    def among(self, items: Array) -> PairSummary:
        chosen = np.ix_(items, items)
        compared = None if self.compared is None else self.compared[chosen]
        return replace(self, wins=self.wins[chosen], compared=compared)

    def margins(self) -> Array:
        """[i, j]: the weight that prefers i to j, less the weight that prefers j."""
        return self._without_residue(self.wins - self.wins.T)

    def _without_residue(self, weights: Array) -> Array:
        return weights if self.whole else np.where(np.abs(weights) > self.slack, weights, 0.0)

    def matrix(self) -> Array:
        """[i, j]: the share that prefers i to j, with a tie or an unseen pair as 1/2."""
        seen = np.asarray(self.weight) if self.compared is None else self.compared
        return divide(self.margins() + seen, 2 * seen, 0.5)

    def gains(self) -> tuple[Array, float]:
        """[i, j]: what a strict ranking gains with i before j, not after; and the gain that is
        worth one swap of mean distance.

        A tie counts half here, whatever the rule's `ties`. The gains are whole if they can be.
        """
        if self.compared is None:
            return self.margins(), self.weight
        if self.whole and (costs := self.with_rule(ties="half")._costs).exact:
            return (costs.slope.T - costs.slope).astype(float), 2.0 * costs.unit
        return divide(self.margins(), self.compared), 1.0

    def borda_scores(self) -> Array:
        gains, unit = self.gains()
        scores = gains.sum(axis=1)
        return (
            scores
            if self.compared is None and self.whole
            else np.round(scores / unit, SCORE_DECIMALS)
        )

    def dispersion(self) -> float:
        before = divide(self.wins, self.seen, 0.5)
        np.fill_diagonal(before, 0.0)
        return float((before * (1 - before)).sum() * 2 / (self.n_items * (self.n_items - 1)))

    def totals(self, X: Rows, leave_out: int) -> Totals:
        costs = self._costs_leaving_one_out if leave_out else self._costs
        return costs.totals(X, self.rule.unranked)

    def costs(self, ranking: Array) -> tuple[Array, Array]:
        codes, ranked = order_codes(ranking[None]), ranked_mask(ranking[None], self.rule.unranked)
        scored = codes != codes.T if self.rule.ties == "ignore" else ~np.eye(len(codes), dtype=bool)
        if ranked is not None:
            scored &= ranked & ranked.T
        cost = (self._costs.base + self._costs.slope * (codes < codes.T)) / self._costs.unit
        if not scored.any():
            scored, cost = ~np.eye(len(codes), dtype=bool), np.full_like(cost, 0.5)
        by_pair = (cost + cost.T) * scored / scored.sum()
        return by_pair.sum(axis=1) / 2, by_pair

    @cached_property
    def _costs(self) -> PairCosts:
        return self._make_costs(0)

    @cached_property
    def _costs_leaving_one_out(self) -> PairCosts:
        return self._make_costs(1)

    def _make_costs(self, leave_out: int) -> PairCosts:
        if self.rule.ties == "ignore":
            return PairCosts.without_ties(self._without_residue(self.wins), self.whole, leave_out)
        seen = np.asarray(self.weight) if self.compared is None else self.compared
        return PairCosts.with_half_ties(self.wins, seen, self.whole, leave_out)


@dataclass(eq=False)
class ExtendedSummary(Summary):
    """The summary for another depth than plain Kendall, with the Kendall summary inside it."""

    pair_summary: Summary

    @property
    def n_items(self) -> int:
        return self.pair_summary.n_items

    @property
    def weight(self) -> float:
        return self.pair_summary.weight

    @property
    def whole(self) -> bool:
        return self.pair_summary.whole

    @property
    def pairs(self) -> PairSummary:
        return self.pair_summary.pairs

    @property
    def kendall(self) -> Summary:
        return self.pair_summary.kendall

    def among(self, items: Array) -> PairSummary:
        return self.pair_summary.among(items)

    def borda_scores(self) -> Array:
        return self.pair_summary.borda_scores()


class ItemSummary(ExtendedSummary):
    """The summary for a distance that is a sum over items, whose median is an assignment."""

    @abstractmethod
    def assignment_costs(self, items: Array | None = None, places: Array | None = None) -> Array:
        """[a, b]: the total raw distance that `items[a]` costs in `places[b]`, counted from 0.

        By default, all items and all places.
        """
