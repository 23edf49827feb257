"""Kendall counts of long lists, made for one item at a time, so that no table is held."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._typing import Array
from ._cells import Cells
from ._forecast import with_forecast
from ._memory import TooLargeError, check_memory
from ._pair_scores import Counts, PairScoring, scored_pairs

QUICKER_RULE = "Long lists are far quicker with unranked='last' and ties='half'."
_MAX_EXPLAINED_PAIRS = 2**30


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
            dtype = np.int16 if len(weights) < 2**13 else np.int32
            weights, item_weights = weights.astype(dtype), item_weights.astype(dtype)
        return cls(unranked, _dense_ranks(cells), weights, item_weights)

    def counts_of_item(self, item: int) -> Counts:
        """The counts of one item against every item."""
        n_items = self.ranks.shape[1]
        rows = np.flatnonzero(self.ranks[:, item] <= n_items)
        ranks, weights = self.ranks[rows], self.weights[rows]
        own, ranked = ranks[:, item, None], ranks <= n_items
        after, before = _weigh(own < ranks, weights), _weigh(own > ranks, weights)
        together = _weigh(ranked, weights)
        if self.unranked == "ignore":
            return Counts(after - (self.item_weights[item] - together), before, together)
        return Counts(after, self.item_weights - together + before, float(self.weights.sum()))


def costs_item_by_item(
    queries: Cells, counts_of_item: Callable[[int], Counts], scoring: PairScoring
) -> Array:
    """Each query's cost over the pairs that it is scored on, under a rule that skips some."""
    rule, n_items = scoring.rule, queries.n_items
    ranks, costs = _dense_ranks(queries), np.zeros(len(queries))
    items = np.unique(queries.items).tolist()
    for item in with_forecast(items, len(items), QUICKER_RULE):
        counts = counts_of_item(item)
        rows = np.flatnonzero(ranks[:, item] <= n_items)
        others = ranks[rows]
        own = others[:, item, None]
        after = own < others
        if rule.unranked == "ignore":
            after &= others <= n_items
        costs[rows] += np.einsum("kj,j->k", after, scoring.of_order(counts))
        if rule.ties == "half" and (tied := own == others[:, :item]).any():
            costs[rows] += np.einsum("kj,j->k", tied, scoring.of_tie(counts)[:item])
    return costs


def pair_deficits(
    rankings: Array, counts_of_item: Callable[[int], Counts], scoring: PairScoring
) -> Iterator[tuple[int, Array]]:
    """The costs of the pairs of the first of one or two rankings, less those of the second."""
    rule, cells = scoring.rule, Cells.of(rankings, scoring.rule.unranked)
    n_items, n_pairs = cells.n_items, scored_pairs(cells, rule)
    ranks = cells.dense(absent=n_items + 1).astype(np.int32)
    items = np.unique(cells.items) if rule.skips_pairs and n_pairs.all() else np.arange(n_items)
    if len(items) * n_items > _MAX_EXPLAINED_PAIRS:
        raise TooLargeError(
            f"Explaining this ranking goes through {len(items):,} × {n_items:,} pairs of items, "
            f"and the limit is {_MAX_EXPLAINED_PAIRS:,}. Fit with ties='ignore' and give a top-k "
            "list, with no baseline or a top-k one: then only the pairs of the top count."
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


def _dense_ranks(cells: Cells) -> Array:
    check_memory(
        8 * len(cells) * cells.n_items,
        f"Comparing {len(cells):,} lists of {cells.n_items:,} items, some of them long,",
        "Cut the longest lists to their top items, or use a subsample of the lists.",
    )
    return cells.dense(absent=cells.n_items + 1)


def _weigh(flags: Array, weights: Array) -> Array:
    """The weight of the true flags in each column. Weights of an integer type are all 1."""
    if weights.dtype.kind == "i":
        return flags.view(np.uint8).sum(axis=0, dtype=weights.dtype)
    return np.einsum("kj,k->j", flags, weights)
