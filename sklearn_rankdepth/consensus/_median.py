"""The deepest of all strict rankings, by the method that suits each kind of summary."""

from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .._backend import ItemSummary, PairSummary, RowSummary, Summary
from .._backend._ranks import ranks_of
from .._typing import Array
from .._validation import (
    check_number,
    check_rule,
    check_sample,
    check_total_weight,
    column_names,
    item_labels,
)
from ._kemeny import kemeny
from ._search import deepest_by_listing, deepest_by_search, distance_floor


@dataclass(frozen=True, eq=False)
class MedianResult:
    """A consensus ranking, and what is known of it.

    Attributes
    ----------
    ranks : ndarray of shape (n_items,)
        Each item's rank, from 1.
    ordering : ndarray of shape (n_items,)
        The items, best first: their names, or else their column numbers.
    depth : float
        Its depth in the sample, in [0, 1].
    mean_distance : float
        Its mean distance to the sample.
    lower_bound : float
        No ranking has a smaller mean distance.
    optimal : bool
        Whether it is proven that no ranking is deeper.
    unique : bool or None
        True if it is the only deepest ranking; False if another ranking is as deep, or if
        Borda had to break a tie; None if neither is known.
    """

    ranks: Array
    ordering: Array
    depth: float
    mean_distance: float
    lower_bound: float
    optimal: bool
    unique: bool | None


class _Found(NamedTuple):
    ranks: Array
    unique: bool | None
    floor: float | None = None  # a lower bound on mean distance; None if `ranks` is proven


def median(
    X: Any,
    *,
    metric: str = "kendall",
    unranked: str = "raise",
    sample_weight: Any = None,
    effort: float = 1.0,
) -> MedianResult:
    """The ranking with the least mean distance to a sample: Kemeny's, under Kendall.

    Parameters
    ----------
    X : array-like of shape (n_rankings, n_items)
        Ranks. See :doc:`/rankings`.
    metric : {"kendall", "footrule", "hamming", "spearman", "cayley", "ulam"}
        The distance.
    unranked : {"raise", "last", "ignore"}
        What NaN means.
    sample_weight : array-like of shape (n_rankings,), optional
        A whole-number weight equals repeating the row.
    effort : float
        Scales the limit on work, past which the best ranking found is returned with a
        lower bound. ``float("inf")`` lifts the limit, but under Spearman, Cayley and Ulam
        no more than 10 items are ever gone through in full.

    Examples
    --------
    >>> result = median([[1, 2, 3], [3, 1, 2], [2, 3, 1]])
    >>> 3 * result.mean_distance, result.optimal, result.unique
    (4.0, True, False)
    """
    effort = check_effort(effort)
    return exact_median(_summarise(X, metric, unranked, sample_weight), effort, column_names(X))


def borda(
    X: Any, *, metric: str = "kendall", unranked: str = "raise", sample_weight: Any = None
) -> MedianResult:
    """The items by mean rank. The parameters are those of :func:`median`.

    `metric` only sets the units of the result. Level items keep their column order.

    Examples
    --------
    >>> borda([[1, 2, 3, 4, 5]] * 3 + [[5, 1, 2, 3, 4]]).ranks
    array([2, 1, 3, 4, 5])
    """
    return borda_median(_summarise(X, metric, unranked, sample_weight), 0.0, column_names(X))


def _summarise(X: Any, metric: str, unranked: str, sample_weight: Any) -> Summary:
    rule = check_rule(metric, unranked)
    summary = check_sample(X, rule, sample_weight, allow_dask=True).summarise(rule)
    check_total_weight(summary.weight)
    return summary


def check_effort(effort: Any) -> float:
    return check_number(effort, "effort", 0, np.inf)


def exact_median(
    summary: Summary, effort: float, names: Array | None = None, verbose: int = 0
) -> MedianResult:
    summary = summary.with_rule(ties="half")
    found = _deepest(summary, effort, verbose)
    return _result(summary, found.ranks, found.floor, found.unique, names)


def borda_median(
    summary: Summary, effort: float, names: Array | None = None, verbose: int = 0
) -> MedianResult:
    """Borda's ranking. It counts as optimal if the quickest exact method confirms that."""
    summary = summary.with_rule(ties="half")
    ranks, apart = borda_ranks(summary)
    exact = exact_median(summary, 0.0)
    result = _result(summary, ranks, exact.lower_bound, None if apart else False, names)
    return replace(result, unique=exact.unique) if result.optimal else result


AGGREGATORS = {"exact": exact_median, "borda": borda_median}


def borda_ranks(summary: Summary) -> tuple[Array, bool]:
    """Ranks by mean mid-rank, which is a row sum of margins, and whether none is level."""
    scores = summary.borda_scores()
    return ranks_of(np.argsort(-scores, kind="stable")), len(np.unique(scores)) == len(scores)


def _result(
    summary: Summary, ranks: Array, floor: float | None, unique: bool | None, names: Array | None
) -> MedianResult:
    ranks = ranks.astype(np.intp)
    if summary.rule.max_reference is not None:  # One ranking is cheap to score against all.
        summary = replace(summary, rule=replace(summary.rule, max_reference=None))
    distance = float(summary.mean_distance(ranks[None])[0])
    return MedianResult(
        ranks=ranks,
        ordering=item_labels(names, len(ranks))[np.argsort(ranks)],
        depth=float(summary.depth(ranks[None])[0]),
        mean_distance=distance,
        lower_bound=distance if floor is None else min(floor, distance),
        optimal=floor is None or distance <= floor,
        unique=unique,
    )


@singledispatch
def _deepest(summary: Summary, effort: float, verbose: int) -> _Found:
    raise TypeError(f"No median is defined for {type(summary).__name__}.")


@_deepest.register
def _by_pairs(summary: PairSummary, effort: float, verbose: int) -> _Found:
    gains = summary.gains()
    solution = kemeny(gains, effort, verbose)
    ranks = ranks_of(solution.ordering)
    if solution.gap == 0:
        return _Found(ranks, solution.unique)
    swaps_per_gain = np.abs(2 * summary.matrix() - 1).max() / np.abs(gains).max()
    distance = summary.mean_distance(ranks[None])[0]
    return _Found(ranks, None, float(distance - solution.gap * swaps_per_gain))


@_deepest.register
def _by_assignment(summary: ItemSummary, effort: float, verbose: int) -> _Found:
    costs = summary.assignment_costs()
    items, places = linear_sum_assignment(costs)
    # A toll on the chosen places, too small to cover a real loss, brings out any rival.
    toll = np.zeros_like(costs)
    toll[items, places] = 0.5 / len(costs) if summary.whole else 1e-10 * costs.max()
    unique = np.array_equal(linear_sum_assignment(costs + toll)[1], places)
    return _Found(places + 1, unique)


@_deepest.register
def _by_rows(summary: RowSummary, effort: float, verbose: int) -> _Found:
    # By the triangle inequality, a strict ranking with most of the weight is the median.
    commonest = summary.rows[summary.weights.argmax()]
    majority = summary.weights.max() > summary.weight / 2 + summary.slack
    if majority and len(np.unique(commonest)) == len(commonest):
        return _Found(commonest // 2 + 1, True)
    if not summary.thinned and (listed := deepest_by_listing(summary, effort, verbose)):
        return _Found(*listed)
    starts = [borda_ranks(summary)[0], _by_pairs(summary.pairs, 0.0, 0).ranks]
    ranks = deepest_by_search(summary, starts, effort, verbose)
    # A bound from a subsample would say nothing of the sample.
    return _Found(ranks, None, 0.0 if summary.thinned else distance_floor(summary))
