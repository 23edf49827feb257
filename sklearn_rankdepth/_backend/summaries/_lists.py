"""The summary behind Kendall depth where there are too many items for a table of all pairs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..._typing import Array, Rows
from ..._utils import check_memory, with_forecast
from .._blocks import blocks
from .._cells import Cells
from .._concordance import concordant_pairs
from .._exact import SCORE_DECIMALS, Totals, divide, is_whole
from .._metrics import Rule
from .._ranks import distinct
from ._kendall_costs import Counts, PairScoring, scored_pairs
from ._long_lists import QUICKER_RULE, RankMatrix, pair_deficits
from ._short_lists import ShortLists
from ._summary import PairSummary, Summary
from ._work import COMPARISONS_PER_NANOSECOND, Work, lists_are_cheaper, longest_short_list

# Scores are kept for this many times the sample's rows: for its depths, with and without one left
# out, and for a few single rankings.
_REMEMBERED_SAMPLES = 3
_DISTANCES_AT_ONCE = 2**22


@dataclass(eq=False)
class ListSummary(Summary):
    """The ranked cells of the sample's rows, in the form of `Cells`, and their weights.

    Depth comes from the distances to the rows if they are few, and from the pairs
    that occur together if they are short. A mean over some of the pairs is no mean of
    distances, so for long lists it is summed item by item.
    """

    rows: sparse.csr_array
    weights: Array

    @classmethod
    def of(cls, rule: Rule, X: Rows, weights: Array | None) -> Self:
        weights = np.ones(X.shape[0]) if weights is None else weights.astype(float)
        present = weights != 0
        return cls(rule, Cells.of(X, rule.unranked)[present].matrix, weights[present])

    def merge(self, other: Summary) -> Summary:
        if not isinstance(other, ListSummary):
            return self.pairs.merge(other)
        check_memory(
            16 * (self.rows.nnz + other.rows.nnz),
            f"Keeping these rankings of {self.n_items:,} items",
            "Fit on a subsample, or cut the lists to their top items.",
        )
        rows = sparse.vstack([self.rows, other.rows], format="csr")
        weights = np.concatenate([self.weights, other.weights])
        if (weights < 0).any():
            rows, weights, _ = distinct(rows, weights)
            present = np.abs(weights) > self.slack
            rows, weights = rows[present], weights[present]
        merged = ListSummary(self.rule, rows, weights)
        return merged if lists_are_cheaper(self.n_items, merged._cells.sizes) else merged.pairs

    @property
    def n_items(self) -> int:
        return self.rows.shape[1]

    @cached_property
    def weight(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def whole(self) -> bool:
        return is_whole(self.weights)

    @property
    def pairs(self) -> PairSummary:
        return PairSummary.of(self.rule, self.rows, self._weights_or_none)

    @property
    def item_weights(self) -> Array:
        """The weight of the rows that store each item."""
        return self._as_short_lists.item_weights

    def among(self, items: Array) -> PairSummary:
        rows = self._columns[:, items].tocsr()
        rows.sort_indices()
        return PairSummary.of(self.rule, rows, self._weights_or_none)

    def _mean_margin(self, counts: Counts) -> Array:
        margin = counts.wins - counts.losses
        return divide(margin * (np.abs(margin) > self.slack), np.asarray(counts.seen), 0.0)

    def borda_scores(self) -> Array:
        cells, n_items = self._cells, self.n_items
        if self.rule.unranked == "ignore" and (cells.sizes < n_items).any():
            return np.round(self._sums_by_item(self._mean_margin), SCORE_DECIMALS)
        # An unranked item loses to each ranked one.
        gains = cells.spread(self.weights) * cells.net_wins("last")
        scores = cells.item_sums(gains) - self.weights @ cells.sizes
        return scores if self.whole else np.round(scores / self.weight, 8)

    def dispersion(self) -> float:
        if self.rule.unranked != "ignore":
            depth = self.with_rule(ties="half").depth(self.rows)
            return 1 - float(np.average(depth, weights=self.weights))

        def variance(counts: Counts) -> Array:
            before = divide(counts.wins, np.asarray(counts.seen), 0.5)
            return before * (1 - before)

        return float(self._sums_by_item(variance).sum() * 2 / (self.n_items * (self.n_items - 1)))

    def pair_deficits(self, ranking: Array, baseline: Array | None) -> Iterator[tuple[int, Array]]:
        """What each pair costs `ranking` more than `baseline`, as a share of the largest distance.

        Yields items, each with its pairs against all items but those that came before.
        """
        rankings = np.array([ranking] if baseline is None else [ranking, baseline], dtype=float)
        scoring = PairScoring(self.rule, 0, self.slack)
        return pair_deficits(rankings, self._counts.counts_of_item, scoring)

    def _sums_by_item(self, value: Callable[[Counts], Array]) -> Array:
        if isinstance(self._counts, ShortLists):
            return self._counts.sums_by_item(value)
        items = with_forecast(range(self.n_items), self.n_items, QUICKER_RULE)
        rows = (value(self._counts.counts_of_item(item)) for item in items)
        return np.array([row.sum() - row[item] for item, row in enumerate(rows)])

    @property
    def row_cost(self) -> int:
        comparisons = COMPARISONS_PER_NANOSECOND * self._own_work.in_lists(self._has_distances)
        return int(comparisons / max(len(self.weights), 1)) + 1

    @property
    def block_rows(self) -> int:
        return self._own_work.rows_at_once(self.rows, self._has_distances)

    def totals(self, X: Rows, leave_out: int) -> Totals:
        queries = Cells.of(X, self.rule.unranked)
        if queries.equals(self._cells):
            queries = self._cells
        n_pairs = scored_pairs(queries, self.rule)
        if self.weight == leave_out:  # Nothing is left, so no pair can be scored.
            return Totals.over_pairs(n_pairs, np.zeros_like(n_pairs), 1, exact=True)
        if not self._has_distances:
            costs = self._remembered(self._pair_costs, queries, n_pairs, leave_out)
            return Totals.over_pairs(2 * costs, n_pairs, 1.0, exact=False)

        exact = self.whole and self.weight * self.n_items**2 < 2**62
        concordant = self._remembered(self._concordant, queries)
        weight, weights = self.weight, self.weights
        if exact:
            weight, weights = int(weight), weights.astype(np.int64)
            concordant = np.rint(concordant).astype(np.int64)
        # Twice a distance is the pairs that either ranking orders, less twice the concordant.
        total = weight * queries.ordered_pairs(self.rule.unranked) - 2 * concordant
        total += weight * n_pairs if self.rule.skips_pairs else weights @ self._ordered_pairs
        return Totals.over_pairs(total, n_pairs, weight - leave_out, exact)

    @cached_property
    def _has_distances(self) -> bool:
        """Whether depth is a mean of distances: no pair is skipped, or each row orders all."""
        all_pairs = self.n_items * (self.n_items - 1) // 2
        return not self.rule.skips_pairs or bool(np.all(self._ordered_pairs == all_pairs))

    def _concordant(self, queries: Cells) -> Array:
        """The weighted sum over the rows of the pairs that a row orders as each query does."""
        cells, weights, unranked = self._cells, self.weights, self.rule.unranked
        short, short_rows = queries.sizes <= self._longest_short, cells.sizes <= self._longest_short
        work = Work.of(self.n_items, cells.sizes[short_rows], queries.sizes[short])
        if unranked == "ignore" or work.distances <= work.ranked_pairs:
            return _concordant_by_distances(queries, cells, weights, unranked)
        lists, wins = self._short_rows
        totals = np.zeros(len(queries))
        totals[short] = lists.sums_over_orders(queries[short], attrgetter("wins"), wins)
        for chosen, rows in ((short, ~short_rows), (~short, np.ones_like(short_rows))):
            if chosen.any() and rows.any():
                totals[chosen] += _concordant_by_distances(
                    queries[chosen], cells[rows], weights[rows], unranked
                )
        return totals

    @cached_property
    def _longest_short(self) -> int:
        return longest_short_list(len(self.weights))

    @cached_property
    def _short_rows(self) -> tuple[ShortLists, Array]:
        """The short rows, and each item's wins in them over all other items."""
        short = self._cells.sizes <= self._longest_short
        cells, weights = self._cells[short], self.weights[short]
        wins = cells.spread(weights)
        wins *= self.n_items - cells.ranks
        return ShortLists(cells, weights, "last"), cells.item_sums(wins)

    def _pair_costs(self, queries: Cells, n_pairs: Array, leave_out: int) -> Array:
        """Each query's cost over the pairs that it is scored on."""
        scoring, lists = PairScoring(self.rule, leave_out, self.slack), self._counts
        if not isinstance(lists, ShortLists):
            return lists.costs(queries, scoring)
        costs = np.empty(len(queries))
        short = queries.sizes**2 <= max(self._cells.sizes @ self._cells.sizes, self.n_items)
        if self.rule.unranked == "ignore":
            costs[short] = lists.sums_over_ranked_pairs(queries[short], scoring.of_signs)
        elif short.any():
            if leave_out not in self._order_costs:
                self._order_costs[leave_out] = lists.sums_by_item(scoring.of_order)
            by_item = self._order_costs[leave_out]
            costs[short] = lists.sums_over_orders(queries[short], scoring.of_order, by_item)
        if not short.all():
            costs[~short] = lists.costs_of_long_lists(queries[~short], n_pairs[~short], scoring)
        return costs

    def _remembered(self, score: Callable[..., Array], queries: Cells, *options: Any) -> Array:
        """`score(queries, *options)`. Estimators score their training rows when they fit and
        again when they predict, so results are kept, for a few times the sample's rows."""
        key = score.__name__, options[-1:], queries.digest()
        if key in self._scored:
            return self._scored[key]
        result = score(queries, *options)
        if sum(map(len, list(self._scored.values()))) < _REMEMBERED_SAMPLES * len(self.weights):
            self._scored[key] = result
        return result

    @cached_property
    def _scored(self) -> dict[tuple[Any, ...], Array]:
        return {}

    @cached_property
    def _order_costs(self) -> dict[int, Array]:
        return {}

    @cached_property
    def _cells(self) -> Cells:
        return Cells(self.rows)

    @cached_property
    def _columns(self) -> sparse.csc_array:
        return self.rows.tocsc()

    @cached_property
    def _ordered_pairs(self) -> Array:
        return self._cells.ordered_pairs(self.rule.unranked)

    @property
    def _weights_or_none(self) -> Array | None:
        return None if np.all(self.weights == 1) else self.weights

    @cached_property
    def _own_work(self) -> Work:
        return Work.of(self.n_items, self._cells.sizes, self._cells.sizes)

    @cached_property
    def _as_short_lists(self) -> ShortLists:
        return ShortLists(self._cells, self.weights, self.rule.unranked)

    @cached_property
    def _counts(self) -> ShortLists | RankMatrix:
        """The cheaper source of the counts of any pair."""
        if self._own_work.favours_hashing:
            return self._as_short_lists
        return RankMatrix.of(self._cells, self.weights, self.rule.unranked)


def _concordant_by_distances(queries: Cells, cells: Cells, weights: Array, unranked: str) -> Array:
    if queries is cells and len(cells) ** 2 <= _DISTANCES_AT_ONCE:
        return concordant_pairs(cells, cells, unranked) @ weights
    totals = np.empty(len(queries))
    for part in blocks(len(queries), len(cells), _DISTANCES_AT_ONCE):
        totals[part] = concordant_pairs(queries[part], cells, unranked) @ weights
    return totals
