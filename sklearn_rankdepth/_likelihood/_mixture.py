"""The fit of a mixture of Mallows models, with a given number of camps or with as many as pay.

`MallowsMixture`, ``trim="auto"`` and the judgement of a split all rest on it.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._backend import TINY, Rule, Sample, best_first, on_grid, pair_signs, ranks_of
from .._solvers import descend, kemeny_of_gains, regret
from .._typing import Array
from ._mallows import best_phis, choices, discord, log_likelihoods, log_normalisers

# Every union of camps is later compared with the rest, which doubles with each camp.
MAX_CAMPS = 7
# The solver resolves one part in this many.
_GAIN_SCALE = 2**24
# For the last, thorough search of each centre.
_CENTRE_EFFORT = 0.05
# Up to this many cells, a table of every ranking's vote on every pair is kept.
_TABLE_CELLS = 2**22
# A new camp is tried at this many rankings, with each of these dispersions.
_N_CANDIDATES = 64
_TRIAL_PHIS = (0.02, 0.3, 0.6, 0.85)
_TRIAL_SHARE = 0.1
# A fit ends when the log-likelihood of the whole sample gains less than this, or after so many
# iterations: early while the mixture grows, and late for the last, whose shares must be right.
_GROWTH_GAIN, _GROWTH_ITERATIONS = 0.2, 40
_FINAL_GAIN, _FINAL_ITERATIONS = 0.005, 100
# A random start is neither so tight that a camp keeps one ranking, nor so loose that all blur.
_START_PHIS = (0.3, 0.9)
# Lets a centre be drawn again once every ranking is one.
_LEAST_ODDS = 1e-6
# Beyond these log-odds, single precision can't tell log(1 + exp(x)) from x or from 0.
_CERTAIN = 30


class Mixture(NamedTuple):
    """For each camp: its centre as ranks, its dispersion and its share."""

    centers: Array
    phis: Array
    shares: Array

    def log_joint(self, X: Array, unranked: str) -> Array:
        """[camp, row]: the log-probability of the camp and the ranking."""
        swaps = np.array([discord(X, center, unranked) for center in self.centers])
        return self.log_joint_from(swaps, choices(X, unranked))

    def membership(self, X: Array, unranked: str) -> Array:
        """[camp, row]: the probability that the ranking is of the camp."""
        return posteriors(self.log_joint(X, unranked))[0]

    def log_joint_from(self, swaps: Array, made: Array) -> Array:
        return log_likelihoods(swaps, made, self.phis) + np.log(self.shares)[:, None]

    def largest_first(self) -> "Mixture":
        order = np.argsort(-self.shares, kind="stable")
        return Mixture(self.centers[order], self.phis[order], self.shares[order])

    def bic(self, mean_log_likelihood: float, size: float) -> float:
        """Shares and dispersions cost log(size) each; a centre, one of n!, costs 2 log n!."""
        n_camps, n_items = self.centers.shape
        penalty = (2 * n_camps - 1) * np.log(size) + 2 * n_camps * gammaln(n_items + 1)
        return float(penalty - 2 * size * mean_log_likelihood)


class MixtureFit(NamedTuple):
    mixture: Mixture
    log_likelihood: float  # the mean over the sample
    n_iter: int
    converged: bool


def posteriors(log_joint: Array) -> tuple[Array, Array]:
    """[camp, row]: the probability of the camp; and each row's log-probability."""
    largest = log_joint.max(axis=0)
    odds = np.exp(log_joint - largest)
    total = odds.sum(axis=0)
    return odds / total, largest + np.log(total)


