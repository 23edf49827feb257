"""The deepest of all strict rankings, by the method that suits the metric and the size.

The summaries here count a tie as half: no median depends on how single rows are scored.
"""

import numpy as np

from .._backend import ItemSummary, RowSummary, Summary, ranks_of
from .._typing import Array
from ._assignment import by_assignment
from ._bounds import Found, kendall_floor
from ._enumeration import deepest_by_listing, deepest_by_search, distance_floor
from ._kemeny import kemeny, may_be_median
from ._local_search import move_items, search_within_limit
from ._margins import MAX_MATRIX_ITEMS, MatrixMargins, margins_of

# With less effort than this, `deepest_ranks` tries no proof on more than so many items.
_PROOF_EFFORT = 0.1
_QUICK_PROOF_ITEMS = 40


def deepest(summary: Summary, effort: float, verbose: int = 0) -> Found:
    """The median if the work allows, else the deepest ranking met and a lower bound."""
    if isinstance(summary, ItemSummary):
        return by_assignment(summary)
    if isinstance(summary, RowSummary):
        return _by_rows(summary, effort, verbose)
    return kemeny(summary, effort, verbose)


def deepest_ranks(summary: Summary, effort: float) -> Array:
    """The ranks alone, for callers that need many medians and no bound."""
    if isinstance(summary, ItemSummary):
        return by_assignment(summary, check_unique=False).ranks
    if isinstance(summary, RowSummary):
        return _by_rows(summary, effort, 0).ranks
    return _kemeny_ranks(summary, effort)


def compare_with_deepest(summary: Summary, ranks: Array) -> Found:
    """The median by the quickest method, by which to judge `ranks` from another aggregator.

    With many items it is sought only if `ranks` may be a median. Otherwise `ranks` come back
    with a lower bound that needs no table of pairs.
    """
    if summary.n_items <= MAX_MATRIX_ITEMS or isinstance(summary, RowSummary):
        return deepest(summary, 0.0)
    if isinstance(summary, ItemSummary):
        # By the triangle inequality, two rankings are at most as far apart as both from a third.
        return Found(ranks, None, summary.dispersion() * summary.max_distance / 2)
    ordering = np.argsort(ranks)
    if may_be_median(summary, ordering):
        return kemeny(summary, 0.0, start=ordering)
    return Found(ranks, None, kendall_floor(summary))


def _kemeny_ranks(summary: Summary, effort: float) -> Array:
    if effort >= _PROOF_EFFORT:
        return kemeny(summary, effort).ranks
    if summary.n_items > MAX_MATRIX_ITEMS:
        start = summary.borda_ordering()
        return ranks_of(search_within_limit(margins_of(summary), start, effort, 0))
    gains, unit = summary.pairs.gains()
    losses = (gains < 0).sum(axis=1)
    if len(np.unique(losses)) == len(losses):  # The majority relation is a strict order.
        return losses + 1
    if summary.n_items > _QUICK_PROOF_ITEMS:
        return ranks_of(move_items(MatrixMargins(gains, unit), summary.borda_ordering(), np.inf))
    return kemeny(summary, effort).ranks


def _by_rows(summary: RowSummary, effort: float, verbose: int) -> Found:
    # By the triangle inequality, a strict ranking with most of the weight is the median.
    commonest = summary.rows[summary.weights.argmax()]
    majority = summary.weights.max() > summary.weight / 2 + summary.slack
    if majority and len(np.unique(commonest)) == len(commonest):
        return Found(commonest // 2 + 1, True)
    if not summary.thinned and (listed := deepest_by_listing(summary, effort, verbose)):
        return Found(*listed)
    starts = [ranks_of(summary.borda_ordering())]
    if summary.n_items <= MAX_MATRIX_ITEMS:
        starts.append(kemeny(summary, 0.0).ranks)
    ranks = deepest_by_search(summary, starts, effort, verbose)
    # A bound from a subsample would say nothing of the sample.
    return Found(ranks, None, 0.0 if summary.thinned else distance_floor(summary))
