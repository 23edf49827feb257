"""`DepthOutlierDetector`."""

from typing import Any, Self

import numpy as np
from sklearn.base import OutlierMixin
from sklearn.utils.validation import check_is_fitted

from .._backend import (
    Metric,
    RowSummary,
    Rule,
    Sample,
    Summary,
    are_counts,
    cut_levels,
    weighted_mean,
)
from .._base import DepthEstimator, all_or_nothing
from .._typing import Floats, Integers
from .._utils import TooLargeError, warn
from .._validation import check_choice, check_number, check_total_weight
from ._conformal import Calibration
from ._cut import automatic_cut, mahalanobis_cut
from ._mahalanobis import MAX_ITEMS, Ellipsoid

# It warns if equal depths leave it with less than this share of the flags that were asked for.
_ENOUGH_FLAGS = 0.75


class DepthOutlierDetector(OutlierMixin, DepthEstimator):
    """Flag the rankings of low depth.

    A ranking is an outlier (-1) if its depth is below `offset_`. Rankings of equal depth
    always get the same label. See :doc:`/outliers`.

    Parameters
    ----------
    method : {"distance", "mahalanobis"}, default="distance"
        "distance" is the paper's depth: how close a ranking is to the others on average, under
        `metric`. "mahalanobis" also learns in which ways honest rankings differ from each other,
        and is the better choice for real data. It takes at most 2,000 items, and no `metric`,
        `ties`, `locality` or `max_reference`.
    contamination : "auto" or float in (0, 0.5], default="auto"
        The largest share of the training rankings to flag. "auto" flags depths more than
        three scaled MADs below the median that random rankings also reach, unless those
        flagged are a camp of over a sixth. Under "mahalanobis" it flags distances more than
        three scaled MADs above the median.
    threshold : float in [0, 1], default=None
        Flag depths below this. Used instead of `contamination` when set.
    locality : float in (0, 1], default=1.0
        Depth is taken in this nearest share of the sample. Use about 0.25 for a population
        with camps, and less than the share of the smallest camp that is to count as normal.
    metric : str or metric object, default="kendall"
        The distance between rankings, as in :class:`RankingDepth`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What NaN means: an error, tied below all ranked items, or not compared.
    ties : {"half", "ignore"}, default="half"
        How Kendall depth scores a tied pair. Use "ignore" for ballots of mixed length, where
        it finds odd ballots that "half" can't.
    max_reference : int, default=None
        Where depth is quadratic in the rankings, take it in a subsample of this size.
    n_jobs : int, default=None
        Workers for large input, through joblib. Results do not depend on it.
    verbose : int, default=0
        Show progress bars.

    Attributes
    ----------
    offset_ : float
        The depth below which a ranking is an outlier. `decision_function` is `score_samples`
        less `offset_`, and `predict` gives -1 where that is negative. It is `threshold` if that
        is set, and is otherwise found from `contamination`.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    rater_depth : Judge raters who each gave many rankings.
    DepthTrimmingMedian : A consensus that outliers don't move.
    sklearn.ensemble.IsolationForest : A general detector, for use after a PairwiseEncoder.

    Notes
    -----
    `score_samples` gives a depth from 0 to 1. Under "distance" it is that of :class:`RankingDepth`.
    Under "mahalanobis" it is 1 / (1 + d²), where d is the Mahalanobis distance of the ranking's
    centred and scaled ranks from those of the sample. A scaled MAD is the median absolute
    deviation times 1.48, which estimates a standard deviation without heeding the outliers.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.
    - Zuo and Serfling (2000). General notions of statistical depth function. Annals of
      Statistics 28.
    - Vovk, Gammerman and Shafer (2005). Algorithmic Learning in a Random World. Springer.

    Examples
    --------
    >>> X = [[1, 2, 3]] * 4 + [[3, 2, 1]]
    >>> detector = DepthOutlierDetector().fit(X)
    >>> detector.predict(X)
    array([ 1,  1,  1,  1, -1])
    >>> detector.loo_depth()
    array([0.75, 0.75, 0.75, 0.75, 0.  ])
    """

    _takes_sparse = True
    _summary: Any  # a `Summary` or an `Ellipsoid`

    def __init__(
        self,
        *,
        method: str = "distance",
        contamination: float | str = "auto",
        threshold: float | None = None,
        locality: float = 1.0,
        metric: str | Metric = "kendall",
        unranked: str = "raise",
        ties: str = "half",
        max_reference: int | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.method = method
        self.contamination = contamination
        self.threshold = threshold
        self.locality = locality
        self.metric = metric
        self.unranked = unranked
        self.ties = ties
        self.max_reference = max_reference
        self.n_jobs = n_jobs
        self.verbose = verbose

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Summarise a sample and set `offset_`.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks. May be a Dask array.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            The weight of each ranking. Whole numbers count as repeated rows.

        Returns
        -------
        DepthOutlierDetector
            The fitted detector.
        """
        return self._fit(X, sample_weight)

    def _fit(self, X: Any, sample_weight: Any, summary: Any = None) -> Self:
        """`fit`, for a caller that may have the `summary` already."""
        rule = self._rule()
        self._check_method(rule)
        if not (isinstance(self.contamination, str) and self.contamination == "auto"):
            check_number(self.contamination, "contamination, if not 'auto',", 0, 0.5, "(]")
        if self.threshold is not None:
            check_number(self.threshold, "threshold (a depth)", 0, 1)
        sample = self._sample(X, rule, sample_weight, reset=True)
        if self.method == "mahalanobis":
            _check_few_items(sample.n_items)
            summary = Ellipsoid.fit(sample, rule)
        summary = summary or sample.summarise(rule)
        check_total_weight(summary.weight)

        if self.threshold is not None:
            self.offset_ = float(self.threshold)
        elif isinstance(self.contamination, str):
            cut = mahalanobis_cut if self.method == "mahalanobis" else automatic_cut
            self.offset_ = cut(sample, summary)
        else:
            self.offset_ = _share_offset(sample, summary, self.contamination)
        self._summary = summary
        self._calibration = Calibration.of(sample, rule) if sample.in_memory else None
        return self

    def _check_method(self, rule: Rule) -> None:
        if check_choice(self.method, "method", ("distance", "mahalanobis")) == "distance":
            return
        unused = {
            "metric": rule.metric.name != "kendall",
            "ties": self.ties != "half",
            "locality": rule.locality != 1,
            "max_reference": rule.max_reference is not None,
        }
        for name, is_set in unused.items():
            if is_set:
                raise ValueError(
                    f"{name}={getattr(self, name)!r} means nothing with method='mahalanobis'. "
                    "It compares each ranking with a mean and a covariance, and allows for ties "
                    f"and short ballots by itself. Leave `{name}` out, or use method='distance'."
                )

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Integers:
        """Fit on a sample and label its rankings.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            The weight of each ranking. Whole numbers count as repeated rows.

        Returns
        -------
        ndarray of shape (n_rankings,)
            1 for an inlier and -1 for an outlier.
        """
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def decision_function(self, X: Any) -> Floats:
        """Give each ranking's depth less `offset_`.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            Negative for outliers. Lazy, if `X` is a Dask array.
        """
        return self.score_samples(X) - self.offset_

    def predict(self, X: Any) -> Integers:
        """Label rankings as inliers or outliers.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            1 for an inlier and -1 for an outlier. Lazy, if `X` is a Dask array.
        """
        return np.where(self.decision_function(X) < 0, -1, 1)

    def loo_depth(self) -> Floats:
        """Give each training ranking's depth among the others.

        A ranking is at distance 0 from itself, which inflates its depth in a small panel.
        Of a row with a weight above 1, one copy is left out. Under "mahalanobis" it is left out of
        the mean and the covariance, and the other rankings keep their weights.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The leave-one-out depths, in the order of the training rows.
        """
        return self._calibrated().loo_depth(self._summary, self.n_jobs, self.verbose)

    def pvalues(self, X: Any = None) -> Floats:
        """Give conformal p-values: small for rankings that are unlike the training sample.

        A ranking from the same population gets ``p <= alpha`` with probability at most
        `alpha`, whatever the population and the sample size. With N training rankings, no
        p-value is below 1 / (N + 1).

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_rankings, n_items), default=None
            Ranks that were not in the training sample. Leave it out to get the p-value of
            each training ranking against the others.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The p-values.
        """
        calibration = self._calibrated()
        if X is None:
            return calibration.training_pvalues(self._summary, self.n_jobs, self.verbose)
        return calibration.pvalues(self._summary, self._new(X))

    def _calibrated(self) -> Calibration:
        check_is_fitted(self)
        summary = self._summary
        if self._calibration is None:
            reason = "after a fit on a Dask array. Fit on a subsample held in memory"
        elif not are_counts(self._calibration.weights):
            reason = "with fractional weights. Give each row a whole-number count"
        elif not summary.whole:
            reason = "with 2**53 voters or more, as one can't then be left out. Use smaller counts"
        elif isinstance(summary, RowSummary) and summary.thinned:
            reason = "with a subsampled reference. Use max_reference=None, on fewer rows if need be"
        elif summary.weight < 2:
            reason = "with one training ranking. Fit on two or more"
        else:
            return self._calibration
        raise ValueError(f"P-values and leave-one-out depths are not supported {reason}.")


def _check_few_items(n_items: int) -> None:
    if n_items > MAX_ITEMS:
        raise TooLargeError(
            f"method='mahalanobis' takes at most {MAX_ITEMS:,} items, as it keeps their "
            f"covariance; got {n_items:,}. Use method='distance', or keep only the items that "
            "matter."
        )


def _share_offset(sample: Sample, summary: Summary, share: float) -> float:
    depth = sample.keep(sample.depth(summary))
    offset = float(cut_levels(sample, depth, [share])[0])
    flagged = weighted_mean(sample, depth < offset)
    one_ranking = 1 / (summary.weight if summary.whole else sample.n_rows)
    if flagged < _ENOUGH_FLAGS * share and share - flagged >= one_ranking * (1 - 1e-9):
        tied = weighted_mean(sample, depth == offset)
        warn(
            f"contamination={share:g} flags only {flagged:.1%} of the rankings, because the next "
            f"{tied:.1%} all have depth {offset:.4g} and are never split. To flag those too, set "
            "`threshold` just above that depth."
        )
    return offset
