"""The Plackett-Luce model."""

from typing import Any, Self

import numpy as np
from scipy.special import expit

from .._backend import Units, as_sparse, ranks_of
from .._likelihood import Likelihood, check_maximum_exists, fit_scores, sorted_lists
from .._typing import Array, Floats, Rows
from .._utils import check_memory
from .._validation import check_number, check_sample, column_names, item_labels
from ..consensus._connectivity import item_groups, warn_if_disconnected
from ._model import RankingModel, check_parameters

# Below this, a weight would round to 0.
_LEAST_LOG_WEIGHT = -700
# A simulated sample may have an unbeaten item, whose strength this keeps finite.
_SLIGHT_PENALTY = 1e-3


class PlackettLuce(RankingModel):
    """Rankings built best first, each pick in proportion to the weights of the items left.

    On battles of two items it is the Bradley-Terry model. `logpmf` and `fit` take top-k
    rankings (``unranked="last"``) and rankings of subsets (``unranked="ignore"``) exactly,
    dense or sparse. `fit` also takes ties.

    Parameters
    ----------
    weights : array-like of shape (n_items,)
        Positive; only their ratios count. A pandas Series names the items.

    Attributes
    ----------
    weights : ndarray of shape (n_items,)
        The weights.

    References
    ----------
    - Luce (1959). Individual Choice Behavior. Wiley.
    - Plackett (1975). The analysis of permutations. Applied Statistics 24.

    Examples
    --------
    >>> PlackettLuce([3, 1]).pairwise_matrix()
    array([[0.5 , 0.75],
           [0.25, 0.5 ]])
    """

    _meanings_of_nan = ("raise", "last", "ignore")
    _takes_sparse = True

    def __init__(self, weights: Any) -> None:
        self.weights = check_parameters(weights, "weights")
        self.items = item_labels(column_names(weights), len(self.weights))

    def __repr__(self) -> str:
        return f"PlackettLuce(weights={self.weights.tolist()})"

    @classmethod
    def fit(
        cls, X: Any, *, sample_weight: Any = None, unranked: str = "raise", penalty: float = 0.0
    ) -> Self:
        """Find the model of greatest likelihood.

        A battle that is tied counts as half a win for each item; :doc:`/methods` has the rule
        for other ties. For log-weights with intervals, use
        :func:`~sklearn_rankdepth.consensus.strengths`.

        Parameters
        ----------
        X : {array-like, sparse array} of shape (n_rankings, n_items)
            Ranks, which may be tied. See :doc:`/rankings`.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.
        unranked : {"raise", "last", "ignore"}, default="raise"
            What an unranked item means. Battles need "ignore".
        penalty : float, default=0.0
            The precision of a normal prior on the log-weights: half this times the sum of
            their squares is taken from the log-likelihood. It must be positive if some items
            never lose, or never win. 0.1 is a weak prior.

        Returns
        -------
        PlackettLuce
            The model, with weights that add up to 1.

        Warns
        -----
        DisconnectedItemsWarning
            If no chain of comparisons links some of the items.

        References
        ----------
        - Efron (1977). The efficiency of Cox's likelihood function for censored data. Journal
          of the American Statistical Association 72.
        """
        penalty = check_number(penalty, "penalty", 0, np.inf, "[)")
        sample = check_sample(X, cls._check_unranked(unranked), sample_weight, allow_sparse=True)
        cells = as_sparse(sample.X)
        weights = Units.of(sample.weights, sample.n_rows).scaled().weights
        items = item_labels(column_names(X), sample.n_items)
        if penalty == 0:
            check_maximum_exists(cells, weights, unranked, items)
        else:
            warn_if_disconnected(item_groups(cells, unranked, weights), items)
        scores = fit_scores(Likelihood(cells, unranked), weights, penalty)
        found = np.exp(np.maximum(scores - scores.max(), _LEAST_LOG_WEIGHT))
        model = cls(found / found.sum())
        model.items = items
        model._remember(sample.X, sample.weights, unranked=unranked, penalty=penalty)
        return model

    @classmethod
    def _refit(cls, X: Array, **options: Any) -> Self:
        # A simulated sample may hold an item that never loses.
        return cls.fit(X, penalty=max(options.get("penalty", 0.0), _SLIGHT_PENALTY))

    def pairwise_matrix(self) -> Floats:
        """Give the probability of each order of each pair of items.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is the probability that item i comes before item j.
        """
        remedy = "For chosen items i and j, it is weights[i] / (weights[i] + weights[j])."
        check_memory(16 * self.n_items**2, "The pairwise matrix", remedy)
        log_weights = np.log(self.weights)
        return expit(log_weights[:, None] - log_weights)

    def _draw(self, n_samples: int, rng: np.random.Generator) -> Array:
        noise = rng.gumbel(size=(n_samples, self.n_items))
        return ranks_of(np.argsort(-np.log(self.weights) - noise, axis=1))

    def _check_ties(self, X: Rows) -> None:
        tied = [
            rows[~lists.leads.all(axis=0)].min(initial=X.shape[0])
            for rows, lists in sorted_lists(as_sparse(X))
        ]
        if min(tied, default=X.shape[0]) < X.shape[0]:
            raise ValueError(
                f"X has tied items in row {min(tied)}, whose probability under the PlackettLuce "
                "model has no closed form. Break the ties, or use Mallows, which takes them."
            )

    def _logpmf(self, X: Rows, unranked: str) -> Array:
        cells = as_sparse(X)
        # Every pool then holds an item as strong as any in the tail, whose error can't matter.
        strong = ranks_of(np.argsort(-self.weights)) <= np.diff(cells.indptr).max(initial=0) + 1
        return Likelihood(cells, unranked, strong).by_row(np.log(self.weights))
