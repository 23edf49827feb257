"""How many adversarial rankings it takes to move a consensus."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._backend import Sample, distinct, stack_rows, summary_cost
from .._typing import Array, Integers, Rows
from .._utils import ResultTable, Tabular, progress
from .._validation import (
    check_choice,
    check_count,
    check_ranking,
    check_rule,
    check_sample,
    column_names,
    item_labels,
)
from ..metrics import paired_distances
from ._aggregators import AGGREGATORS
from ._trimming import NothingKeptError, Recipe, check_trimming

# Every number of copies is tried up to this many; from there on they grow by one part in it.
_FINEST_RESOLUTION = 200
# The resolution falls where a consensus is costly, so that this bounds their product. It is
# in the unit of `Summary.row_cost`, as is the rough cost of Kemeny's median of many items.
_WORK = 2e9
_SEARCH_COST = 1e9
_SEARCH_ITEMS = 40
# By default it tries up to this many times the size of the sample.
_LARGEST_ATTACK = 10


@dataclass(frozen=True, eq=False, repr=False)
class BreakdownResult(Tabular):
    """The size of an attack that moves a consensus.

    Parameters
    ----------
    n_rankings : int or None
        The copies of `attack` that it takes; None if `max_rankings` copies do not.
    share : float or None
        Their share of the attacked sample.
    attack : ndarray of shape (n_items,)
        The ranks that the adversary submits.
    before : ndarray of shape (n_items,)
        The ranks of the consensus without the attack.
    after : ndarray of shape (n_items,)
        Its ranks under the attack, or under the largest one tried if none succeeds.

    Examples
    --------
    >>> found = breakdown([[1, 2, 3]] * 4)
    >>> found.n_rankings, found.attack, found.after
    (5, array([3, 2, 1]), array([3, 2, 1]))
    """

    n_rankings: int | None
    share: float | None
    attack: Array
    before: Integers
    after: Integers
    _items = None  # The names, for the table. As no field, it may be missing from an old pickle.

    def _table(self) -> ResultTable:
        items = np.arange(len(self.before)) if self._items is None else self._items
        columns = {"item": items, "before": self.before, "attack": self.attack, "after": self.after}
        caption = "No attack that was tried moves the consensus"
        if self.n_rankings is not None:
            caption = (
                f"Copies of the attack that it takes to move the consensus: {self.n_rankings:,}"
            )
        return ResultTable(caption, columns, np.argsort(self.before))


def breakdown(
    X: Any,
    delta: int = 1,
    *,
    threshold: float | None = None,
    trim: float | str = 0.0,
    aggregator: str = "borda",
    attack: Any = None,
    max_rankings: int | None = None,
    unranked: str = "raise",
    sample_weight: Any = None,
    verbose: int = 0,
) -> BreakdownResult:
    """Count the adversarial rankings that move a consensus by `delta` swaps: its δ-breakdown.

    The adversary adds copies of one ranking. Kendall depth, the trimming and the consensus
    are all recomputed on the attacked sample. Another attack may need fewer rankings, so the
    result bounds the true breakdown point from above.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks of the clean sample.
    delta : int, default=1
        The Kendall distance by which the consensus must move.
    threshold : float in [0, 1], default=None
        Keep only the rankings that are deeper than this. With the default aggregator, that is
        the paper's depth-trimmed Borda.
    trim : float or str, default=0.0
        How to trim if there is no `threshold`, as in
        :class:`~sklearn_rankdepth.DepthTrimmingMedian`.
    aggregator : {"borda", "exact", "strength"}, default="borda"
        The consensus of the kept rankings: by mean rank, Kemeny's, or by strength.
    attack : array-like of shape (n_items,), default=None
        The ranks that the adversary submits. By default, the reverse of the consensus.
    max_rankings : int, default=None
        The most copies to try. By default, ten times the size of the sample. Every number
        up to 200 is tried, then steps of 0.5%, with a bisection inside the step that succeeds.
        On a large sample the steps are longer, up to a doubling.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN, or an absent cell of a sparse array, means.
    sample_weight : array-like of shape (n_rankings,), default=None
        A whole-number weight equals repeating the row.
    verbose : int, default=0
        From 1 up, a long search shows a progress bar.

    Returns
    -------
    BreakdownResult
        The number of copies, and the consensus before and after.

    See Also
    --------
    margin_of_victory : The rankings that must be removed to change the winner.

    Notes
    -----
    Copies of one ranking are added to the sample, and the consensus is found again, until it has
    moved by `delta`. Another attack might need fewer, so the count is an upper bound.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi, "Statistical Depth Functions
      for Ranking Distributions: Definitions, Statistical Learning and Applications", AISTATS,
      2022.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 10 + [[2, 1, 3, 4]] * 6
    >>> breakdown(X).n_rankings, breakdown(X, threshold=0.5).n_rankings
    (5, 14)
    """
    rule = check_rule("kendall", unranked)
    trimming = check_trimming(trim, threshold, recompute=False, strict=True)
    recipe = Recipe(rule, trimming, check_choice(aggregator, "aggregator", AGGREGATORS))
    compact = AGGREGATORS[aggregator].compact
    sample = check_sample(X, rule, sample_weight, allow_sparse=True)
    rows, weights, _ = distinct(compact(sample.X, unranked), sample.weights)
    n_items = rows.shape[1]
    if check_count(delta, "delta") > (most := n_items * (n_items - 1) // 2):
        raise ValueError(f"delta is {delta}, but {n_items} items are at most {most} swaps apart.")
    limit = int(np.ceil(_LARGEST_ATTACK * weights.sum())) if max_rankings is None else max_rankings
    limit = check_count(limit, "max_rankings")

    before = recipe.ranks(Sample(rows, weights))
    if attack is None:
        attack = n_items + 1 - before
    attack = check_ranking(attack, rule, "attack", item_labels(column_names(X), n_items)).copy()
    attacked = stack_rows([rows, compact(attack[None], unranked)])

    def consensus(copies: int) -> Array:
        try:
            return recipe.ranks(Sample(attacked, np.append(weights, copies)))
        except NothingKeptError:
            return before  # The adversary has silenced the consensus, but not moved it.

    with progress(verbose, "Attacking", None) as advance:

        def moved(copies: int) -> bool:
            advance(1)
            return bool(paired_distances(before, consensus(copies)) >= delta)

        enough = fewest_that_succeed(moved, limit, _resolution(attacked, aggregator))
    if enough is None:
        result = BreakdownResult(None, None, attack, before, consensus(limit))
    else:
        share = float(enough / (enough + weights.sum()))
        result = BreakdownResult(enough, share, attack, before, consensus(enough))
    vars(result)["_items"] = item_labels(column_names(X), len(before))
    return result


def _resolution(rows: Rows, aggregator: str) -> int:
    n_rows, n_items = rows.shape
    cost = float(n_rows * summary_cost(rows))
    if aggregator == "exact" and n_items > _SEARCH_ITEMS:
        cost += _SEARCH_COST
    return int(np.clip(_WORK / cost, 1, _FINEST_RESOLUTION))


def fewest_that_succeed(succeeds: Callable[[int], bool], limit: int, resolution: int) -> int | None:
    """A number up to `limit` that succeeds while one less does not, found from below.

    The steps grow by one part in `resolution`, and the one that succeeds is bisected.
    """
    too_few, enough = 0, 1
    while not succeeds(enough):
        if enough == limit:
            return None
        too_few, enough = enough, min(limit, enough + 1 + enough // resolution)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if succeeds(middle):
            enough = middle
        else:
            too_few = middle
    return enough
