"""`DepthTrimmingMedian`."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._backend import Metric, Summary, summarise
from ._backend._levels import closeness_to_nearest
from ._backend._ranks import compact, distinct, row_keys
from ._base import DepthEstimator, all_or_nothing
from ._typing import Array, Seed
from ._validation import (
    check_choice,
    check_count,
    check_generator,
    check_number,
    check_sample,
    column_names,
    output_names,
)
from .consensus._bootstrap import RankIntervals, bootstrap_ranks
from .consensus._median import AGGREGATORS, check_effort
from .consensus._trimmed_median import Recipe
from .consensus._trimming import Trimming


class DepthTrimmingMedian(TransformerMixin, DepthEstimator):
    """A robust consensus: drop the least deep rankings, then take the median of the rest.

    The median is the deepest of all strict rankings, not only of those in the sample.
    Rankings of equal depth are kept or dropped together. See :doc:`/consensus`.

    Parameters
    ----------
    trim : float in [0, 1) or "transitive", default=0.3
        The largest share to drop. "transitive" is the paper's Algorithm 1: drop until the
        majority relation is transitive.
    threshold : float in [0, 1], optional
        Keep the rankings whose depth is above this. Used instead of `trim` when set.
    recompute : bool, default=False
        Take depths again among the remaining rankings after each level is dropped. The cost
        is then quadratic in the distinct rankings.
    strict : bool, default=True
        Whether Algorithm 1 also goes on while two items are exactly level.
    aggregator : {"exact", "borda"}, default="exact"
        The median under `metric`, or the items by mean rank.
    weighting : callable, optional
        An increasing function from an array of depths to weights for the kept rankings.
        With ``trim=0, aggregator="borda"`` this is the paper's depth-weighted Borda.
    effort : float, default=1.0
        Scales the limit on the work of finding the median. Past it, the best ranking found
        is returned, with `optimal_` false. See :func:`~sklearn_rankdepth.consensus.median`.
    path_steps : int, default=20
        The most steps of the trimming to record in `path_`.
    metric, unranked, ties, max_reference, n_jobs, verbose
        As in :class:`RankingDepth`.

    Attributes
    ----------
    median_ : ndarray of shape (n_items,)
        Each item's rank, from 1.
    ordering_ : ndarray of shape (n_items,)
        The items, best first: their names, or else their column numbers.
    support_ : ndarray of bool of shape (n_rankings,)
        Which training rankings were kept.
    optimal_ : bool
        Whether it is proven that no ranking is deeper among the kept.
    unique_ : bool or None
        False if another ranking is as good, in which case the choice is arbitrary but
        repeatable; None if that is not known.
    depth_ : float
        The median's depth among the kept, with `weighting` if there is one.
    mean_distance_, lower_bound_ : float
        The median's mean distance to the kept, and a value that no ranking gets below.
    pairwise_matrix_ : ndarray of shape (n_items, n_items)
        [i, j] is the share of the kept that prefers i to j.
    path_ : Bunch
        Arrays with an entry for each recorded step, from the whole sample to the kept:
        `n_kept` (weight), `n_cycles` (triples of items whose majorities form a cycle),
        `median` (the candidate's ranks), `depth` (the candidate's), and `dispersion` (the
        mean distance between two rankings, as a share of the largest).
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 5 + [[2, 1, 3, 4]] * 4 + [[4, 3, 2, 1]] * 2
    >>> DepthTrimmingMedian(trim=0).fit(X).median_
    array([2, 1, 3, 4])
    >>> DepthTrimmingMedian().fit(X).median_
    array([1, 2, 3, 4])
    """

    def __init__(
        self,
        *,
        trim: float | str = 0.3,
        threshold: float | None = None,
        recompute: bool = False,
        strict: bool = True,
        aggregator: str = "exact",
        weighting: Callable[[Array], Any] | None = None,
        effort: float = 1.0,
        path_steps: int = 20,
        metric: str | Metric = "kendall",
        unranked: str = "raise",
        ties: str = "half",
        max_reference: int | None = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.trim = trim
        self.threshold = threshold
        self.recompute = recompute
        self.strict = strict
        self.aggregator = aggregator
        self.weighting = weighting
        self.effort = effort
        self.path_steps = path_steps
        self.metric = metric
        self.unranked = unranked
        self.ties = ties
        self.max_reference = max_reference
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _recipe(self) -> Recipe:
        if self.weighting is not None and not callable(self.weighting):
            raise ValueError(
                "weighting must be None or an increasing function of depth, such as "
                f"numpy.square; got {self.weighting!r}."
            )
        return Recipe(
            self._rule(),
            Trimming.check(self.trim, self.threshold, self.recompute, self.strict),
            check_choice(self.aggregator, "aggregator", AGGREGATORS),
            self.weighting,
            check_effort(self.effort),
        )

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Trim and find the median. The arguments are those of `RankingDepth.fit`."""
        recipe, path_steps = self._recipe(), check_count(self.path_steps, "path_steps", 0)
        sample = self._sample(X, recipe.rule, sample_weight, reset=True)
        fitted = recipe.run(sample, path_steps, self._items)
        result, cut, kept = fitted.result, fitted.cut, fitted.stages[-1]
        recipe.trimming.warn_if_little_is_left(sample, cut, fitted.whole_sample)

        self.median_, self.ordering_ = result.ranks, result.ordering
        self.optimal_, self.unique_ = result.optimal, result.unique
        self.depth_, self.mean_distance_ = result.depth, result.mean_distance
        self.lower_bound_ = result.lower_bound
        self.support_ = np.asarray(cut.key >= cut.level)
        self.pairwise_matrix_ = kept.pairs.matrix()
        self.path_ = recipe.path(fitted)
        self._summary = kept

        # `predict` keeps what is at least `_level` deep in `_judge`, except `_exceptions`.
        self._judge, self._level = fitted.whole_sample, cut.level
        self._exceptions = np.empty((0, self.n_features_in_))
        if recipe.trimming.recompute:
            depth = sample.depth(kept)
            present = True if sample.weights is None else sample.weights > 0
            self._judge, self._level = kept, float(depth[self.support_ & present].min())
            rows = compact(sample.X, recipe.rule.unranked)
            self._exceptions = distinct(rows[~self.support_ & (depth >= self._level)])[0]
            self.support_ &= depth >= self._level
        return self

    def predict(self, X: Any) -> Any:
        """1 for a ranking that the trimming keeps and -1 for one that it drops.

        With `recompute`, a ranking that was not in the sample is kept if it is as deep
        among the kept as the least deep of them.
        """
        sample = self._new(X)
        keeps = partial(_keeps, self._judge, self._level, self._exceptions)
        return np.where(sample.map(keeps, self._judge.row_cost, "Scoring"), 1, -1)

    def _depth_and_cut(self, X: Any) -> tuple[Any, float | None]:
        return self._new(X).depth(self._judge), None if self.support_.all() else self._level

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Any:
        """The same as ``fit(X).predict(X)``."""
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def transform(self, X: Any) -> Any:
        """Each ranking's distance to the median, of shape (n_rankings, 1)."""
        sample = self._new(X)
        median = summarise(self._summary.rule, self.median_[None]).with_rule(ties="half")
        return sample.map(median.mean_distance, median.row_cost, "Scoring")[:, None]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Mean closeness of the median to the nearest half of `X`, in [0, 1].

        It needs no labels, so a grid search can tune the trimming with it. See
        :func:`~sklearn_rankdepth.metrics.consensus_score`.
        """
        sample = self._new(X, sample_weight)
        return closeness_to_nearest(sample, self._summary.rule, self.median_, 0.5)

    def rank_intervals(
        self,
        X: Any,
        *,
        sample_weight: Any = None,
        confidence_level: float = 0.95,
        n_resamples: int = 1000,
        random_state: Seed = None,
    ) -> RankIntervals:
        """Bootstrap intervals for each item's rank in the consensus of `X`.

        Depths, trimming and median are all redone on each resample, with this estimator's
        parameters. It need not be fitted, and is not changed.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
        sample_weight : array-like of shape (n_rankings,), optional
            Whole numbers count voters, who are resampled. With other weights the rows are
            resampled, each with its weight.
        confidence_level : float in (0, 1), default=0.95
            The level of each interval.
        n_resamples : int, default=1000
            The number of resamples.
        random_state : int, Generator or RandomState, optional
            The seed.

        Returns
        -------
        RankIntervals

        Examples
        --------
        >>> X = [[1, 2, 3]] * 50 + [[2, 1, 3]] * 50
        >>> found = DepthTrimmingMedian(trim=0).rank_intervals(X, n_resamples=200, random_state=0)
        >>> found.low, found.high
        (array([1, 1, 3]), array([2, 2, 3]))
        """
        recipe = self._recipe()
        return bootstrap_ranks(
            recipe,
            check_sample(X, recipe.rule, sample_weight, n_jobs=self.n_jobs, verbose=self.verbose),
            column_names(X),
            check_number(confidence_level, "confidence_level", 0, 1, "()"),
            check_count(n_resamples, "n_resamples"),
            check_generator(random_state),
        )

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """The name of the one output column, "distance_to_median"."""
        check_is_fitted(self)
        return output_names(self, input_features, ["distance_to_median"])


def _keeps(judge: Summary, level: float, exceptions: Array, X: Array) -> Array:
    kept = judge.depth(X) >= level
    if len(exceptions):
        kept &= ~np.isin(row_keys(compact(X, judge.rule.unranked)), row_keys(exceptions))
    return kept
