"""The choice of the cheapest summary for a rule and a sample. All give the same depths."""

import numpy as np

from ..._typing import Array, Rows
from .._blocks import merge_all, row_blocks
from .._cells import MANY_ITEMS, ranked_counts
from .._metrics import Rule
from ._lists import ListSummary
from ._places import PositionSummary, ScoreSummary, summarise_items
from ._rows import RowSummary
from ._summary import ItemSummary, PairSummary, Summary
from ._work import lists_are_cheaper


def summarise(rule: Rule, X: Rows, weights: Array | None = None) -> Summary:
    """The summary of rankings in memory, of which there may be none.

    Negative weights make a summary that takes rows away from another.
    """
    return merge_all(
        summarise_block(rule, X[part], None if weights is None else weights[part])
        for part in row_blocks(X)
    )


def summarise_block(rule: Rule, X: Rows, weights: Array | None) -> Summary:
    n_items = X.shape[1]
    pairwise: Summary
    if n_items >= MANY_ITEMS and lists_are_cheaper(n_items, ranked_counts(X)):
        pairwise = ListSummary.of(rule, X, weights)
    else:
        pairwise = PairSummary.of(rule, X, weights)
    if rule.locality < 1 or rule.metric.sums_over is None:
        return RowSummary.of(pairwise, X, weights)
    if rule.metric.sums_over == "items":
        return summarise_items(pairwise, X, weights)
    return pairwise


def summary_of_places(pairwise: Summary, shares: Array) -> ItemSummary:
    """For a distribution of strict rankings in which item i has place r with `shares[i, r]`."""
    if not PositionSummary.serves(pairwise):
        return ScoreSummary.of_places(pairwise, shares)
    counts = np.zeros((len(shares), 2 * len(shares) - 1))
    counts[:, ::2] = shares
    return PositionSummary(pairwise.rule, pairwise, counts)
