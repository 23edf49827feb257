"""Distances between rankings, and scorers built on them.

Rankings are rank vectors throughout: a cell is the rank of the column's item, smaller is
preferred, equal values are ties and NaN is unranked. See :doc:`/rankings`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, overload

import numpy as np
from scipy.sparse import issparse
from sklearn import get_config
from sklearn.frozen import FrozenEstimator
from sklearn.metrics import make_scorer
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import MetadataRequest

from ._backend import (
    RBO,
    Metric,
    Rule,
    all_distances,
    closeness_to_nearest,
    median_closeness,
    row_distances,
)
from ._typing import Floats, Rows
from ._validation import (
    as_rows,
    check_choice,
    check_count,
    check_metric,
    check_number,
    check_ranking,
    check_rankings,
    check_rule,
    check_same_items,
    check_sample,
    check_weights,
    column_names,
    item_labels,
)

__all__ = [
    "RBO",
    "closeness_score",
    "closeness_scorer",
    "consensus_score",
    "consensus_scorer",
    "max_distance",
    "paired_distances",
    "pairwise_distances",
]


def max_distance(n_items: int, *, metric: str | Metric = "kendall") -> float:
    """The largest distance between two rankings.

    Parameters
    ----------
    n_items : int
        The number of items.
    metric : str or RBO, default="kendall"
        The distance, as in :func:`paired_distances`.

    Returns
    -------
    float
        The distance by which ``normalize=True`` divides.

    Examples
    --------
    >>> max_distance(4), max_distance(4, metric="footrule")
    (6.0, 8.0)
    """
    return check_metric(metric).max_distance(check_count(n_items, "n_items", 2))


@overload
def paired_distances(
    X: Sequence[float],
    Y: Sequence[float],
    *,
    metric: str | Metric = ...,
    unranked: str = ...,
    normalize: bool = ...,
) -> float: ...


@overload
def paired_distances(
    X: Any, Y: Any, *, metric: str | Metric = ..., unranked: str = ..., normalize: bool = ...
) -> Floats: ...


def paired_distances(
    X: Any,
    Y: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    normalize: bool = False,
) -> Floats | float:
    """Measure the distances between rankings, row by row.

    Parameters
    ----------
    X, Y : {array-like, sparse array} of shape (n_rankings, n_items) or (n_items,)
        Ranks. A single ranking is compared with every row of the other argument.
    metric : str or RBO, default="kendall"
        The distance: "kendall", "footrule", "hamming", "spearman", "cayley", "ulam" or "rbo".
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means. Under "ignore" the share of discord among the pairs that
        both rank (1/2 if there is none) is scaled up to all pairs.
    normalize : bool, default=False
        Whether to divide by the largest distance.

    Returns
    -------
    ndarray of shape (n_rankings,) or float
        The distances; a float if both arguments are vectors.

    References
    ----------
    - P. Diaconis (1988). Group Representations in Probability and Statistics, chapter 6.
    - W. R. Knight (1966). A computer method for calculating Kendall's tau with ungrouped data.
      Journal of the American Statistical Association 61(314).

    Examples
    --------
    >>> paired_distances([1, 2, 3], [3, 2, 1])
    3.0
    >>> paired_distances([[1, 2, 3], [1, 1, 2]], [2, 1, 3])
    array([1. , 0.5])
    """
    rule = check_rule(metric, unranked)
    A, B = _check_both(X, Y, rule)
    if 1 in (A.shape[0], B.shape[0]) and (issparse(A) or issparse(B)):
        distances = all_distances(A, B, rule).ravel()
    elif A.shape[0] == B.shape[0] or 1 in (A.shape[0], B.shape[0]):
        distances = row_distances(A, B, rule)
    else:
        raise ValueError(
            f"X has {A.shape[0]} rankings and Y has {B.shape[0]}. Give both the same number, or "
            "use pairwise_distances for all combinations."
        )
    if normalize:
        distances /= rule.metric.max_distance(A.shape[1])
    return float(distances[0]) if np.ndim(X) == np.ndim(Y) == 1 else distances


def pairwise_distances(
    X: Any,
    Y: Any = None,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    normalize: bool = False,
) -> Floats:
    """Measure the distances between all rankings of `X` and all rankings of `Y`.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings_X, n_items)
        Ranks.
    Y : {array-like, sparse array} of shape (n_rankings_Y, n_items), default=None
        Ranks. By default, `X` itself.
    metric : str or RBO, default="kendall"
        The distance, as in :func:`paired_distances`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means.
    normalize : bool, default=False
        Whether to divide by the largest distance.

    Returns
    -------
    ndarray of shape (n_rankings_X, n_rankings_Y)
        The distances. They suit any estimator that takes ``metric="precomputed"``.

    Examples
    --------
    >>> pairwise_distances([[1, 2, 3], [2, 3, 1]], metric="ulam")
    array([[0., 1.],
           [1., 0.]])
    """
    rule = check_rule(metric, unranked)
    A, B = _check_both(X, X if Y is None else Y, rule)
    distances = all_distances(A, B, rule)
    if Y is None:  # Under "ignore", a row with no pair is still itself.
        np.fill_diagonal(distances, 0.0)
    if normalize:
        distances /= rule.metric.max_distance(A.shape[1])
    return distances


def closeness_score(
    y_true: Any,
    y_pred: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    sample_weight: Any = None,
) -> float:
    """One minus the mean normalised distance between true and predicted rankings.

    Parameters
    ----------
    y_true, y_pred : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks.
    metric : str or RBO, default="kendall"
        The distance, as in :func:`paired_distances`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means.
    sample_weight : array-like of shape (n_rankings,), default=None
        The weight of each row in the mean.

    Returns
    -------
    float
        From 0 to 1, which means that every prediction is right.

    Examples
    --------
    >>> closeness_score([[1, 2, 3], [1, 2, 3]], [[1, 2, 3], [3, 2, 1]])
    0.5
    """
    distances = np.atleast_1d(
        paired_distances(y_true, y_pred, metric=metric, unranked=unranked, normalize=True)
    )
    return 1 - float(np.average(distances, weights=check_weights(sample_weight, len(distances))))


def closeness_scorer(
    *, metric: str | Metric = "kendall", unranked: str = "raise"
) -> Callable[..., float]:
    """Make :func:`closeness_score` a `scoring` argument, for models that predict rankings.

    Parameters
    ----------
    metric : str or RBO, default="kendall"
        The distance, as in :func:`paired_distances`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means.

    Returns
    -------
    callable
        A scorer, called as ``scorer(estimator, X, y)``.

    Examples
    --------
    >>> from sklearn.neighbors import KNeighborsRegressor
    >>> features, rankings = [[0], [1]], [[1, 2, 3], [3, 2, 1]]
    >>> model = KNeighborsRegressor(1).fit(features, rankings)
    >>> closeness_scorer()(model, features, rankings)
    1.0
    """
    check_rule(metric, unranked)
    return make_scorer(closeness_score, metric=metric, unranked=unranked)


def consensus_score(
    X: Any,
    consensus: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    average: str = "nearest",
    locality: float = 0.5,
    sample_weight: Any = None,
) -> float:
    """How close a consensus is to the rankings, without regard to a distant minority.

    The mean over all rankings is the wrong guide for tuning a robust consensus, since the
    untrimmed median maximises it, contamination included. The nearest half is blind to a
    distant minority. But any order is right on half of all battles. So the fewer pairs the
    rankings speak of, the more the score is the mean over all of them: wholly so for battles.

    Parameters
    ----------
    X : {array-like, sparse array, Dask array} of shape (n_rankings, n_items)
        Ranks.
    consensus : array-like of shape (n_items,)
        The ranks to judge.
    metric : str or RBO, default="kendall"
        The distance, as in :func:`paired_distances`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means.
    average : {"nearest", "median"}, default="nearest"
        "nearest" is the mean over the nearest rankings. "median" is the closeness of the median
        ranking, each on the pairs that it orders. It is the better guide for a search, since it
        gives no reward for siding with the most united half. It is interpolated between equal
        values (Parzen's mid-quantile), so on battles it is the mean.
    locality : float in (0, 1], default=0.5
        The nearest share of `X`, under ``average="nearest"``.
    sample_weight : array-like of shape (n_rankings,), default=None
        A whole-number weight equals repeating the row.

    Returns
    -------
    float
        One minus the normalised distance, from 0 to 1.

    See Also
    --------
    consensus_scorer : The same, for the `scoring` of a grid search.
    closeness_score : Compare predicted rankings with true ones.

    Notes
    -----
    A mean over all the rankings would always favour the untrimmed median, since that is the order
    which maximises it. So both averages heed the typical ranking, and not the farthest ones.

    Examples
    --------
    >>> consensus_score([[1, 2, 3], [1, 2, 3], [3, 2, 1]], [1, 2, 3])
    1.0
    """
    locality = _check_average(average, locality)
    rule = check_rule(metric, unranked)
    sample = check_sample(X, rule, sample_weight, allow_dask=True, allow_sparse=True)
    items = item_labels(column_names(X), sample.n_items)
    ranking = check_ranking(consensus, rule, "consensus", items)
    if average == "median":
        return median_closeness(sample, rule, ranking)
    return closeness_to_nearest(sample, rule, ranking, locality)


def _check_average(average: str, locality: float) -> float:
    check_choice(average, "average", ("nearest", "median"))
    locality = check_number(locality, "locality", 0, 1, "(]")
    if average == "median" and locality != 0.5:
        raise ValueError(
            "locality means nothing with average='median', which always looks at the middle "
            "ranking. Leave it out, or use average='nearest'."
        )
    return locality


def consensus_scorer(
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    average: str = "nearest",
    locality: float = 0.5,
) -> Callable[..., float]:
    """Make :func:`consensus_score` of an estimator's `median_` a `scoring` argument.

    It judges every candidate by one metric, as a search over `metric` needs. The estimator may
    be inside pipelines, as their last step, and inside searches, in any nesting.

    Parameters
    ----------
    metric : str or RBO, default="kendall"
        The distance, as in :func:`consensus_score`.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means.
    average : {"nearest", "median"}, default="nearest"
        As in :func:`consensus_score`. Use "median" to tune the trimming.
    locality : float in (0, 1], default=0.5
        The nearest share of the sample that counts, under ``average="nearest"``.

    Returns
    -------
    callable
        A scorer, called as ``scorer(estimator, X)``. It takes `sample_weight`, and asks for it
        under metadata routing unless its ``set_score_request`` says otherwise.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> X = [[1, 2, 3]] * 4 + [[3, 2, 1]]
    >>> consensus_scorer()(DepthTrimmingMedian().fit(X), X)
    1.0
    """
    check_rule(metric, unranked)
    _check_average(average, locality)
    options = {"metric": metric, "unranked": unranked, "average": average, "locality": locality}
    return _ConsensusScorer(options)


@dataclass
class _ConsensusScorer:
    options: dict[str, Any]
    weight_request: bool | str | None = True

    def __call__(self, estimator: Any, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        estimator, X = _innermost(estimator, X)
        if not hasattr(estimator, "median_"):
            raise ValueError(
                f"consensus_scorer judges an estimator's `median_`, and this "
                f"{type(estimator).__name__} has none. Give it a fitted DepthTrimmingMedian, or a "
                "pipeline that ends in one, or a search over one with refit=True."
            )
        if hasattr(estimator, "_items"):
            check_same_items(column_names(X), estimator._items, "X")
        return consensus_score(X, estimator.median_, sample_weight=sample_weight, **self.options)

    def _accept_sample_weight(self) -> bool:
        """Asked by scikit-learn's searches when metadata routing is off."""
        return True

    def get_metadata_routing(self) -> MetadataRequest:
        request = MetadataRequest(owner="consensus_scorer")
        request.score.add_request(param="sample_weight", alias=self.weight_request)
        return request

    def set_score_request(self, *, sample_weight: bool | str | None) -> Self:
        """Say whether, or under what name, metadata routing is to pass the weights."""
        if not get_config()["enable_metadata_routing"]:
            raise RuntimeError(
                "set_score_request needs metadata routing. Turn it on with "
                "sklearn.set_config(enable_metadata_routing=True)."
            )
        replace(self, weight_request=sample_weight).get_metadata_routing()  # Checks the value.
        self.weight_request = sample_weight
        return self


def _innermost(estimator: Any, X: Any) -> tuple[Any, Any]:
    """The estimator inside any pipelines and searches, and `X` as it reaches that one."""
    if isinstance(estimator, FrozenEstimator):
        return _innermost(estimator.estimator, X)
    if hasattr(estimator, "best_estimator_"):
        return _innermost(estimator.best_estimator_, X)
    if not isinstance(estimator, Pipeline):
        return estimator, X
    for _, step in estimator.steps[:-1]:
        if step not in (None, "passthrough") and not hasattr(step, "fit_resample"):
            X = step.transform(X)  # A sampler acts in `fit` only.
    return _innermost(estimator.steps[-1][1], X)


def _check_both(X: Any, Y: Any, rule: Rule) -> tuple[Rows, Rows]:
    A = check_rankings(as_rows(X), rule, "X", allow_sparse=True)
    if Y is X:
        return A, A
    items = item_labels(column_names(X), A.shape[1])
    return A, check_rankings(as_rows(Y), rule, "Y", items, allow_sparse=True)
