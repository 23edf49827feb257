"""Intervals for the ranks of a consensus: from tests of its pairs, or else by the bootstrap."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._backend import Sample, Summary, Units, check_pairs_fit, count_discoveries, holm, simes
from .._typing import Array, Booleans, Floats, Integers
from .._utils import ResultTable, Tabular, TooLargeError
from .._validation import check_flag
from ._pair_tests import (
    ahead_for_both,
    beats_every_other,
    clearly_ahead,
    head_to_head_pvalues,
    mean_rank_pvalues,
    tiers_of,
)
from ._resampling import Bootstrap, Resampling
from ._strength import MAX_INTERVAL_ITEMS, strength_pvalues
from ._trimming import Recipe, Trimmed

METHODS = ("auto", "tests", "bootstrap")


@dataclass(frozen=True, eq=False, repr=False)
class RankIntervals(Tabular):
    """How firmly the data sets each item's rank in a consensus.

    Parameters
    ----------
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers.
    ranks : ndarray of shape (n_items,)
        The consensus of the sample itself.
    low : ndarray of shape (n_items,)
        The best rank in each item's interval. Under "tests", it is 1 plus the number of items
        that are shown to be ahead. That can be more than `ahead` is able to name.
    high : ndarray of shape (n_items,)
        The worst rank in each item's interval. Each interval holds for its own item; together
        they do not hold at that level.
    rank_shares : ndarray of shape (n_items, n_items)
        [i, r] is the share of the bootstrap's resamples that gave item i the rank r + 1. Under
        "tests" they are drawn when this is first read or pickled. It is a SciPy sparse array
        only if a dense one would take over half of the machine's memory.
    confidence_level : float
        The level that was asked for.
    method : {"tests", "bootstrap"}, default="bootstrap"
        How the intervals were found. The bootstrap's are approximate, and too narrow among
        items that are nearly level.
    _pvalues : ndarray of shape (n_items, n_items), default=None
        The tests behind `ahead`.

    References
    ----------
    - M. Mogstad, J. P. Romano, A. M. Shaikh and D. Wilhelm (2024). Inference for ranks with
      applications to mobility across neighbourhoods and academic achievement across countries.
      Review of Economic Studies 91(1).
    - J. J. Goeman and A. Solari (2011). Multiple testing for exploratory research. Statistical
      Science 26(4).
    - B. Efron and R. J. Tibshirani (1993). An Introduction to the Bootstrap. Chapman and Hall.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> found = DepthTrimmingMedian(trim=0).rank_intervals([[1, 2, 3]] * 50 + [[2, 1, 3]] * 50)
    >>> found.low, found.high, found.tiers
    (array([1, 1, 3]), array([2, 2, 3]), array([1, 1, 2]))
    """

    items: Array
    ranks: Integers
    low: Integers
    high: Integers
    rank_shares: Floats = field(repr=False)
    confidence_level: float
    method: str = "bootstrap"
    _pvalues: Array | None = field(default=None, repr=False)

    def ahead(self, *, simultaneous: bool = True) -> Booleans:
        """Tell which items are clearly ahead of which.

        Under "bootstrap", those are the pairs whose intervals do not overlap.

        Parameters
        ----------
        simultaneous : bool, default=True
            If True, all the statements hold together at `confidence_level`. If False, those
            about any one item do: that tells more, and is what the tiers count.

        Returns
        -------
        ndarray of bool of shape (n_items, n_items)
            [i, j] is True if item i is ahead of item j. If [j, i] is False too, the data can't
            tell the two apart.
        """
        simultaneous = check_flag(simultaneous, "simultaneous")
        if self._pvalues is None:
            check_pairs_fit(len(self.ranks))
            return self.high[:, None] < self.low
        alpha = 1 - self.confidence_level
        ahead = ahead_for_both(self._pvalues, alpha)
        ahead &= _leads_outside_circles(self._pvalues, alpha, self.ranks)
        return ahead & clearly_ahead(self._pvalues, alpha, True) if simultaneous else ahead

    @property
    def clear_winner(self) -> Any:
        """The item that is shown to be ahead of every other, or None.

        Its interval is the first place alone, and no other interval holds that place. Under
        "tests" it beats each other item at `confidence_level`, which needs no correction.
        """
        could_be_first = np.flatnonzero(self.low == 1)
        if len(could_be_first) > 1 or self.high[could_be_first[0]] > 1:
            return None
        return self.items.tolist()[could_be_first[0]]

    @property
    def tiers(self) -> Integers:
        """Each item's tier, from 1.

        Tier 1 holds the items that no item is clearly ahead of, tier 2 likewise among the rest,
        and so on. So an item is not shown to be worse than all those in a higher tier, and an
        item of which little is known may be in tier 1 whatever its rank.
        """
        return tiers_of(self.ahead(simultaneous=False), self.ranks)

    def _table(self) -> ResultTable:
        columns = {"item": self.items, "rank": self.ranks, "low": self.low, "high": self.high}
        kind = "approximate intervals" if self.method == "bootstrap" else "intervals"
        caption = f"Ranks, with {100 * self.confidence_level:g}% {kind}"
        return ResultTable(caption, columns, np.argsort(self.ranks))

    def _shows_any_lead(self) -> bool:
        """Whether any item is shown to be ahead of another, with all the pairs allowed for.

        Each interval holds only by itself, so among many level items a few narrow by chance.
        """
        if self._pvalues is None:
            return bool(self.ahead().any())
        pvalues = np.abs(self._pvalues[np.triu_indices(len(self.ranks), 1)])
        return self.clear_winner is not None or simes(pvalues, 1 - self.confidence_level)

    def _of_items(self, items: Array) -> "RankIntervals":
        """The same under other names. `replace` alone would draw the resamples."""
        return replace(self, items=items, rank_shares=vars(self)["rank_shares"])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "rank_shares": self.rank_shares}


def _read_shares(intervals: RankIntervals) -> Floats:
    stored = vars(intervals)
    if callable(stored["rank_shares"]):
        stored["rank_shares"] = stored["rank_shares"]()
    return stored["rank_shares"]


def _store_shares(intervals: RankIntervals, shares: Any) -> None:
    vars(intervals)["rank_shares"] = shares


# The field may be given as a function, which is called when the field is first read.
RankIntervals.rank_shares = property(_read_shares, _store_shares)  # type: ignore[assignment]


def find_intervals(
    recipe: Recipe,
    trimmed: Trimmed,
    ranks: Array,
    items: Array,
    units: Units,
    confidence_level: float,
    method: str,
    resampling: Resampling,
) -> RankIntervals:
    """Intervals round the `ranks` that the recipe gave."""
    bootstrap = Bootstrap.of(recipe, trimmed.sample, units, resampling)
    if method != "bootstrap":
        try:
            pvalues = pair_pvalues(recipe, trimmed.sample, trimmed.whole, units)
        except (NoTestError, TooLargeError):
            if method == "tests":
                raise
        else:
            return from_tests(
                pvalues, recipe.aggregator, ranks, items, confidence_level, bootstrap.rank_shares
            )
    return RankIntervals(
        items, ranks, *bootstrap.intervals(ranks, confidence_level), confidence_level
    )


class NoTestError(ValueError):
    """No test of pairs says how firm this consensus is."""


def pair_pvalues(recipe: Recipe, sample: Sample, summary: Summary, units: Units) -> Array:
    """The signed p-values of what the recipe's aggregator compares."""
    if reason := why_no_test(recipe, summary):
        raise NoTestError(f"method='tests' is not supported {reason}. Use method='bootstrap'.")
    if recipe.aggregator == "exact":
        return head_to_head_pvalues(sample, summary, units)
    if recipe.aggregator == "borda":
        return mean_rank_pvalues(sample, units)
    return strength_pvalues(sample, recipe.rule.unranked, units)


