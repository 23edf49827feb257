"""`DepthTrimmingMedian`."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from sklearn.base import TransformerMixin
from sklearn.utils import Bunch
from sklearn.utils.validation import check_is_fitted

from ._backend import Metric, Sample, closeness_to_nearest, summarise
from ._base import DepthEstimator, all_or_nothing, computed_attribute
from ._camps import BlocClassifier
from ._typing import Array, Floats, Integers, Seed
from ._utils import warn
from ._validation import (
    check_choice,
    check_count,
    check_generator,
    check_number,
    check_sample,
    check_units,
    column_names,
    item_labels,
    output_names,
)
from .consensus._aggregators import AGGREGATORS, Electorate
from .consensus._connectivity import summary_groups, warn_if_disconnected
from .consensus._intervals import METHODS, RankIntervals, find_intervals
from .consensus._majorities import majority_favourite
from .consensus._median import check_effort
from .consensus._resampling import Resampling
from .consensus._trimming import DepthSelector, PathRecord, Recipe, Trimmed, check_trimming


class DepthTrimmingMedian(TransformerMixin, DepthEstimator):
    """A robust consensus: set some rankings aside, then take the median of the rest.

    Use ``trim="auto"`` to guard against blocs and bad answers, and ``trim=0`` where every voter
    must count. The median is the deepest of all strict rankings, not only of those in the
    sample. See :doc:`/consensus`.

    Parameters
    ----------
    trim : float in [0, 1), "auto" or "transitive", default=0.3
        A number is the largest share to drop, least deep first; rankings of equal depth stay
        or go together. "auto" sets aside the groups that stand clearly apart from the main
        population, also in random halves of the sample, and nothing if none does. "transitive"
        is the paper's Algorithm 1: drop the least deep until the majority relation is transitive.
    threshold : float in [0, 1], default=None
        Keep the rankings whose depth is above this. Used instead of `trim` when set.
    recompute : bool, default=False
        Take depths again among the remaining rankings after each level is dropped. The cost
        is then quadratic in the distinct rankings. It has no effect on "auto".
    strict : bool, default=True
        Whether Algorithm 1 also goes on while two items are exactly level.
    aggregator : {"exact", "borda", "strength"}, default="exact"
        The median under `metric`, the items by mean rank, or the items by Plackett-Luce
        strength, which suits battles.
    weighting : callable, default=None
        An increasing function from an array of depths to weights for the kept rankings.
        With ``trim=0, aggregator="borda"`` this is the paper's depth-weighted Borda.
    effort : float, default=1.0
        Scales the limit on the work of finding the median. Past it, the best ranking found
        is returned, with `optimal_` false. See :func:`~sklearn_rankdepth.consensus.median`.
    path_steps : int, default=20
        The most steps of the trimming to record in `path_`.
    metric : str or metric object, default="kendall"
        The distance between rankings, as in :class:`RankingDepth`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        Whether NaN is an error, an item tied below the ranked ones, or an item not compared.
    ties : {"half", "ignore"}, default="half"
        Whether a pair that a ranking ties counts half in its Kendall depth, or not at all.
    max_reference : int, default=None
        Under a metric that keeps every ranking, take depths in a subsample of this size.
    n_jobs : int, default=None
        The number of joblib workers.
    verbose : int, default=0
        Show progress if positive.

    Attributes
    ----------
    median_ : ndarray of shape (n_items,)
        Each item's rank in the consensus, from 1. `rank_intervals` says how sure each rank is.
    ordering_ : ndarray of shape (n_items,)
        The items, best first: their names, or else their column numbers.
    support_ : ndarray of bool of shape (n_rankings,)
        Which training rankings were kept. `predict` applies the same rule to new rankings, and
        gives 1 for one that would be kept.
    blocs_ : list of :class:`~sklearn_rankdepth.consensus.Bloc`
        The groups that ``trim="auto"`` set aside, largest first. Empty under other rules.
    strengths_ : ndarray of shape (n_items,)
        Each item's log-strength among the kept. Only with ``aggregator="strength"``.
    optimal_ : bool
        Whether it is proven that no ranking is deeper among the kept.
    unique_ : bool or None
        False if another ranking is as good, in which case the choice is arbitrary but
        repeatable; None if that is not known.
    depth_ : float
        The median's depth among the kept, with `weighting` if there is one.
    mean_distance_, lower_bound_ : float
        The median's mean distance to the kept, and a value that no ranking gets below.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    DepthTrimmingSampler : The same trimming, as a step that cleans a training set.
    sklearn_rankdepth.consensus.median : The median alone, with no trimming.
    sklearn_rankdepth.metrics.consensus_scorer : Choose the trimming by a grid search.

    Notes
    -----
    `fit` takes three steps. It finds each ranking's depth in the sample, as :class:`RankingDepth`
    does. It sets some rankings aside, by the rule that `trim` or `threshold` names. Then it finds
    the order whose mean distance to the kept rankings is least. Under Kendall, that order is
    Kemeny's median. ``trim="auto"`` goes by a mixture of camps in place of depth; see
    :doc:`/methods`.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 10 + [[2, 1, 3, 4]] * 8 + [[4, 3, 2, 1]] * 4
    >>> DepthTrimmingMedian(trim=0).fit(X).median_
    array([2, 1, 3, 4])
    >>> DepthTrimmingMedian().fit(X).median_
    array([1, 2, 3, 4])
    >>> robust = DepthTrimmingMedian(trim="auto").fit(X)
    >>> robust.median_, robust.blocs_[0].median
    (array([1, 2, 3, 4]), array([4, 3, 2, 1]))
    """

    _takes_sparse = True
    _selector: DepthSelector | BlocClassifier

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

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_judge" in state:  # As 0.1.0 stored a fit.
            state = dict(state, blocs_=[])
            parts = (state.pop(name) for name in ("_judge", "_level", "_exceptions"))
            state["_selector"] = DepthSelector(*parts)
        super().__setstate__(state)

    def _recipe(self) -> Recipe:
        if self.weighting is not None and not callable(self.weighting):
            raise ValueError(
                "weighting must be None or an increasing function of depth, such as "
                f"numpy.square; got {self.weighting!r}."
            )
        return Recipe(
            self._rule(),
            check_trimming(self.trim, self.threshold, self.recompute, self.strict),
            check_choice(self.aggregator, "aggregator", AGGREGATORS),
            self.weighting,
            check_effort(self.effort),
        )

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Trim the sample and find the median of the rest.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        DepthTrimmingMedian
            The fitted estimator.

        Warns
        -----
        UserWarning
            If a share is trimmed, and the item that most rankings put first is then not first.
        """
        trimmed = self._fit(X, sample_weight)
        if self.threshold is None and not isinstance(self.trim, str) and not self.support_.all():
            self._warn_if_overruled(trimmed.sample)
        return self

    def _warn_if_overruled(self, sample: Sample) -> None:
        """A share is dropped whatever the data, so it may take a majority's favourite with it."""
        if (favourite := majority_favourite(sample)) is None:
            return
        item, weight, total = favourite
        if self.median_[item] != 1:
            name, leader = self._items.tolist()[item], self.ordering_.tolist()[0]
            warn(
                f"trim={self.trim:g} overrules a majority: {weight:,.10g} of {total:,.10g} "
                f"rankings put {name!r} first, but after trimming {leader!r} is first. To count "
                "every ranking, use trim=0."
            )

    def _fit(self, X: Any, sample_weight: Any) -> Trimmed:
        """`fit`, for a caller that needs the cut."""
        recipe, path_steps = self._recipe(), check_count(self.path_steps, "path_steps", 0)
        sample = self._sample(X, recipe.rule, sample_weight, reset=True)
        trimmed = recipe.trim(sample)
        cut = trimmed.cut
        recipe.trimming.check_keeps_some(cut)
        recipe.trimming.warn_if_little_is_left(sample, trimmed.whole, cut)
        warn_if_disconnected(summary_groups(trimmed.kept), self._items)

        self._aggregate(recipe, recipe.electorate(trimmed))
        self.support_ = np.asarray(cut.kept)
        self.blocs_ = recipe.blocs(sample, cut, trimmed.whole.weight, self._items)
        self._summary, self._selector = trimmed.kept, cut.selector
        self._path_record = PathRecord.of(recipe, trimmed, path_steps)
        return trimmed

    def _aggregate(self, recipe: Recipe, electorate: Electorate) -> None:
        aggregator = AGGREGATORS[recipe.aggregator]
        result, scores = aggregator.consensus(electorate, recipe.effort, self._items, self.verbose)
        if recipe.aggregator == "strength":
            self.strengths_ = scores
        else:
            self.__dict__.pop("strengths_", None)  # from an earlier fit
        self.median_, self.ordering_ = result.ranks, result.ordering
        self.optimal_, self.unique_ = result.optimal, result.unique
        self.depth_, self.mean_distance_ = result.depth, result.mean_distance
        self.lower_bound_ = result.lower_bound

    @computed_attribute
    def pairwise_matrix_(self) -> Floats:
        """At [i, j], the share of the kept that prefers item i to item j. Computed when read."""
        return self._summary.pairs.matrix()

    @computed_attribute
    def path_(self) -> Bunch:
        """The steps from the whole sample to the kept. Computed when read.

        Its arrays have an entry for each step: `n_kept` (weight), `n_cycles` (triples of items
        whose majorities form a cycle), `median` (the candidate's ranks), `depth` (the
        candidate's), and `dispersion` (the mean distance between two rankings, as a share of
        the largest).
        """
        return self._path_record.path(self._summary, self.median_)

    def predict(self, X: Any) -> Integers:
        """Say which rankings the trimming keeps.

        Under ``trim=0`` all are kept. Under ``trim="auto"`` a ranking is dropped if it belongs to
        one of `blocs_`. With `recompute`, a new ranking is kept if it is as deep among the kept as
        the least deep of them.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.

        Returns
        -------
        ndarray of shape (n_rankings,)
            1 for a ranking that is kept and -1 for one that is dropped.
        """
        sample = self._new(X)
        return np.where(self._selector.select(sample), 1, -1)

    def _depth_and_cut(self, X: Any) -> tuple[Any, float | None]:
        sample, selector = self._new(X), self._selector
        if not isinstance(selector, DepthSelector):
            return sample.depth(self._summary), None
        return sample.depth(selector.basis), None if self.support_.all() else selector.level

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Integers:
        """Fit, and say which of the rankings are kept.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The same as ``fit(X).predict(X)``.
        """
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def transform(self, X: Any) -> Floats:
        """Give each ranking's distance to the median.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.

        Returns
        -------
        ndarray of shape (n_rankings, 1)
            Distances under `metric`.
        """
        sample = self._new(X)
        median = summarise(self._summary.rule, self.median_[None]).with_rule(ties="half")
        return sample.map(median.mean_distance, median.row_cost, "Scoring")[:, None]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Give the mean closeness of the median to the nearest half of the rankings.

        It needs no labels, so a grid search can tune the trimming with it. On incomplete
        rankings it moves towards the mean over all, which on battles it equals. See
        :func:`~sklearn_rankdepth.metrics.consensus_score`.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        float
            In [0, 1]; higher is better.
        """
        sample = self._new(X, sample_weight)
        return closeness_to_nearest(sample, self._summary.rule, self.median_, 0.5)

    def rank_intervals(
        self,
        X: Any,
        *,
        sample_weight: Any = None,
        raters: Any = None,
        tasks: Any = None,
        confidence_level: float = 0.95,
        method: str = "auto",
        n_resamples: int = 1000,
        random_state: Seed = None,
    ) -> RankIntervals:
        """Give an interval for each item's rank in the consensus of `X`.

        The estimator lends its parameters. It need not be fitted, and is not changed.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        sample_weight : array-like of shape (n_rankings,), default=None
            Whole numbers count voters. Any other weights are the importance of single rows.
        raters : array-like of shape (n_rankings,), default=None
            Who gave each row. The raters are then taken as independent, and not their rows.
        tasks : array-like of shape (n_rankings,), default=None
            The prompt, scene or data set of each row. The tasks are then taken as independent,
            and not their rows. With `raters`, the intervals allow for both: the bootstrap then
            draws the raters and the tasks apart. The consensus does not change.
        confidence_level : float in (0, 1), default=0.95
            The level of each interval.
        method : {"auto", "tests", "bootstrap"}, default="auto"
            "tests" tests each item against each other on what the aggregator compares:
            head-to-head margins, mean ranks or strengths. "bootstrap" redoes the trimming and
            the median on resamples, and is approximate. "auto" takes tests where they apply:
            with ``trim=0``, and for the median only under Kendall.
        n_resamples : int, default=1000
            The bootstrap's resamples.
        random_state : int, Generator or RandomState, default=None
            The bootstrap's seed. The tests need none.

        Returns
        -------
        RankIntervals
            The best and the worst plausible rank of each item, and any clear winner.
        """
        recipe, method = self._recipe(), check_choice(method, "method", METHODS)
        level = check_number(confidence_level, "confidence_level", 0, 1, "()")
        resampling = Resampling(
            check_count(n_resamples, "n_resamples"), check_generator(random_state)
        )
        sample = check_sample(
            X,
            recipe.rule,
            sample_weight,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
            allow_sparse=True,
        )
        units = check_units(sample, raters, tasks)
        items, trimmed = item_labels(column_names(X), sample.n_items), recipe.trim(sample)
        recipe.trimming.check_keeps_some(trimmed.cut)
        warn_if_disconnected(summary_groups(trimmed.whole), items)
        aggregator, electorate = AGGREGATORS[recipe.aggregator], recipe.electorate(trimmed)
        ranks = aggregator.consensus(electorate, recipe.effort, None, self.verbose)[0].ranks
        return find_intervals(recipe, trimmed, ranks, items, units, level, method, resampling)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Give the name of the one output column.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The item names, which are only checked against those seen in `fit`.

        Returns
        -------
        ndarray of shape (1,)
            The name "distance_to_median".
        """
        check_is_fitted(self)
        return output_names(self, input_features, ["distance_to_median"])
