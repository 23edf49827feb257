"""Kendall counts of long lists, made for a few items at a time, so that no table is held."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from ..._utils import warn_if_long, with_forecast
from .._blocks import blocks
from .._cells import Cells, groups_of
from ._kendall_costs import Counts, PairScoring, scored_pairs

QUICKER_RULE = "Long lists are far quicker with unranked='last' and ties='half'."
_SECONDS_PER_EXPLAINED_PAIR = 1e-7
# The several arrays of counts for this many items, or pairs, stay in the cache together.
_ITEMS_AT_ONCE = 128
_PAIRS_AT_ONCE = 2**15


@dataclass(eq=False)
class RankMatrix:
    """The ranks of a sample, with every unranked item one place past the last."""

    unranked: str
    ranks: Array
    weights: Array
    item_weights: Array

    @classmethod
    def of(cls, cells: Cells, weights: Array, unranked: str) -> RankMatrix:
        item_weights = cells.item_sums(cells.spread(weights))
        if np.all(weights == 1):  # Narrow integers make every later step several times faster.
            dtype = (
                np.int16 if 4 * len(weights) < 2**15 else np.int32
            )  # A price adds up four counts.
            weights, item_weights = weights.astype(dtype), item_weights.astype(dtype)
        return cls(unranked, cells.dense(absent=cells.n_items + 1), weights, item_weights)

    def counts_of_item(self, item: int) -> Counts:
        """The counts of one item against every item."""
        rows = np.flatnonzero(self.ranks[:, item] <= self.ranks.shape[1])
        wins, losses, seen = self._counter(rows, slice(None))(np.array([item]))
        return Counts(wins[0], losses[0], seen)

    def _counter(self, rows: Array, others: Array | slice) -> Callable[[Array], Counts]:
        """A function for the counts against `others` of items that just these rows rank."""
        ranks, weights = self.ranks[rows], self.weights[rows]
        theirs = np.ascontiguousarray(ranks[:, others])
        together = _weigh(theirs <= ranks.shape[1], weights)
        without_them = weights.sum(dtype=weights.dtype) - together
        without_us = self.item_weights[others] - together

        def count(items: Array) -> Counts:
            own = ranks[:, items, None]
            after = _weigh(own < theirs[:, None], weights)
            before = _weigh(own > theirs[:, None], weights)
            if self.unranked == "ignore":
                return Counts(after - without_them, before, together)
            return Counts(after, before + without_us, float(self.weights.sum()))

        return count

    def costs(self, queries: Cells, scoring: PairScoring) -> Array:
        """Each query's cost over the pairs that it is scored on, under a rule that skips some.

        Items that the same lists rank go together, and against only the items of those lists.
        """
        ranks, n_items, n_rows = (
            queries.dense(absent=queries.n_items + 1),
            queries.n_items,
            len(self.ranks),
        )
        ranked = np.vstack([self.ranks <= n_items, ranks <= n_items])
        levels, level_of = np.unique(self.item_weights, return_inverse=True)
        n_at_level, costs = np.bincount(level_of), np.zeros(len(queries))
        batches = _batches_of_items(ranked, np.unique(queries.items))
        for items in with_forecast(batches, len(batches), QUICKER_RULE):
            lists = np.flatnonzero(ranked[:, items[0]])
            rows, asked = lists[lists < n_rows], lists[lists >= n_rows] - n_rows
            others = np.flatnonzero(ranked[lists].any(axis=0))
            count = self._counter(rows, others)
            costs[asked] += _costs_of_items(ranks[asked], items, others, count, scoring)
            if self.unranked != "ignore":  # These lists put the items before all the rest.
                n_rest = n_at_level - np.bincount(level_of[others], minlength=len(levels))
                counts = Counts(self.item_weights[items[0]], levels, float(self.weights.sum()))
                costs[asked] += len(items) * (scoring.of_order(counts) @ n_rest)
        return costs


def _batches_of_items(ranked: Array, items: Array) -> list[Array]:
    """`items` in batches, each of items that the same rows rank."""
    patterns = np.ascontiguousarray(np.packbits(ranked[:, items], axis=0).T)
    pattern_of = np.unique(patterns.view(f"V{patterns.shape[1]}").ravel(), return_inverse=True)[1]
    return [
        items[alike[part]]
        for _, alike in groups_of(pattern_of)
        for part in blocks(len(alike), 1, _ITEMS_AT_ONCE)
    ]


def _costs_of_items(
    ranks: Array,
    items: Array,
    others: Array,
    count: Callable[[Array], Counts],
    scoring: PairScoring,
) -> Array:
    """For rows that rank all of `items`, the cost of having them before or level with `others`."""
    rule, costs = scoring.rule, np.zeros(len(ranks))
    theirs = ranks.take(others, axis=1)[:, None]
    if rule.unranked == "ignore":  # At rank 0, an unranked item is after none and level with none.
        theirs[theirs > ranks.shape[1]] = 0
    for part in blocks(len(items), len(others), _PAIRS_AT_ONCE):
        counts, own = count(items[part]), ranks[:, items[part], None]
        costs += np.einsum("kij,ij->k", own < theirs, scoring.of_order(counts))
        if rule.ties == "half":
            tied = (own == theirs) & (others < items[part, None])
            if tied.any():
                costs += np.einsum("kij,ij->k", tied, scoring.of_tie(counts))
    return costs


def pair_deficits(
    rankings: Array, counts_of_item: Callable[[int], Counts], scoring: PairScoring
) -> Iterator[tuple[int, Array]]:
    """The costs of the pairs of the first of one or two rankings, less those of the second."""
    rule, cells = scoring.rule, Cells.of(rankings, scoring.rule.unranked)
    n_items, n_pairs = cells.n_items, scored_pairs(cells, rule)
    ranks = cells.dense(absent=n_items + 1).astype(np.int32)
    items = np.unique(cells.items) if rule.skips_pairs and n_pairs.all() else np.arange(n_items)
    warn_if_long(
        _SECONDS_PER_EXPLAINED_PAIR * len(items) * n_items,
        f"Explaining this ranking, over {len(items):,} × {n_items:,} pairs of items,",
        "Fit with ties='ignore' and give a top-k list, with no baseline or a top-k one: then "
        "only the pairs of the top count.",
    )
    unseen = np.ones(n_items, dtype=bool)
    for item in items.tolist():
        unseen[item] = False
        others = slice(item + 1 if len(items) == n_items else 0, None)
        wins, losses, seen = counts_of_item(item)
        counts = Counts(wins[others], losses[others], np.broadcast_to(seen, n_items)[others])
        costs = (
            scoring.of_order(counts),
            scoring.of_order(counts.reversed()),
            scoring.of_tie(counts),
        )
        deficit = np.zeros(n_items)
        for row, size, sign in zip(ranks, n_pairs, (1, -1), strict=False):
            if size == 0:  # With no pair to be scored on, every pair counts half.
                deficit[others] += sign / (n_items * (n_items - 1))
                continue
            cost = np.select(
                [row[item] < row[others], row[item] > row[others]], costs[:2], costs[2]
            )
            if rule.unranked == "ignore":
                cost *= np.maximum(row[item], row[others]) <= n_items
            deficit[others] += sign / size * cost
        yield item, deficit * unseen


def _weigh(flags: Array, weights: Array) -> Array:
    """The weight of the true flags along the first axis. Weights of an integer type are all 1."""
    if weights.dtype.kind == "i":
        return flags.view(np.uint8).sum(axis=0, dtype=weights.dtype)
    return np.einsum("k...,k->...", flags, weights)