class Voters:
    """Distinct rankings with positive weights, and the sums over them that a fit needs."""

    def __init__(self, rows: Array, weights: Array, unranked: str) -> None:
        self.rows, self.unranked = rows, unranked
        self.size = float(weights.sum())
        self.shares = weights / self.size
        self.choices = choices(rows, unranked)
        self.n_items = rows.shape[1]
        self._has_table = rows.size * self.n_items / 2 <= _TABLE_CELLS
        if self._has_table:
            self.choices = self.choices.astype(float)

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        first, second = np.triu_indices(self.n_items, 1)
        return first, second

    @cached_property
    def votes(self) -> Array:
        """[pair, row]: 1 for the first item of the pair, -1 for the second, 0 for neither."""
        return pair_signs(self.rows, self.unranked, *self.pairs)[0].astype(float)

    @cached_property
    def n_votes(self) -> Array:
        """The pairs that each ranking orders."""
        return self.choices @ np.arange(self.n_items)

    def swaps(self, centers: Array) -> Array:
        """[camp, row]: the pairs that the ranking orders against the centre."""
        if not self._has_table:
            return np.array([discord(self.rows, center, self.unranked) for center in centers])
        first, second = self.pairs
        signs = np.where(centers[:, first] < centers[:, second], 1.0, -1.0)
        return (self.n_votes - signs @ self.votes) / 2

    def margins(self, mass: Array) -> Array:
        """[camp, i, j]: the camp's mass that prefers i to j, less the mass that prefers j."""
        if self._has_table:
            wins = np.zeros((len(mass), self.n_items, self.n_items))
            wins[:, *self.pairs] = mass @ self.votes.T
        else:
            rule = Rule(unranked=self.unranked)
            wins = np.array([Sample(self.rows, own).summarise(rule).pairs.wins for own in mass])
        return wins - wins.transpose(0, 2, 1)

    def posteriors(self, mixture: Mixture) -> tuple[Array, Array]:
        return posteriors(mixture.log_joint_from(self.swaps(mixture.centers), self.choices))


def improve(voters: Voters, mixture: Mixture, max_iter: int, tol: float) -> MixtureFit:
    """Expectation-maximisation, until the mean log-likelihood gains no more than `tol`."""
    swaps = voters.swaps(mixture.centers)
    previous, n_iter = -np.inf, 0
    while True:
        membership, log_probability = posteriors(mixture.log_joint_from(swaps, voters.choices))
        current = float(voters.shares @ log_probability)
        mass = membership * voters.shares
        shares = np.maximum(mass.sum(axis=1), TINY)
        mass /= shares[:, None]
        settled = current - previous <= tol
        # Centres move by cheap local steps, and get a thorough search before the fit ends.
        centers = _better_centers(mixture.centers, voters.margins(mass), thorough=settled)
        moved = not np.array_equal(centers, mixture.centers)
        converged = settled and not moved
        if converged or n_iter == max_iter:
            return MixtureFit(mixture, current, n_iter, converged)
        if moved:
            swaps = voters.swaps(centers)
        phis = best_phis((mass * swaps).sum(axis=1), mass @ voters.choices)
        mixture = Mixture(centers, phis, shares)
        previous, n_iter = current, n_iter + 1


def as_gains(margins: Array) -> Array:
    """Margins between -1 and 1 as whole numbers, for Kemeny's solver."""
    return on_grid(margins, _GAIN_SCALE)


def _better_centers(centers: Array, margins: Array, thorough: bool) -> Array:
    better = centers.copy()
    all_gains = as_gains(margins)
    overruled = (all_gains < 0) & (centers[:, :, None] < centers[:, None, :])
    for camp in np.flatnonzero(overruled.any(axis=(1, 2))):
        gains = all_gains[camp]
        ordering = descend(gains, np.argsort(centers[camp]))
        if thorough:
            rival = np.argsort(kemeny_of_gains(gains, _CENTRE_EFFORT).ranks)
            ordering = min(ordering, rival, key=partial(regret, gains))
        better[camp] = ranks_of(ordering)
    return better


