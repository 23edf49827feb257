"""Intervals for the ranks of a consensus: from tests of its pairs, or else by the bootstrap."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._backend import Sample, Summary, Units, check_pairs_fit
from .._typing import Array, Booleans, Floats, Integers
from .._utils import TooLargeError
from .._validation import check_flag
from ._pair_tests import (
    ahead_for_both,
    clearly_ahead,
    head_to_head_pvalues,
    mean_rank_pvalues,
    tiers_of,
)
from ._resampling import Bootstrap, Resampling
from ._strength import MAX_INTERVAL_ITEMS, strength_pvalues
from ._trimming import Recipe, Trimmed

METHODS = ("auto", "tests", "bootstrap")


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """How firmly the data sets each item's rank in a consensus.

    Parameters
    ----------
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers.
    ranks : ndarray of shape (n_items,)
        The consensus of the sample itself.
    low : ndarray of shape (n_items,)
        The best rank in each item's interval. Under "tests", 1 plus the items clearly ahead.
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
    _pvalues : ndarray of shape (n_items, n_items), optional
        The tests behind `ahead`.

    References
    ----------
    - M. Mogstad, J. P. Romano, A. M. Shaikh and D. Wilhelm (2024). Inference for ranks with
      applications to mobility across neighbourhoods and academic achievement across countries.
      Review of Economic Studies 91(1).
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
            about any one item do: that tells more, and is what the intervals and tiers count.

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
        ahead = _ahead_outside_circles(self._pvalues, alpha, self.ranks)
        return ahead & clearly_ahead(self._pvalues, alpha, True) if simultaneous else ahead

    @property
    def tiers(self) -> Integers:
        """Each item's tier, from 1.

        Tier 1 holds the items that no item is clearly ahead of, tier 2 likewise among the rest,
        and so on.
        """
        return tiers_of(self.ahead(simultaneous=False), self.ranks)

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
            return from_tests(pvalues, ranks, items, confidence_level, bootstrap.rank_shares)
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
    pvalues: Array, ranks: Array, items: Array, confidence_level: float, rank_shares: Any
) -> RankIntervals:
    ahead = _ahead_outside_circles(pvalues, 1 - confidence_level, ranks)
    low, high = 1 + ahead.sum(axis=0), len(ranks) - ahead.sum(axis=1)
    return RankIntervals(items, ranks, low, high, rank_shares, confidence_level, "tests", pvalues)


def _ahead_outside_circles(pvalues: Array, alpha: float, ranks: Array) -> Array:
    """A clear majority against the consensus closes a circle of majorities. Those don't settle
    the order, so nothing is claimed among the items from the one to the other."""
    ahead, order = ahead_for_both(pvalues, alpha), np.argsort(ranks)
    lowest_ahead = np.where(ahead, ranks[:, None], 0).max(axis=0)
    circle_end = np.maximum.accumulate(np.maximum(lowest_ahead, ranks)[order])[ranks - 1]
    return ahead & (ranks > circle_end[:, None])
