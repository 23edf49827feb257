"""`DepthTrimmingSampler`."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from sklearn.utils import _safe_indexing, check_consistent_length

from ._backend import Metric, Rule, Sample
from ._base import RankingEstimator, all_or_nothing
from ._typing import Array
from ._validation import check_flag, check_groups, check_rule
from .consensus._trimming import NothingKeptError, Trimming


class DepthTrimmingSampler(RankingEstimator):
    """Drop the least deep rankings from `X` and `y`, as a step of imbalanced-learn's Pipeline.

    That pipeline applies a sampler in `fit` only, so test rows are never dropped.

    Parameters
    ----------
    trim, threshold, recompute, strict
        As in :class:`DepthTrimmingMedian`.
    by_class : bool, default=False
        Trim each class of `y` by depth in that class. Use it before a classifier: in the
        pooled sample a small class is shallow, and could be dropped whole.
    metric, unranked, ties, max_reference, n_jobs, verbose
        As in :class:`RankingDepth`.

    Attributes
    ----------
    sample_indices_ : ndarray of shape (n_kept,)
        The rows that were kept.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    Examples
    --------
    >>> X, y = [[1, 2, 3]] * 3 + [[3, 2, 1]], [10, 20, 30, 40]
    >>> DepthTrimmingSampler().fit_resample(X, y)
    ([[1, 2, 3], [1, 2, 3], [1, 2, 3]], [10, 20, 30])
    """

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

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Choose the rows to keep. `y` is read only with `by_class`."""
        rule = check_rule(
            self.metric, self.unranked, max_reference=self.max_reference, ties=self.ties
        )
        trimming = Trimming.check(self.trim, self.threshold, self.recompute, self.strict)
        sample = self._sample(X, rule, sample_weight, reset=True)
        if check_flag(self.by_class, "by_class"):
            classes, group = check_groups(y, sample)
            kept = np.zeros(len(group), dtype=bool)
            for k, name in enumerate(classes.tolist()):
                rows = np.flatnonzero(group == k)
                weights = None if sample.weights is None else sample.weights[rows]
                members = replace(sample, X=sample.X[rows], weights=weights)
                try:
                    kept[rows] = _kept(members, rule, trimming)
                except NothingKeptError as error:
                    raise ValueError(f"In the class {name!r}, {error}") from None
        else:
            kept = _kept(sample, rule, trimming)
        self.sample_indices_ = np.flatnonzero(kept)
        return self

    def fit_resample(self, X: Any, y: Any = None, sample_weight: Any = None) -> tuple[Any, Any]:
        """The kept rows of `X` and of `y` (which may be None), in the containers they came in."""
        check_consistent_length(X, y)
        rows = self.fit(X, y, sample_weight).sample_indices_
        return _safe_indexing(X, rows), None if y is None else _safe_indexing(y, rows)


def _kept(sample: Sample, rule: Rule, trimming: Trimming) -> Array:
    summary = sample.summarise(rule)
    cut = trimming.cut(sample, summary)
    trimming.warn_if_little_is_left(sample, cut, summary)
    return cut.key >= cut.level