def fit_from_random_start(
    voters: Voters, n_camps: int, max_iter: int, tol: float, seed: np.random.SeedSequence
) -> MixtureFit:
    """Start as k-means++ does: each centre is a ranking, likelier if far from the others."""
    rng = np.random.default_rng(seed)
    centers, nearest = [], np.ones(len(voters.rows))
    for camp in range(n_camps):
        odds = voters.shares * (nearest**2 + _LEAST_ODDS)
        row = voters.rows[rng.choice(len(odds), p=odds / odds.sum())]
        centers.append(ranks_of(np.lexsort((rng.random(len(row)), row))))
        swaps = voters.swaps(centers[-1][None])[0]
        nearest = np.minimum(nearest, swaps) if camp else swaps
    phi = best_phis(voters.shares[None] @ nearest, voters.shares[None] @ voters.choices)
    phis = np.full(n_camps, np.clip(phi[0], *_START_PHIS))
    start = Mixture(np.array(centers), phis, np.full(n_camps, 1 / n_camps))
    return improve(voters, start, max_iter, tol)


def fit_from_membership(voters: Voters, membership: Array, max_iter: int, tol: float) -> MixtureFit:
    """Start from each ranking's probability of each camp."""
    mass = membership * voters.shares
    shares = np.maximum(mass.sum(axis=1), TINY)
    mass /= shares[:, None]
    margins = voters.margins(mass)
    borda = ranks_of(best_first(margins.sum(axis=2)))
    centers = _better_centers(borda, margins, thorough=False)
    phis = best_phis((mass * voters.swaps(centers)).sum(axis=1), mass @ voters.choices)
    return improve(voters, Mixture(centers, phis, shares), max_iter, tol)


def grow(voters: Voters) -> Mixture:
    """Add one camp after another for as long as BIC falls. Nothing in it is random."""
    limits = _GROWTH_ITERATIONS, _GROWTH_GAIN / voters.size
    best = fit_from_membership(voters, np.ones((1, len(voters.rows))), *limits)
    candidates = _Candidates(voters, best.mixture.centers[0])
    while len(best.mixture.shares) < min(MAX_CAMPS, len(voters.rows)):
        larger = improve(voters, candidates.add_best(best.mixture), *limits)
        before, after = (fit.mixture.bic(fit.log_likelihood, voters.size) for fit in (best, larger))
        if after >= before:
            break
        best = larger
    best = improve(voters, best.mixture, _FINAL_ITERATIONS, _FINAL_GAIN / voters.size)
    return best.mixture.largest_first()


class _Candidates:
    """Camps that could be added: round rankings of the sample, the consensus or its reverse."""

    def __init__(self, voters: Voters, consensus: Array) -> None:
        self.voters = voters
        steps = (np.arange(_N_CANDIDATES) + 0.5) / _N_CANDIDATES
        rows = voters.rows[np.unique(np.searchsorted(np.cumsum(voters.shares), steps))]
        without_ties = ranks_of(np.lexsort((np.broadcast_to(consensus, rows.shape), rows)))
        centers = np.vstack([without_ties, consensus, len(consensus) + 1 - consensus])
        swaps, phis = voters.swaps(centers), np.array(_TRIAL_PHIS)
        self.centers, self.phis = np.tile(centers, (len(phis), 1)), phis.repeat(len(centers))
        by_phi = (
            swaps * np.log(phis)[:, None, None] - log_normalisers(voters.choices, phis)[:, None]
        )
        self.log_likelihoods = np.vstack(by_phi).astype(np.float32)

    def add_best(self, mixture: Mixture) -> Mixture:
        """The mixture with the candidate that adds most likelihood."""
        log_odds = self.log_likelihoods - self.voters.posteriors(mixture)[1].astype(np.float32)
        log_odds += np.float32(np.log(_TRIAL_SHARE / (1 - _TRIAL_SHARE)))
        # log(1 + exp(x)), several times faster than numpy.logaddexp.
        gains = np.maximum(log_odds, np.log(1 + np.exp(np.clip(log_odds, -_CERTAIN, _CERTAIN))))
        best = np.argmax(gains @ self.voters.shares.astype(np.float32))
        return Mixture(
            np.vstack([mixture.centers, self.centers[best]]),
            np.append(mixture.phis, self.phis[best]),
            np.append(mixture.shares * (1 - _TRIAL_SHARE), _TRIAL_SHARE),
        )
