"""`MallowsMixture`."""

import warnings
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import gammaln, logsumexp
from sklearn.base import DensityMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from .._backend import Rule, Sample
from .._backend._ranks import blocks, compact, distinct, ranks_of
from .._backend._sample import run_tasks, spawn_seeds
from .._base import RankingEstimator, all_or_nothing
from .._typing import Array, Seed
from .._validation import check_count, check_generator, check_number, check_total_weight
from ..consensus._kemeny import kemeny
from ..consensus._kemeny_search import descend, regret
from ._mallows import Mallows, best_phi, discord, log_likelihood, tie_profile

# For the last, thorough search of each centre.
_CENTRE_EFFORT = 0.05


class _State(NamedTuple):
    centers: Array
    phis: Array
    shares: Array


class _Run(NamedTuple):
    state: _State
    log_likelihood: float
    n_iter: int
    converged: bool


class MallowsMixture(DensityMixin, RankingEstimator):
    """A population of camps, each with its own centre, spread and share.

    Fitted by expectation-maximisation. Ties and ``unranked="last"`` enter the likelihood
    exactly, so ballots are not grouped by their length. Camps are listed largest first.

    Parameters
    ----------
    n_components : int, default=1
        The number of camps. Compare values with `bic`.
    n_init : int, default=5
        Starts, of which the likeliest result is kept.
    max_iter : int, default=300
        The most iterations for each start.
    tol : float, default=1e-5
        A start ends when the mean log-likelihood gains less than this.
    random_state : int, Generator or RandomState, optional
        The seed of the starts and of `sample`.
    unranked : {"raise", "last"}, default="raise"
        What NaN means.
    n_jobs, verbose
        As in :class:`~sklearn_rankdepth.RankingDepth`. Starts run in parallel.

    Attributes
    ----------
    centers_ : ndarray of shape (n_components, n_items)
        Each camp's centre, as ranks from 1.
    orderings_ : ndarray of shape (n_components, n_items)
        Each centre's items, best first: their names, or else their column numbers.
    phis_ : ndarray of shape (n_components,)
        Each camp's dispersion. A bloc of identical rankings has about 0.
    weights_ : ndarray of shape (n_components,)
        Each camp's share.
    converged_ : bool
        Whether the kept start ended before `max_iter`.
    n_iter_ : int
        Its iterations.
    n_features_in_ : int
        The number of items.
    feature_names_in_ : ndarray of shape (n_items,)
        The item names, if `X` had them.

    Examples
    --------
    >>> X = [[1, 2, 3, 4]] * 7 + [[4, 3, 2, 1]] * 3
    >>> mixture = MallowsMixture(2, random_state=0).fit(X)
    >>> mixture.weights_.round(2), mixture.predict([[4, 3, 2, 1]])
    (array([0.7, 0.3]), array([1]))
    """

    def __init__(
        self,
        n_components: int = 1,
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
        """Find the camps. A whole-number weight equals repeating the row."""
        n_components = check_count(self.n_components, "n_components")
        n_init = check_count(self.n_init, "n_init") if n_components > 1 else 1
        limits = check_count(self.max_iter, "max_iter"), check_number(self.tol, "tol", 0, np.inf)
        rng = check_generator(self.random_state)
        sample = self._sample(X, Mallows._check_unranked(self.unranked), sample_weight, reset=True)
        rows, weights, _ = distinct(compact(sample.X, "last"), sample.weights)
        data = _Data(rows[weights > 0], weights[weights > 0])
        if len(data.rows) < n_components:
            raise ValueError(
                f"n_components={n_components}, but there are only {len(data.rows)} distinct "
                "rankings. Use fewer components."
            )
        seeds = zip(spawn_seeds(rng, n_init))
        start = partial(data.run, n_components, *limits)
        runs = run_tasks(start, seeds, n_init, self.n_jobs, self.verbose, "Fitting camps")
        best = max(runs, key=lambda run: run.log_likelihood)
        if not best.converged:
            message = "The mixture has not converged. Raise max_iter or tol."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

        order = np.argsort(-best.state.shares, kind="stable")
        self.centers_, self.phis_, self.weights_ = (values[order] for values in best.state)
        self.orderings_ = self._items[np.argsort(self.centers_, axis=1)]
        self.converged_, self.n_iter_ = best.converged, best.n_iter
        return self

    def _log_joint(self, X: Any, sample_weight: Any = None) -> tuple[Array, Array]:
        """Log-probabilities by ranking and camp, and the rankings' weights."""
        check_is_fitted(self)
        sample = self._sample(X, Mallows._check_unranked(self.unranked), sample_weight)
        state = _State(self.centers_, self.phis_, self.weights_)
        weights = sample.row_weights()
        check_total_weight(weights.sum())
        return _log_joint(state, _swaps(sample.X, state.centers), _ties(sample.X)), weights

    def predict_proba(self, X: Any) -> Array:
        """Each ranking's probability of each camp, of shape (n_rankings, n_components)."""
        joint = self._log_joint(X)[0]
        return np.exp(joint - logsumexp(joint, axis=1, keepdims=True))

    def predict(self, X: Any) -> Array:
        """Each ranking's likeliest camp."""
        return self._log_joint(X)[0].argmax(axis=1)

    def fit_predict(self, X: Any, y: Any = None, sample_weight: Any = None) -> Array:
        """The same as ``fit(X).predict(X)``."""
        return self.fit(X, sample_weight=sample_weight).predict(X)

    def score_samples(self, X: Any) -> Array:
        """Each ranking's log-probability."""
        return logsumexp(self._log_joint(X)[0], axis=1)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The mean log-probability."""
        joint, weights = self._log_joint(X, sample_weight)
        return float(np.average(logsumexp(joint, axis=1), weights=weights))

    def bic(self, X: Any, *, sample_weight: Any = None) -> float:
        """The Bayesian information criterion: lower is better.

        Shares and dispersions are charged log N each. A centre is one choice among n!, and
        is charged 2 log n!.
        """
        joint, weights = self._log_joint(X, sample_weight)
        n_components, n_items = self.centers_.shape
        penalty = (2 * n_components - 1) * np.log(weights.sum())
        penalty += 2 * n_components * gammaln(n_items + 1)
        return float(penalty - 2 * weights @ logsumexp(joint, axis=1))

    def sample(self, n_samples: int = 1) -> tuple[Array, Array]:
        """Draw rankings, and the camp of each."""
        check_is_fitted(self)
        rng = check_generator(self.random_state)
        camps = rng.choice(len(self.weights_), check_count(n_samples, "n_samples"), p=self.weights_)
        X = np.empty((n_samples, self.n_features_in_), dtype=np.intp)
        for camp, (center, phi) in enumerate(zip(self.centers_, self.phis_, strict=True)):
            X[camps == camp] = Mallows(center, phi).sample(int(np.sum(camps == camp)), rng)
        return X, camps


def _swaps(X: Array, centers: Array) -> Array:
    return np.column_stack([discord(X, center) for center in centers])


def _ties(X: Array) -> Array:
    return np.vstack([tie_profile(X[part]) for part in blocks(*X.shape)])


def _log_joint(state: _State, swaps: Array, ties: Array) -> Array:
    by_camp = [log_likelihood(d, ties, phi) for d, phi in zip(swaps.T, state.phis, strict=True)]
    return np.column_stack(by_camp) + np.log(state.shares)


class _Data:
    """Distinct rankings with weights, and expectation-maximisation on them."""

    def __init__(self, rows: Array, weights: Array) -> None:
        self.rows, self.shares, self.ties = rows, weights / weights.sum(), _ties(rows)

    def run(self, n_camps: int, max_iter: int, tol: float, seed: np.random.SeedSequence) -> _Run:
        centers = self._seed_centers(n_camps, np.random.default_rng(seed))
        swaps = _swaps(self.rows, centers)
        phi = max(best_phi(self.shares @ swaps.min(axis=1), self.shares @ self.ties), 0.3)
        state = _State(centers, np.full(n_camps, min(phi, 0.9)), np.full(n_camps, 1 / n_camps))
        previous, n_iter = -np.inf, 0
        while True:
            joint = _log_joint(state, swaps, self.ties)
            total = logsumexp(joint, axis=1, keepdims=True)
            current = float(self.shares @ total[:, 0])
            mass = np.exp(joint - total) * self.shares[:, None]
            settled = current - previous <= tol
            # Centres move by cheap local steps, and get a thorough search before a start ends.
            centers = self._better_centers(state.centers, mass, thorough=settled)
            moved = not np.array_equal(centers, state.centers)
            if (settled and not moved) or n_iter == max_iter:
                return _Run(state, current, n_iter, settled and not moved)
            swaps = _swaps(self.rows, centers) if moved else swaps
            shares = np.maximum(mass.sum(axis=0), 1e-300)
            means = zip(
                (mass * swaps).sum(axis=0) / shares, (mass / shares).T @ self.ties, strict=True
            )
            state = _State(centers, np.array([best_phi(*mean) for mean in means]), shares)
            previous, n_iter = current, n_iter + 1

    def _seed_centers(self, n_camps: int, rng: np.random.Generator) -> Array:
        """As k-means++: each is a ranking of the sample, likelier if far from the others."""
        centers, nearest = [], np.ones(len(self.rows))
        for camp in range(n_camps):
            odds = self.shares * (nearest**2 + 1e-6)
            row = self.rows[rng.choice(len(odds), p=odds / odds.sum())]
            centers.append(ranks_of(np.lexsort((rng.random(len(row)), row))))
            swaps = discord(self.rows, centers[-1])
            nearest = np.minimum(nearest, swaps) if camp else swaps
        return np.array(centers)

    def _better_centers(self, centers: Array, mass: Array, thorough: bool) -> Array:
        better = centers.copy()
        for camp, weights in enumerate(mass.T):
            wins = Sample(self.rows, np.ascontiguousarray(weights)).summarise(Rule()).pairs.wins
            gains = np.rint((wins - wins.T) / (weights.sum() or 1.0) * 2**24).astype(np.int64)
            ordering, _ = descend(gains, np.argsort(centers[camp]))
            if thorough:
                rival = kemeny(gains, _CENTRE_EFFORT).ordering
                ordering = min(ordering, rival, key=partial(regret, gains))
            better[camp] = ranks_of(ordering)
        return better
