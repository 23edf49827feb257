"""Sets of rankings that are defined by their depth."""

from math import factorial
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._backend import Metric, Sample, Summary, all_rankings
from .._base import DepthEstimator
from .._typing import Array, Booleans, Integers
from .._validation import (
    as_rows,
    check_listable,
    check_metric,
    check_number,
    check_rankings,
    check_rule,
)
from ..consensus import PairwiseComparisons
from ..models import RankingModel

# Depths this close count as equal, so that a level typed as 2/3 finds its contour.
SAME_DEPTH = 1e-11
_MAX_LISTING_WORK = 2**37


class Basis(NamedTuple):
    """A sample or a population in which depth is taken."""

    summary: Summary
    items: Array

    @classmethod
    def of(cls, source: Any, metric: str | Metric | None = None) -> "Basis":
        if isinstance(source, RankingModel):
            return cls(source._summarise(check_rule(metric or "kendall", "raise")), source.items)
        if isinstance(source, DepthEstimator):
            check_is_fitted(source)
            source = cls(source._summary, source._items)
        elif isinstance(source, PairwiseComparisons):
            source = cls(source._summary, source.items)
        if not isinstance(source, cls):
            raise ValueError(
                "source must be a fitted estimator, a model or PairwiseComparisons; got "
                f"{type(source).__name__}. For rankings, pass RankingDepth().fit(X)."
            )
        if metric is not None and check_metric(metric) != source.summary.rule.metric:
            raise ValueError(
                f"The source has metric={source.summary.rule.metric.name!r}. Leave `metric` out."
            )
        return source

    def check_listable(self) -> None:
        check_listable(len(self.items), "Listing rankings by depth")
        if factorial(len(self.items)) * self.summary.row_cost > _MAX_LISTING_WORK:
            raise ValueError(
                f"This depth compares each of {len(self.items)}! rankings with every distinct "
                "ranking of the source, and the limit is about 2 billion comparisons. Use fewer "
                "items, max_reference, or metric='kendall'."
            )

    def listing(self) -> tuple[Array, Array]:
        """All strict rankings, and their depths."""
        self.check_listable()
        rankings = all_rankings(len(self.items))
        return rankings, Sample(rankings).depth(self.summary)


class DepthRegion:
    """The rankings whose depth is at least `threshold`.

    For the region of a given probability, see :meth:`DepthDistribution.region`.

    Parameters
    ----------
    source : fitted estimator, model or PairwiseComparisons
        Where depth is taken, on the scale of 0 to 1.
    threshold : float in [0, 1]
        The least depth in the region.
    metric : str or RBO, default=None
        The distance, if `source` is a model; Kendall by default.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.

    Examples
    --------
    >>> from sklearn_rankdepth import RankingDepth
    >>> region = DepthRegion(RankingDepth().fit([[1, 2, 3]]), 2 / 3)
    >>> region.contains([[1, 2, 3], [3, 2, 1]])
    array([ True, False])
    >>> region.contour()
    array([[1, 3, 2],
           [2, 1, 3]])
    """

    def __init__(
        self, source: Any, threshold: float, *, metric: str | Metric | None = None
    ) -> None:
        self.threshold = check_number(threshold, "threshold (a depth)", 0, 1)
        self._summary, self._items = Basis.of(source, metric)

    def contains(self, X: Any) -> Booleans:
        """Whether each ranking is in the region. Any number of items will do.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of bool of shape (n_rankings,)
            True for the rankings that are deep enough.
        """
        rankings = check_rankings(
            as_rows(X), self._summary.rule, "X", self._items, allow_sparse=True
        )
        return Sample(rankings).depth(self._summary) >= self.threshold - SAME_DEPTH

    def rankings(self) -> Integers:
        """The strict rankings in the region, for at most 10 items.

        Returns
        -------
        ndarray of shape (n_found, n_items)
            Rows of ranks, deepest first.
        """
        rankings, depth = Basis(self._summary, self._items).listing()
        inside = np.flatnonzero(depth >= self.threshold - SAME_DEPTH)
        return rankings[inside[np.argsort(-depth[inside], kind="stable")]].astype(np.intp)

    def contour(self) -> Integers:
        """The strict rankings whose depth equals `threshold`, for at most 10 items.

        Returns
        -------
        ndarray of shape (n_found, n_items)
            Rows of ranks.
        """
        return _at_level(*Basis(self._summary, self._items).listing(), self.threshold)


def deepest_rankings(source: Any, *, metric: str | Metric | None = None) -> Integers:
    """All the medians, for at most 10 items.

    For one median of any number of items, use :func:`~sklearn_rankdepth.consensus.median`.

    Parameters
    ----------
    source : fitted estimator, model or PairwiseComparisons
        Where depth is taken.
    metric : str or RBO, default=None
        The distance, if `source` is a model; Kendall by default.

    Returns
    -------
    ndarray of shape (n_found, n_items)
        Rows of ranks, from 1.

    Examples
    --------
    >>> from sklearn_rankdepth import RankingDepth
    >>> len(deepest_rankings(RankingDepth().fit([[1, 2, 3], [3, 1, 2], [2, 3, 1]])))
    3
    """
    rankings, depth = Basis.of(source, metric).listing()
    return _at_level(rankings, depth, depth.max())


def least_deep_rankings(source: Any, *, metric: str | Metric | None = None) -> Integers:
    """All the strict rankings of least depth, for at most 10 items.

    Under Kendall they are the medians reversed, ``n_items + 1 - ranks``, at any size.

    Parameters
    ----------
    source : fitted estimator, model or PairwiseComparisons
        Where depth is taken.
    metric : str or RBO, default=None
        The distance, if `source` is a model; Kendall by default.

    Returns
    -------
    ndarray of shape (n_found, n_items)
        Rows of ranks, from 1.

    Examples
    --------
    >>> from sklearn_rankdepth.models import Mallows
    >>> least_deep_rankings(Mallows([1, 2, 3], 0.5))
    array([[3, 2, 1]])
    """
    rankings, depth = Basis.of(source, metric).listing()
    return _at_level(rankings, depth, depth.min())


def _at_level(rankings: Array, depth: Array, level: float) -> Array:
    return rankings[np.abs(depth - level) <= SAME_DEPTH].astype(np.intp)
