"""The choice of the cheapest summary for a rule and a sample."""

from .._typing import Array, Rows
from ._merge import merge_all
from ._positions import PositionSummary
from ._ranks import blocks
from ._rows import RowSummary
from ._rule import Rule
from ._summary import PairSummary, Summary


def summarise(rule: Rule, X: Rows, weights: Array | None = None) -> Summary:
    """The summary of rankings in memory, of which there may be none.

    Negative weights make a summary that takes rows away from another.
    """
    parts = list(blocks(*X.shape)) or [slice(0)]
    return merge_all(
        summarise_block(rule, X[part], None if weights is None else weights[part]) for part in parts
    )


def summarise_block(rule: Rule, X: Rows, weights: Array | None) -> Summary:
    pairwise = PairSummary.of(rule, X, weights)
    if rule.locality < 1 or rule.metric.sums_over is None:
        return RowSummary.of(pairwise, X, weights)
    if rule.metric.sums_over == "items":
        return PositionSummary.of(pairwise, X, weights)
    return pairwise


def summary_cost(X: Rows) -> int:
    """Rough work to summarise one row, in the unit of `Summary.row_cost`."""
    return X.shape[1] ** 2
