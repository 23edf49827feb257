"""Distances between rankings, and scorers built on them.

Rankings are rank vectors throughout: a cell is the rank of the column's item, smaller is
preferred, equal values are ties and NaN is unranked. See :doc:`/rankings`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import make_scorer
from sklearn.pipeline import Pipeline
from sklearn.utils.metadata_routing import MetadataRequest

from ._backend import RBO, Metric, Rule
from ._backend._distances import kendall_on_shared_pairs
from ._backend._levels import closeness_to_nearest
from ._backend._ranks import blocks, compact, doubled_ranks
from ._typing import Array
from ._validation import (
    as_rows,
    check_count,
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
    """The largest distance between two rankings of `n_items` items.

    Examples
    --------
    >>> max_distance(4), max_distance(4, metric="footrule")
    (6.0, 8.0)
    """
    rule = check_rule(metric, "raise")
    return rule.metric.max_distance(check_count(n_items, "n_items", 2))


def paired_distances(
    X: Any,
    Y: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    normalize: bool = False,
) -> Any:
    """Distances between rankings, row by row.

    Parameters
    ----------
    X, Y : array-like of shape (n_rankings, n_items) or (n_items,)
        Ranks. A single ranking is compared with every row of the other argument.
    metric : {"kendall", "footrule", "hamming", "spearman", "cayley", "ulam"}
        The distance.
    unranked : {"raise", "last", "ignore"}
        What NaN means. Under "ignore" the share of discord among the pairs that both
        rank (1/2 if there is none) is scaled up to all pairs.
    normalize : bool
        Divide by the largest distance.

    Returns
    -------
    ndarray of shape (n_rankings,), or a float if both arguments are vectors

    Examples
    --------
    >>> paired_distances([1, 2, 3], [3, 2, 1])
    3.0
    >>> paired_distances([[1, 2, 3], [1, 1, 2]], [2, 1, 3])
    array([1. , 0.5])
    """
    rule = check_rule(metric, unranked)
    A, B = _check_both(X, Y, rule)
    if len(A) != len(B) and 1 not in (len(A), len(B)):
        raise ValueError(
            f"X has {len(A)} rankings and Y has {len(B)}. Give both the same number, or use "
            "pairwise_distances for all combinations."
        )
    A, B = np.broadcast_arrays(A, B)
    distances = np.empty(len(A))
    for part in blocks(*A.shape):
        if unranked == "ignore":
            distances[part] = _on_shared_pairs(A[part], B[part], rule, cross=False)
        else:
            raw = rule.metric.paired(doubled_ranks(A[part]), doubled_ranks(B[part]))
            distances[part] = rule.metric.distance(raw)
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
) -> Array:
    """Distances between all rankings of `X` and all rankings of `Y` (default: `X`).

    The parameters are those of :func:`paired_distances`. The result suits any estimator
    that takes ``metric="precomputed"``.

    Returns
    -------
    ndarray of shape (n_rankings_X, n_rankings_Y)

    Examples
    --------
    >>> pairwise_distances([[1, 2, 3], [2, 3, 1]], metric="ulam")
    array([[0., 1.],
           [1., 0.]])
    """
    rule = check_rule(metric, unranked)
    A, B = _check_both(X, X if Y is None else Y, rule)
    distances = np.empty((len(A), len(B)))
    if unranked == "ignore":
        for part in blocks(len(A), B.size):
            distances[part] = _on_shared_pairs(A[part], B, rule, cross=True)
        if Y is None:  # A row with no pair is still itself.
            np.fill_diagonal(distances, 0.0)
    else:
        columns = np.ascontiguousarray(compact(B, unranked).T)
        for part in blocks(len(A), max(B.shape)):
            raw = rule.metric.cross(doubled_ranks(A[part]), columns)
            distances[part] = rule.metric.distance(raw)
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
    """:func:`closeness_score` as a `scoring` argument, for models that predict rankings."""
    check_rule(metric, unranked)
    return make_scorer(closeness_score, metric=metric, unranked=unranked)


def consensus_score(
    X: Any,
    consensus: Any,
    *,
    metric: str | Metric = "kendall",
    unranked: str = "raise",
    locality: float = 0.5,
    sample_weight: Any = None,
) -> float:
    """Mean closeness of a consensus to the nearest share `locality` of the rankings in `X`.

    The mean over all rankings is the wrong guide for tuning a robust consensus, since the
    untrimmed median maximises it, contamination included. The nearest half is blind to a
    distant minority.

    Examples
    --------
    >>> consensus_score([[1, 2, 3], [1, 2, 3], [3, 2, 1]], [1, 2, 3])
    1.0
    """
    locality = check_number(locality, "locality", 0, 1, "(]")
    rule = check_rule(metric, unranked)
    sample = check_sample(X, rule, sample_weight, allow_dask=True, allow_sparse=True)
    items = item_labels(column_names(X), sample.X.shape[1])
    ranking = check_ranking(consensus, rule, "consensus", items)
    return closeness_to_nearest(sample, rule, ranking, locality)


def consensus_scorer(
    *, metric: str | Metric = "kendall", unranked: str = "raise", locality: float = 0.5
) -> Callable[..., float]:
    """:func:`consensus_score` of an estimator's `median_`, as a `scoring` argument.

    It judges every candidate by one metric, as a search over `metric` needs. The estimator
    may be the last step of a pipeline.
    """
    check_rule(metric, unranked)
    return _ConsensusScorer({"metric": metric, "unranked": unranked, "locality": locality})


@dataclass
class _ConsensusScorer:
    options: dict[str, Any]

    def __call__(self, estimator: Any, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        if isinstance(estimator, Pipeline):
            X = estimator[:-1].transform(X) if len(estimator) > 1 else X
            estimator = estimator[-1]
        check_same_items(column_names(X), estimator._items, "X")
        return consensus_score(X, estimator.median_, sample_weight=sample_weight, **self.options)

    def get_metadata_routing(self) -> MetadataRequest:
        request = MetadataRequest(owner="consensus_scorer")
        request.score.add_request(param="sample_weight", alias=True)
        return request


def _check_both(X: Any, Y: Any, rule: Rule) -> tuple[Array, Array]:
    A = check_rankings(as_rows(X), rule, "X")
    return A, check_rankings(as_rows(Y), rule, "Y", item_labels(column_names(X), A.shape[1]))


def _on_shared_pairs(A: Array, B: Array, rule: Rule, cross: bool) -> Array:
    a, b = compact(A, "ignore").T, compact(B, "ignore").T
    shares = kendall_on_shared_pairs(*((a[:, :, None], b[:, None]) if cross else (a, b)))
    return np.round(shares * rule.metric.max_distance(len(a)), 12)
