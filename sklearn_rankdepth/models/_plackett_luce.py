"""The Plackett-Luce model."""

import warnings
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning

from .._backend._ranks import blocks, compact, distinct, ranks_of
from .._typing import Array
from .._validation import check_number, check_sample, column_names, item_labels, refuse_ties
from ._model import RankingModel, check_parameters, pair_counts


class PlackettLuce(RankingModel):
    """Rankings built best first, each pick in proportion to the weights of the items left.

    `logpmf` and `fit` take top-k rankings (``unranked="last"``) and rankings of subsets
    (``unranked="ignore"``) exactly, but no other ties.

    Parameters
    ----------
    weights : array-like of shape (n_items,)
        Positive; only their ratios count. A pandas Series names the items.

    Attributes
    ----------
    weights : ndarray of shape (n_items,)
        The weights.

    Examples
    --------
    >>> PlackettLuce([3, 1]).pairwise_matrix()
    array([[0.5 , 0.75],
           [0.25, 0.5 ]])
    """

    _meanings_of_nan = ("raise", "last", "ignore")

    def __init__(self, weights: Any) -> None:
        self.weights = check_parameters(weights, "weights")
        self.items = item_labels(column_names(weights), len(self.weights))

    def __repr__(self) -> str:
        return f"PlackettLuce(weights={self.weights.tolist()})"

    @classmethod
    def fit(
        cls, X: Any, *, sample_weight: Any = None, unranked: str = "raise", penalty: float = 0.0
    ) -> Self:
        """The model of greatest likelihood, with weights that add up to 1.

        Parameters
        ----------
        X, sample_weight, unranked
            As in :func:`~sklearn_rankdepth.consensus.median`.
        penalty : float
            Half this times the sum of squared log-weights is taken from the log-likelihood.
            It must be positive if some items never lose to the others.

        Examples
        --------
        >>> PlackettLuce.fit([[1, 2]] * 3 + [[2, 1]]).weights.round(3)
        array([0.75, 0.25])
        """
        penalty = check_number(penalty, "penalty", 0, np.inf, "[)")
        sample = check_sample(X, cls._check_unranked(unranked), sample_weight)
        _refuse_ranked_ties(sample.X)
        items = item_labels(column_names(X), sample.X.shape[1])
        if penalty == 0:
            _check_connected(pair_counts(sample.X, sample.weights, unranked), items)
        rows, weights, _ = distinct(compact(sample.X, "ignore"), sample.weights)
        log_weights = _maximise(rows, weights, unranked, penalty)
        found = np.exp(np.maximum(log_weights - log_weights.max(), -700))
        model = cls(found / found.sum())
        model.items = items
        model._remember(sample.X, sample.weights, unranked=unranked, penalty=penalty)
        return model

    @classmethod
    def _refit(cls, X: Array, **options: Any) -> Self:
        # A simulated sample may hold an item that never loses.
        return cls.fit(X, penalty=max(options.get("penalty", 0.0), 1e-3))

    def pairwise_matrix(self) -> Array:
        """[i, j]: the probability that item i comes before item j."""
        log_weights = np.log(self.weights)
        return expit(log_weights[:, None] - log_weights)

    def _draw(self, n_samples: int, rng: np.random.Generator) -> Array:
        noise = rng.gumbel(size=(n_samples, self.n_items))
        return ranks_of(np.argsort(-np.log(self.weights) - noise, axis=1))

    def _check_ties(self, X: Array) -> None:
        _refuse_ranked_ties(X)

    def _logpmf(self, X: Array, unranked: str) -> Array:
        return _stages(np.log(self.weights), *_picks(X), unranked)[0]


def _refuse_ranked_ties(X: Array) -> None:
    for part in blocks(*X.shape):
        rows = compact(X[part], "ignore")
        apart = np.where(np.isnan(rows), 2 * X.shape[1] + np.arange(X.shape[1]), rows)
        remedy = "Break the ties, or use Mallows, which takes them"
        refuse_ties(apart, "X", "the PlackettLuce model", remedy, part.start)


def _picks(X: Array) -> tuple[Array, Array]:
    """Each ranking's items, best first, and which of those places are ranked."""
    orderings = np.argsort(X, axis=1)
    return orderings, np.arange(X.shape[1]) < (~np.isnan(X)).sum(axis=1, keepdims=True)


def _stages(
    log_weights: Array, orderings: Array, picked: Array, unranked: str
) -> tuple[Array, Array, Array]:
    """Log-probabilities; and by place, the log-weight in play and that of the whole pool."""
    in_play = log_weights[orderings]
    if unranked == "ignore":
        in_play = np.where(picked, in_play, -np.inf)
    pool = np.logaddexp.accumulate(in_play[:, ::-1], axis=1)[:, ::-1]
    terms = np.subtract(in_play, pool, out=np.zeros(pool.shape), where=picked)
    return terms.sum(axis=1), in_play, pool


def _maximise(rows: Array, weights: Array, unranked: str, penalty: float) -> Array:
    n_items, total = rows.shape[1], weights.sum()
    parts = [(*_picks(rows[part]), weights[part] / total) for part in blocks(*rows.shape)]

    def loss(log_weights: Array) -> tuple[float, Array]:
        gradient = penalty / total * log_weights
        value = gradient @ log_weights / 2
        for orderings, picked, shares in parts:
            logpmf, in_play, pool = _stages(log_weights, orderings, picked, unranked)
            # An item's chances at all the picks that it was there for.
            exposure = np.logaddexp.accumulate(np.where(picked, -pool, -np.inf), axis=1)
            surplus = shares[:, None] * (picked - np.exp(in_play + exposure))
            value -= shares @ logpmf
            gradient = gradient - np.bincount(orderings.ravel(), surplus.ravel(), n_items)
        return value, gradient

    options = {"ftol": 1e-14, "gtol": 1e-8, "maxiter": 2000}
    result = minimize(loss, np.zeros(n_items), jac=True, method="L-BFGS-B", options=options)
    if np.abs(result.jac).max() > 1e-4:
        message = "The Plackett-Luce weights have not converged. Use a larger `penalty`."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return result.x


def _check_connected(wins: Array, items: Array) -> None:
    """The likelihood has a maximum only if a chain of wins leads from any item to any other."""
    count, label = connected_components(wins > 0, connection="strong")
    if count > 1:
        beaten = ((wins > 0) & (label[:, None] != label)).any(axis=0)
        top = items[label == np.setdiff1d(label, label[beaten])[0]].tolist()
        raise ValueError(
            f"No other item ever beats {top[:10]}, so the likelihood has no maximum. "
            "Pass a small penalty, such as penalty=0.01."
        )
