"""`DepthTrimmingSampler`."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.utils import _safe_indexing, check_consistent_length

from ._backend import Metric, Sample
from ._base import RankingEstimator, all_or_nothing
from ._camps import Bloc
from ._typing import Array
from ._validation import check_flag, check_groups, check_rule
from .consensus._trimming import NothingKeptError, Recipe, check_trimming


class DepthTrimmingSampler(RankingEstimator):
    """Trim rankings from `X` and `y`, as a step of imbalanced-learn's Pipeline.

    That pipeline applies a sampler in `fit` only, so test rows are never dropped. The sampler
    keeps the rows that :class:`DepthTrimmingMedian` keeps.

    Parameters
    ----------
    trim : float in [0, 1), "auto" or "transitive", default=0.3
        The largest share to drop, least deep first; or "auto" for the groups that stand clearly
        apart from the main population; or "transitive" for the paper's Algorithm 1.
    threshold : float in [0, 1], default=None
        Keep the rankings whose depth is above this. Used instead of `trim` when set.
    recompute : bool, default=False
        Take depths again among the remaining rankings after each level is dropped.
    strict : bool, default=True
        Whether Algorithm 1 also goes on while two items are exactly level.
    by_class : bool, default=False
        Trim each class of `y` on its own. Use it before a classifier: in the pooled sample a
        small class is shallow or stands apart, and could be dropped whole.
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
    sample_indices_ : ndarray of shape (n_kept,)
        The rows that were kept.
    blocs_ : list of :class:`~sklearn_rankdepth.consensus.Bloc`
        The groups that ``trim="auto"`` set aside, largest first. Empty under other rules. With
        `by_class`, those of all classes, each with its share of the whole sample.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    See Also
    --------
    DepthTrimmingMedian : The same trimming, followed by a consensus.

    Notes
    -----
    `fit_resample` returns the rows that :class:`DepthTrimmingMedian` would keep. It changes the
    number of rows, so it belongs in a pipeline of imbalanced-learn, which calls it only in `fit`.

    References
    ----------
    - M. Goibert, S. Clémençon, E. Irurozki and P. Mozharovskyi (2022). Statistical depth
      functions for ranking distributions: definitions, statistical learning and applications.
      AISTATS.

    Examples
    --------
    >>> X, y = [[1, 2, 3]] * 3 + [[3, 2, 1]], [10, 20, 30, 40]
    >>> DepthTrimmingSampler().fit_resample(X, y)
    ([[1, 2, 3], [1, 2, 3], [1, 2, 3]], [10, 20, 30])
    """

    _takes_sparse = True

    def __init__(
        self,
        *,
        trim: float | str = 0.3,
        threshold: float | None = None,
        recompute: bool = False,
        strict: bool = True,
        by_class: bool = False,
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
        self.by_class = by_class
        self.metric = metric
        self.unranked = unranked
        self.ties = ties
        self.max_reference = max_reference
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "sample_indices_" in state:  # 0.1.0 had no blocs.
            state = {"blocs_": []} | state
        super().__setstate__(state)

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Choose the rows to keep.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        y : array-like of shape (n_rankings,), default=None
            The classes, which are read only with `by_class`.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        DepthTrimmingSampler
            The fitted estimator.
        """
        recipe = Recipe(
            check_rule(
                self.metric, self.unranked, max_reference=self.max_reference, ties=self.ties
            ),
            check_trimming(self.trim, self.threshold, self.recompute, self.strict),
        )
        sample = self._sample(X, recipe.rule, sample_weight, reset=True)
        if check_flag(self.by_class, "by_class"):
            kept, self.blocs_ = self._trim_each_class(recipe, sample, y)
        else:
            kept, self.blocs_ = self._trim(recipe, sample)
        self.sample_indices_ = np.flatnonzero(kept)
        return self

    def _trim(self, recipe: Recipe, sample: Sample) -> tuple[Array, list[Bloc]]:
        summary = sample.summarise(recipe.rule)
        cut = recipe.trimming.cut(sample, summary)
        recipe.trimming.check_keeps_some(cut)
        recipe.trimming.warn_if_little_is_left(sample, summary, cut)
        return cut.kept, recipe.blocs(sample, cut, summary.weight, self._items)

    def _trim_each_class(self, recipe: Recipe, sample: Sample, y: Any) -> tuple[Array, list[Bloc]]:
        classes, group = check_groups(y, sample)
        kept, blocs = np.zeros(len(group), dtype=bool), []
        for k, name in enumerate(classes.tolist()):
            rows = np.flatnonzero(group == k)
            try:
                kept[rows], found = self._trim(recipe, sample.rows(rows))
            except NothingKeptError as error:
                raise ValueError(f"In the class {name!r}, {error}") from None
            class_share = float(np.average(group == k, weights=sample.weights))
            blocs += [replace(bloc, share=bloc.share * class_share) for bloc in found]
        return kept, sorted(blocs, key=lambda bloc: -bloc.share)

    def fit_resample(self, X: Any, y: Any = None, sample_weight: Any = None) -> tuple[Any, Any]:
        """Choose the rows to keep, and return them.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks. See :doc:`/rankings`.
        y : array-like of shape (n_rankings,), default=None
            A target for each ranking.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        X_kept : {array-like, sparse array} of shape (n_kept, n_items)
            The kept rankings, in the kind of container that `X` is.
        y_kept : array-like of shape (n_kept,) or None
            Their targets.
        """
        check_consistent_length(X, y)
        rows = self.fit(X, y, sample_weight).sample_indices_
        if sparse.issparse(X):  # Not every sparse format can be indexed.
            X_kept = X.tocsr()[rows].asformat(X.format)
        else:
            X_kept = _safe_indexing(X, rows)
        return X_kept, None if y is None else _safe_indexing(y, rows)