def why_no_test(recipe: Recipe, summary: Summary) -> str | None:
    """The end of a sentence, or None if tests apply."""
    if not recipe.trimming.keeps_everyone or recipe.weighting is not None:
        return "after trimming or weighting by depth, which a test would take for evidence"
    if recipe.aggregator == "exact" and recipe.rule.metric.sums_over != "pairs":
        return f"with metric={recipe.rule.metric.name!r}, whose median compares no pairs"
    if summary.n_items > MAX_INTERVAL_ITEMS:
        return f"on more than {MAX_INTERVAL_ITEMS:,} items"
    if recipe.aggregator == "borda" and summary.pairs.compared is not None:
        return "for Borda's ranking where unranked items are ignored, as it is then no mean rank"
    return None


def from_tests(
    pvalues: Array,
    aggregator: str,
    ranks: Array,
    items: Array,
    confidence_level: float,
    rank_shares: Any,
) -> RankIntervals:
    """An item's interval leaves room for as many items as are shown to be ahead, and behind."""
    alpha, two_sided = 1 - confidence_level, np.abs(pvalues)
    may_lead = _leads_outside_circles(pvalues, alpha, ranks)

    def count(others: Array) -> Array:
        # Hommel's procedure spends all of its level, so it needs p-values that can be trusted.
        # Those of strengths are approximate, and keep the slack that Holm's leaves.
        if aggregator == "strength":
            return np.count_nonzero(holm(two_sided, alpha) & others, axis=1)
        return count_discoveries(two_sided, others, alpha)

    low, high = 1 + count(may_lead.T), len(ranks) - count(may_lead)
    if (winner := beats_every_other(pvalues, alpha)) is not None:
        low = np.maximum(low, 2)
        low[winner] = high[winner] = 1
    return RankIntervals(items, ranks, low, high, rank_shares, confidence_level, "tests", pvalues)


def _leads_outside_circles(pvalues: Array, alpha: float, ranks: Array) -> Array:
    """[i, j]: whether i leads j, both in the sample and in the consensus, and in no circle.

    A circle of majorities does not settle the order of its items. A clear majority against the
    consensus closes one, among all the items from the one to the other. Any three items that beat
    each other in turn form one too, since the weakest of the three majorities is seldom clear.
    """
    clear = ahead_for_both(pvalues, alpha)
    lowest_ahead = np.where(clear, ranks[:, None], 0).max(axis=0)
    reach = np.maximum(lowest_ahead, ranks)[np.argsort(ranks)]
    circle_end = np.maximum.accumulate(reach)[ranks - 1]

    leads = pvalues > 0
    # A level pair has a p-value of 1 both ways round, and closes no circle.
    beats = (leads & ~leads.T).astype(np.float32)
    in_circle_of_three = (beats @ beats).T > 0
    return leads & (ranks > circle_end[:, None]) & ~in_circle_of_three
