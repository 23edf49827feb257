"""`MallowsMixture`."""

from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import DensityMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .._backend import Rule, Sample, check_pairs_fit, compact, distinct, run_tasks, spawn_seeds
from .._base import RankingEstimator, all_or_nothing
from .._camps import restrict, subsample
from .._likelihood import (
    Mixture,
    MixtureFit,
    Voters,
    fit_from_membership,
    fit_from_random_start,
    grow,
    posteriors,
)
from .._typing import Array, Floats, Integers, Seed
from .._utils import warn
from .._validation import check_count, check_generator, check_number, check_total_weight
from ._mallows import Mallows


class MallowsMixture(DensityMixin, RankingEstimator):
    """A population of camps, each with its own centre, spread and share.

    Fitted by expectation-maximisation. Ties and ``unranked="last"`` enter the likelihood
    exactly, so ballots are not grouped by their length. Camps are listed largest first.
    See :doc:`/camps`.

    Parameters
    ----------
    n_components : int or "auto", default=1
        The number of camps. "auto" adds camps, up to seven, for as long as BIC falls. It counts
        them in at most 2,000 rankings of 32 items, then fits them to all, and needs no seed.
    n_init : int, default=5
        Random starts, of which the likeliest result is kept. "auto" has none.
    max_iter : int, default=300
        The most iterations for each start.
    tol : float, default=1e-5
        A start ends when the mean log-likelihood gains less than this.
    random_state : int, Generator or RandomState, default=None
        The seed of the starts and of `sample`.
    unranked : {"raise", "last"}, default="raise"
        Whether NaN is an error, or an item tied below all that are ranked.
    n_jobs : int, default=None
        The number of joblib workers, over which the starts are spread.
    verbose : int, default=0
        Show progress if positive.

    Attributes
    ----------
    n_components_ : int
        The number of camps.
    centers_ : ndarray of shape (n_camps, n_items)
        Each camp's centre, as ranks from 1.
    orderings_ : ndarray of shape (n_camps, n_items)
        Each centre's items, best first: their names, or else their column numbers.
    phis_ : ndarray of shape (n_camps,)
        Each camp's dispersion. A bloc of identical rankings has about 0.
    weights_ : ndarray of shape (n_camps,)
        Each camp's share.
    converged_ : bool
        Whether the kept start ended before `max_iter`.
    n_iter_ : int
        Its iterations.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    References
    ----------
    - T. B. Murphy and D. Martin (2003). Mixtures of distance-based models for ranking data.
      Computational Statistics & Data Analysis 41, 645-655.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 7 + [[4, 3, 2, 1]] * 3
    >>> mixture = MallowsMixture(2, random_state=0).fit(X)
    >>> mixture.weights_.round(2), mixture.predict([[4, 3, 2, 1]])
    (array([0.7, 0.3]), array([1]))
    >>> MallowsMixture("auto").fit(X).n_components_
    2
    """

    def __init__(
        self,
        n_components: int | str = 1,
        *,
        n_init: int = 5,
        max_iter: int = 300,
        tol: float = 1e-5,
        random_state: Seed = None,
        unranked: str = "raise",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.n_components = n_components
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state
        self.unranked = unranked
        self.n_jobs = n_jobs
        self.verbose = verbose

    @all_or_nothing
    def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
        """Find the camps.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        MallowsMixture
            The fitted estimator.
        """
        if isinstance(self.n_components, str) and self.n_components != "auto":
            raise ValueError(
                f"n_components must be a whole number or 'auto'; got {self.n_components!r}."
            )
        limits = check_count(self.max_iter, "max_iter"), check_number(self.tol, "tol", 0, np.inf)
        sample = self._sample(X, Mallows._check_unranked(self.unranked), sample_weight, reset=True)
        check_pairs_fit(sample.n_items)
        rows, weights, _ = distinct(compact(sample.X, "last"), sample.weights)
        voters = Voters(rows[weights > 0], weights[weights > 0], "last")
        if self.n_components == "auto":
            best = _fit_with_counted_camps(sample, voters, *limits)
        else:
            best = self._fit_from_starts(voters, *limits)
        if not best.converged:
            warn("The mixture has not converged. Raise max_iter or tol.", ConvergenceWarning)

        self.centers_, self.phis_, self.weights_ = best.mixture.largest_first()
        self.orderings_ = self._items[np.argsort(self.centers_, axis=1)]
        self.converged_, self.n_iter_ = best.converged, best.n_iter
        return self

    def _fit_from_starts(self, voters: Voters, max_iter: int, tol: float) -> MixtureFit:
        n_components = check_count(self.n_components, "n_components")
        n_init = check_count(self.n_init, "n_init") if n_components > 1 else 1
        if len(voters.rows) < n_components:
            raise ValueError(
                f"n_components={n_components}, but there are only {len(voters.rows)} distinct "
                "rankings. Use fewer components."
            )
        seeds = zip(spawn_seeds(check_generator(self.random_state), n_init))
        start = partial(fit_from_random_start, voters, n_components, max_iter, tol)
        fits = run_tasks(start, seeds, n_init, self.n_jobs, self.verbose, "Fitting camps")
        return max(fits, key=lambda fit: fit.log_likelihood)

    @property
    def n_components_(self) -> int:
        """The number of camps."""
        return len(self._mixture.shares)

    @property
    def _mixture(self) -> Mixture:
        check_is_fitted(self)
        return Mixture(self.centers_, self.phis_, self.weights_)

    def _posteriors(self, X: Any, sample_weight: Any = None) -> tuple[Array, Array, Array]:
        """[camp, row]: the camp's probability; and the rows' log-probabilities and weights."""
        mixture = self._mixture
        sample = self._sample(X, Mallows._check_unranked(self.unranked), sample_weight)
        weights = sample.row_weights()
        check_total_weight(weights.sum())
        return *posteriors(mixture.log_joint(sample.X, "last")), weights

    def predict_proba(self, X: Any) -> Floats:
        """Give each ranking's probability of each camp.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings, n_camps)
            Probabilities, of which each row adds up to 1.
        """
        return self._posteriors(X)[0].T

    def predict(self, X: Any) -> Integers:
        """Give each ranking's likeliest camp.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            Camps, numbered from 0 for the largest.
        """
        return self._posteriors(X)[0].argmax(axis=0)

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Integers:
        """Find the camps, and give each ranking's likeliest.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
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

    def score_samples(self, X: Any) -> Floats:
        """Give each ranking's log-probability.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.

        Returns
        -------
        ndarray of shape (n_rankings,)
            Natural logarithms.
        """
        return self._posteriors(X)[1]

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """Give the mean log-probability of rankings.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
        y : None
            Ignored.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        float
            Higher is a better fit.
        """
        _, log_probability, weights = self._posteriors(X, sample_weight)
        return float(np.average(log_probability, weights=weights))

    def bic(self, X: Any, *, sample_weight: Any = None) -> float:
        """Give the Bayesian information criterion.

        Shares and dispersions are charged log N each. A centre is one choice among n!, and
        is charged 2 log n!.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks.
        sample_weight : array-like of shape (n_rankings,), default=None
            A whole-number weight equals repeating the row.

        Returns
        -------
        float
            Lower is better.
        """
        _, log_probability, weights = self._posteriors(X, sample_weight)
        return self._mixture.bic(np.average(log_probability, weights=weights), weights.sum())

    def sample(self, n_samples: int = 1) -> tuple[Integers, Integers]:
        """Draw rankings from the mixture.

        Parameters
        ----------
        n_samples : int, default=1
            The number of rankings.

        Returns
        -------
        X : ndarray of shape (n_samples, n_items)
            Ranks, from 1.
        camps : ndarray of shape (n_samples,)
            The camp of each.
        """
        centers, phis, shares = self._mixture
        rng = check_generator(self.random_state)
        camps = rng.choice(len(shares), check_count(n_samples, "n_samples"), p=shares)
        X = np.empty((n_samples, self.n_features_in_), dtype=np.intp)
        for camp, (center, phi) in enumerate(zip(centers, phis, strict=True)):
            X[camps == camp] = Mallows(center, phi).sample(int(np.sum(camps == camp)), rng)
        return X, camps


def _fit_with_counted_camps(
    sample: Sample, voters: Voters, max_iter: int, tol: float
) -> MixtureFit:
    """Count the camps in a subsample, as ``trim="auto"`` does, then fit them to all voters."""
    items, few = subsample(sample, sample.summarise(Rule(unranked="last")))
    membership = grow(few).membership(restrict(voters.rows, items, "last"), "last")
    return fit_from_membership(voters, membership, max_iter, tol)
