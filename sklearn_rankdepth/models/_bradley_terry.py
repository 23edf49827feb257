"""The Mallows-Bradley-Terry model."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import logsumexp

from .._backend import doubled_ranks
from .._typing import Array, Floats
from .._validation import column_names, item_labels
from ._model import RankingModel, check_parameters

MAX_ITEMS = 20


class MallowsBradleyTerry(RankingModel):
    """Independent Bradley-Terry comparisons of all pairs, given that they form a ranking.

    A ranking's probability is in proportion to the product of ``weights ** (n_items - rank)``.
    The condition sharpens the pairwise probabilities beyond ``w[i] / (w[i] + w[j])``. They,
    the normalising constant and the sampler go through all subsets of the items, so the
    limit is 20 items.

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
    - Mallows (1957). Non-null ranking models. I. Biometrika 44.

    Examples
    --------
    >>> np.exp(MallowsBradleyTerry([3, 1]).logpmf([1, 2]))
    array([0.75])
    """

    def __init__(self, weights: Any) -> None:
        self.weights = check_parameters(weights, "weights")
        if len(self.weights) > MAX_ITEMS:
            raise ValueError(
                f"MallowsBradleyTerry goes through all subsets of the items, and the limit is "
                f"{MAX_ITEMS} items; got {len(self.weights)}. PlackettLuce has no such limit."
            )
        self.items = item_labels(column_names(weights), len(self.weights))

    def __repr__(self) -> str:
        return f"MallowsBradleyTerry(weights={self.weights.tolist()})"

    def __getstate__(self) -> dict[str, Any]:
        return {"weights": self.weights, "items": self.items}

    def _sets(self, size: int) -> Array:
        masks = np.arange(2**self.n_items)
        return masks[np.bitwise_count(masks) == size]

    def _options(self, log_sums: Array, sets: Array, size: int) -> tuple[Array, Array]:
        """For sets left to rank: the log-weight of each item going next, and the set after."""
        bits = 1 << np.arange(self.n_items)
        rests = sets[:, None] ^ bits
        weight = (size - 1) * np.log(self.weights) + log_sums[rests]
        return np.where(sets[:, None] & bits, weight, -np.inf), rests

    @cached_property
    def _log_sums(self) -> Array:
        """For each set of items, the log of the total weight of its orders at the bottom."""
        log_sums = np.zeros(2**self.n_items)
        for size in range(1, self.n_items + 1):
            sets = self._sets(size)
            log_sums[sets] = logsumexp(self._options(log_sums, sets, size)[0], axis=1)
        return log_sums

    def _logpmf(self, X: Array, unranked: str) -> Array:
        below = self.n_items - 1 - doubled_ranks(X) // 2
        return np.log(self.weights) @ below - self._log_sums[-1]

    def _draw(self, n_samples: int, rng: np.random.Generator) -> Array:
        X = np.empty((n_samples, self.n_items), dtype=np.intp)
        left = np.full(n_samples, 2**self.n_items - 1)
        for size in range(self.n_items, 0, -1):
            options, _ = self._options(self._log_sums, left, size)
            item = np.argmax(options + rng.gumbel(size=options.shape), axis=1)
            X[np.arange(n_samples), item] = self.n_items - size + 1
            left ^= 1 << item
        return X

    @cached_property
    def _marginals(self) -> tuple[Array, Array]:
        """The pairwise and position matrices, from the chance that each set is what is left."""
        n_items = self.n_items
        before, place = np.zeros((2, n_items, n_items))
        reached = np.zeros(2**n_items)
        reached[-1] = 1.0
        for size in range(n_items, 0, -1):
            sets = self._sets(size)
            options, rests = self._options(self._log_sums, sets, size)
            flow = reached[sets, None] * np.exp(options - self._log_sums[sets, None])
            before += flow.T @ np.isfinite(options)
            place[:, n_items - size] = flow.sum(axis=0)
            reached = np.bincount(rests.ravel(), flow.ravel(), 2**n_items)
        np.fill_diagonal(before, 0.5)
        return before, place

    def pairwise_matrix(self) -> Floats:
        """Give the probability of each order of each pair of items.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is the probability that item i comes before item j.
        """
        return self._marginals[0].copy()

    def _position_matrix(self) -> Array:
        return self._marginals[1]
