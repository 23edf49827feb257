"""The Mallows model under the Kendall distance."""

from typing import Any, Self

import numpy as np

from .._likelihood import best_phis, choices, discord, log_likelihoods, overtakers
from .._typing import Array
from .._validation import check_center, check_number, check_sample, column_names, item_labels
from ..consensus._median import check_effort, exact_median
from ._model import RankingModel


class Mallows(RankingModel):
    """Rankings whose probability falls by a factor `phi` with each swap from a centre.

    With one `phi`, `logpmf` and `fit` take ties and ``unranked="last"`` exactly. Kendall,
    footrule and Hamming depths have closed forms.

    Parameters
    ----------
    center : array-like of shape (n_items,)
        The *ranks* of the most likely ranking, with no ties. A pandas Series names the items.
    phi : float in (0, 1], or array-like of shape (n_items - 1,)
        The dispersion: near 0 all draws are the centre, and 1 is uniform. With a vector,
        ``phi[k]`` is the factor for each item that overtakes the centre's item of rank k + 1.

    Attributes
    ----------
    center : ndarray of shape (n_items,)
        The centre, as ranks from 1.
    phi : float or ndarray
        The dispersion.

    References
    ----------
    - C. L. Mallows (1957). Non-null ranking models. I. Biometrika 44, 114-130.
    - M. A. Fligner and J. S. Verducci (1986). Distance based ranking models. Journal of the
      Royal Statistical Society B 48, 359-369.

    Examples
    --------
    >>> model = Mallows([1, 2, 3], phi=0.5)
    >>> model.sample(1000, random_state=0).shape
    (1000, 3)
    >>> np.exp(model.logpmf([[1, 2, 3], [2, 1, 3]])) * 21
    array([8., 4.])
    """

    _meanings_of_nan = ("raise", "last")

    def __init__(self, center: Any, phi: Any) -> None:
        self.center = check_center(center)
        self.items = item_labels(column_names(center), len(self.center))
        self.phi: Any
        if np.ndim(phi) == 0:
            self.phi = check_number(phi, "phi", 0, 1, "(]")
        elif np.shape(phi) == (self.n_items - 1,):
            self.phi = np.array([check_number(value, "phi", 0, 1, "(]") for value in phi])
        else:
            raise ValueError(
                f"phi must be one number, or {self.n_items - 1}: one for each position but the "
                f"last. Got shape {np.shape(phi)}."
            )

    def __repr__(self) -> str:
        return f"Mallows(center={self.center.tolist()}, phi={np.asarray(self.phi).tolist()})"

    @classmethod
    def fit(
        cls, X: Any, *, sample_weight: Any = None, unranked: str = "raise", effort: float = 1.0
    ) -> Self:
        """Find the model of greatest likelihood, with one `phi`.

        Its centre is Kemeny's median. Identical rankings give ``phi=1e-10``.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks, with ties or without.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.
        unranked : {"raise", "last"}, default="raise"
            Whether NaN is an error, or an item tied below all that are ranked.
        effort : float, default=1.0
            Scales the limit on the work of finding the centre.

        Returns
        -------
        Mallows
            The fitted model.
        """
        rule = cls._check_unranked(unranked)
        sample = check_sample(X, rule, sample_weight)
        center = exact_median(sample.summarise(rule), check_effort(effort)).ranks
        swaps = np.average(discord(sample.X, center), weights=sample.weights)
        made = np.einsum("k,kj->j", sample.row_weights(), choices(sample.X))
        phi = best_phis(np.array([swaps]), made[None] / sample.row_weights().sum())[0]
        model = cls(center, phi)
        model.items = item_labels(column_names(X), len(center))
        model._remember(sample.X, sample.weights, unranked=unranked, effort=effort)
        return model

    @property
    def _log_phis(self) -> Array:
        return np.log(np.broadcast_to(self.phi, self.n_items - 1))

    def _draw(self, n_samples: int, rng: np.random.Generator) -> Array:
        # The centre's items go in from last to first, each behind a truncated geometric
        # number of those that are already there.
        n_items = self.n_items
        places = np.zeros((n_items, n_samples), dtype=np.min_scalar_type(n_items))
        for k, log_phi in reversed(list(enumerate(self._log_phis))):
            options, uniform = n_items - k, rng.random(n_samples)
            if log_phi == 0:
                ahead = uniform * options
            else:
                ahead = np.log1p(uniform * np.expm1(options * log_phi)) / log_phi
            places[k] = np.minimum(ahead, options - 1)
            places[k + 1 :] += (places[k + 1 :] >= places[k]).view(np.uint8)
        return (places[self.center - 1] + 1).T

    def _check_ties(self, X: Array) -> None:
        if np.ndim(self.phi):
            super()._check_ties(X)

    def _logpmf(self, X: Array, unranked: str) -> Array:
        if not np.ndim(self.phi):
            return log_likelihoods(discord(X, self.center), choices(X), np.array([self.phi]))[0]
        log_sums = np.log([_powers(p, self.n_items - k).sum() for k, p in enumerate(self.phi)])
        return self._log_phis @ overtakers(X, self.center) - log_sums.sum()

    def pairwise_matrix(self) -> Array:
        """Give the probability that each item comes before each other one.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is the probability that item i comes before item j.
        """
        if np.ndim(self.phi):
            return self._insert_all()[0]
        # The usual form, a difference of k / (1 - phi^k), is 0/0 at 1. This one has only sums.
        powers = _powers(self.phi, self.n_items)
        sums, moments = powers.cumsum(), (powers * np.arange(1, self.n_items + 1)).cumsum()
        by_gap = np.append(0.5, moments[:-1] / (sums[:-1] * sums[1:]))
        gap = self.center - self.center[:, None]
        return np.where(gap >= 0, by_gap[np.abs(gap)], 1 - by_gap[np.abs(gap)])

    def _position_matrix(self) -> Array:
        return self._insert_all()[1]

    def _insert_all(self) -> tuple[Array, Array]:
        """The pairwise and position matrices, by following the insertions of `_draw`."""
        n_items = self.n_items
        before, place = np.zeros((2, n_items, n_items))
        place[-1, 0] = 1.0
        for k, log_phi in reversed(list(enumerate(self._log_phis))):
            options = n_items - k
            ahead = _powers(np.exp(log_phi), options)
            place[k, :options] = ahead / ahead.sum()
            pushed = place[k + 1 :, : options - 1] * place[k, : options - 1].cumsum()
            before[k, k + 1 :] = pushed.sum(axis=1)
            place[k + 1 :, : options - 1] -= pushed
            place[k + 1 :, 1:options] += pushed
        before += np.tril(1 - before.T, -1) + np.eye(n_items) / 2
        return before[np.ix_(self.center - 1, self.center - 1)], place[self.center - 1]


def _powers(phi: float, count: int) -> Array:
    return phi ** np.arange(count, dtype=float)
