"""`median` and `borda`, and their result."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._backend import Metric, Summary, best_first, ranks_of
from .._solvers import Found, compare_with_deepest, deepest
from .._typing import Array, Integers
from .._utils import ResultTable, Tabular
from .._validation import (
    check_number,
    check_rule,
    check_sample,
    check_total_weight,
    column_names,
    item_labels,
)
from ._connectivity import summary_groups, warn_if_disconnected


@dataclass(frozen=True, eq=False, repr=False)
class MedianResult(Tabular):
    """A consensus ranking, and what is known of it.

    Parameters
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

    Examples
    --------
    >>> from sklearn_rankdepth.consensus import median
    >>> result = median([[2, 1, 3], [2, 1, 3], [1, 2, 3]])
    >>> result.ranks, result.ordering, result.optimal
    (array([2, 1, 3]), array([1, 0, 2]), True)
    """

    ranks: Integers
    ordering: Array
    depth: float
    mean_distance: float
    lower_bound: float
    optimal: bool
    unique: bool | None

    def _table(self) -> ResultTable:
        proof = "proven deepest" if self.optimal else "not proven deepest"
        caption = f"A consensus of depth {self.depth:.3f}, {proof}"
        if self.unique is False:
            caption += "; another order is as good"
        rows = np.arange(len(self.ordering))
        return ResultTable(caption, {"item": self.ordering, "rank": rows + 1}, rows)


def median(
    X: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    sample_weight: Any = None,
    effort: float = 1.0,
    verbose: int = 0,
) -> MedianResult:
    """Find the ranking with the least mean distance to a sample: Kemeny's, under Kendall.

    Under Kendall, an item that beats every other head to head always comes first, also where
    the search stops at its limit of work. See :doc:`/methods`.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks. See :doc:`/rankings`.
    metric : str or metric object, default="kendall"
        The distance: "kendall", "footrule", "hamming", "rbo", "spearman", "cayley" or "ulam".
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN, or an absent cell of a sparse array, means: an error, tied below all ranked
        items, or not compared.
    sample_weight : array-like of shape (n_rankings,), default=None
        A whole-number weight equals repeating the row.
    effort : float, default=1.0
        Scales the limit on work, past which the best ranking found is returned with a
        lower bound. ``float("inf")`` lifts the limit on work, but not those on size.
    verbose : int, default=0
        From 1 up, long steps show a progress bar.

    Returns
    -------
    MedianResult
        The ranking, its depth, and whether it is proven to be the best.

    Warns
    -----
    DisconnectedItemsWarning
        If some items were never compared with the others.

    See Also
    --------
    borda : The items by mean rank.
    sklearn_rankdepth.DepthTrimmingMedian : The median after outlying rankings are set aside.

    Notes
    -----
    The median is the strict ranking with the least mean distance to the sample, which makes it the
    deepest. Under Kendall it is Kemeny's median: the order that overrules the fewest of the
    voters' preferences between pairs of items.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi, "Statistical Depth Functions
      for Ranking Distributions: Definitions, Statistical Learning and Applications", AISTATS,
      2022.
    - J. G. Kemeny, "Mathematics without Numbers", Daedalus, 1959.
    - C. Dwork, R. Kumar, M. Naor and D. Sivakumar, "Rank Aggregation Methods for the Web",
      WWW, 2001.

    Examples
    --------
    >>> result = median([[1, 2, 3], [3, 1, 2], [2, 3, 1]])
    >>> 3 * result.mean_distance, result.optimal, result.unique
    (4.0, True, False)
    """
    effort = check_effort(effort)
    summary = _summarise(X, metric, unranked, sample_weight, verbose)
    return exact_median(summary, effort, column_names(X), verbose)


def borda(
    X: Any, *, metric: str | Metric = "kendall", unranked: str = "raise", sample_weight: Any = None
) -> MedianResult:
    """Order the items by mean rank. Level items keep their column order.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks. See :doc:`/rankings`.
    metric : str or metric object, default="kendall"
        The distance in which the result is measured. It does not change the order.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN, or an absent cell of a sparse array, means. Under "ignore", an item's score is
        its share of wins against each other item, added up, with 1/2 for one that it never met.
    sample_weight : array-like of shape (n_rankings,), default=None
        A whole-number weight equals repeating the row.

    Returns
    -------
    MedianResult
        The ranking and its depth. It is `optimal` if a quick check shows it to be a median too.

    Warns
    -----
    DisconnectedItemsWarning
        If some items were never compared with the others.

    See Also
    --------
    median : The ranking with the least mean distance to the sample.

    Notes
    -----
    Borda's rule orders the items by their mean rank. Like any mean, it can be moved far by a few
    extreme answers, and it may pass over an item that most voters prefer to every other.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi, "Statistical Depth Functions
      for Ranking Distributions: Definitions, Statistical Learning and Applications", AISTATS,
      2022.
    - J.-C. de Borda, "Mémoire sur les élections au scrutin", Histoire de l'Académie Royale des
      Sciences, 1781.

    Examples
    --------
    >>> borda([[1, 2, 3, 4, 5]] * 3 + [[5, 1, 2, 3, 4]]).ranks
    array([2, 1, 3, 4, 5])
    """
    summary = _summarise(X, metric, unranked, sample_weight, 0)
    return result_from_scores(summary, summary.borda_scores(), column_names(X))


def _summarise(
    X: Any, metric: str | Metric, unranked: str, sample_weight: Any, verbose: int
) -> Summary:
    rule = check_rule(metric, unranked)
    sample = check_sample(
        X, rule, sample_weight, verbose=verbose, allow_dask=True, allow_sparse=True
    )
    summary = sample.summarise(rule)
    check_total_weight(summary.weight)
    warn_if_disconnected(summary_groups(summary), item_labels(column_names(X), summary.n_items))
    return summary


def check_effort(effort: Any) -> float:
    return check_number(effort, "effort", 0, np.inf)


def exact_median(
    summary: Summary, effort: float, names: Array | None = None, verbose: int = 0
) -> MedianResult:
    summary = summary.with_rule(ties="half")
    return _result_for(summary, deepest(summary, effort, verbose), names)


def result_from_scores(summary: Summary, scores: Array, names: Array | None) -> MedianResult:
    """The items by score, highest first. It is optimal if the quickest exact method agrees."""
    summary = summary.with_rule(ties="half")
    ranks = ranks_of(best_first(scores))
    best = compare_with_deepest(summary, ranks)
    floor = _result_for(summary, best, None).lower_bound if best.floor is None else best.floor
    has_ties = len(np.unique(scores)) < len(scores)
    result = _result_for(summary, Found(ranks, False if has_ties else None, floor), names)
    return replace(result, unique=best.unique) if result.optimal else result


def _result_for(summary: Summary, found: Found, names: Array | None) -> MedianResult:
    ranks = found.ranks.astype(np.intp)
    summary = summary.with_rule(max_reference=None)  # One ranking is cheap to score against all.
    distance = float(summary.mean_distance(ranks[None])[0])
    lower_bound = distance if found.floor is None else min(found.floor, distance)
    return MedianResult(
        ranks=ranks,
        ordering=item_labels(names, len(ranks))[np.argsort(ranks)],
        depth=float(summary.depth(ranks[None])[0]),
        mean_distance=distance,
        lower_bound=lower_bound,
        optimal=lower_bound == distance,
        unique=found.unique,
    )
