"""The Mallows likelihood of rankings with ties and unranked items.

A ranking enters it through its *discord*, the pairs that it orders against the centre, and its
*choices*. A Mallows ranking of n items is made of independent choices among 1, 2, ..., n
places. A tie of k items hides the choices among 1, ..., k places, and a ranking of only m
items makes none among more than m.
"""

from functools import cache

import numpy as np

from .._backend import TINY, Sample, doubled_ranks, order_codes, ranked_mask, row_blocks, tied_rows
from .._typing import Array

# A sample of identical rankings has its likelihood's peak at 0, which is no Mallows model.
LEAST_PHI = 1e-10
_NEWTON_STEPS = 3
# The grid reaches to within this of 0, over the number of items, where the model is all but
# uniform.
_NEAR_UNIFORM, _GRID_POINTS = 0.01, 255


def overtakers(X: Array, center: Array, unranked: str = "last") -> Array:
    """[k, row]: how many of the centre's later items are strictly before its k-th."""
    ordering = np.argsort(center)
    codes = order_codes(X)[ordering]
    counts = np.empty((len(codes) - 1, len(X)), dtype=np.min_scalar_type(len(codes)))
    for k, count in enumerate(counts):
        (codes[k + 1 :] < codes[k]).view(np.uint8).sum(axis=0, dtype=counts.dtype, out=count)
    ranked = ranked_mask(X, unranked)
    return counts if ranked is None else counts * ranked[ordering[:-1]]


def discord(X: Array, center: Array, unranked: str = "last") -> Array:
    """For each ranking, the pairs that it strictly orders against the centre."""
    return Sample(X).map(lambda block: overtakers(block, center, unranked).sum(axis=0))


def choices(X: Array, unranked: str = "last") -> Array:
    """[row, k]: the choices among k + 1 places that a ranking makes, less those that ties hide."""
    return np.vstack([_choices(X[part], unranked) for part in row_blocks(X)])


def _choices(X: Array, unranked: str) -> Array:
    n_rows, n_items = X.shape
    ranked, dtype = ranked_mask(X, unranked), np.min_scalar_type(-n_items)
    if ranked is None and not tied_rows(order_codes(X)).any():
        return np.ones(X.shape, dtype=dtype)
    length = np.full(n_rows, n_items) if ranked is None else ranked.sum(axis=0)
    compared = np.arange(n_items) < length[:, None]
    ordered = np.sort(doubled_ranks(X).T, axis=1).astype(np.intp)
    starts = (np.diff(ordered, axis=1, prepend=-1) != 0) & compared
    rows, first = np.nonzero(starts)
    # A tie's doubled mid-rank is the sum of its first and last place.
    cells = rows * n_items + ordered[starts] - 2 * first
    ties_by_size = np.bincount(cells, minlength=X.size).reshape(X.shape)
    hidden = np.cumsum(ties_by_size[:, ::-1], axis=1)[:, ::-1]
    return (compared - hidden).astype(dtype)


def log_normalisers(made: Array, phis: Array) -> Array:
    """[camp, row]: the log of the normalising constant, from the rows' `choices`."""
    powers = phis[:, None] ** np.arange(made.shape[1])
    return np.log(powers.cumsum(axis=1)) @ made.T


def log_likelihoods(swaps: Array, made: Array, phis: Array) -> Array:
    """[camp, row]: log-probabilities, from `discord` with each centre and from `choices`."""
    return swaps * np.log(phis)[:, None] - log_normalisers(made, phis)


def best_phis(mean_swaps: Array, mean_choices: Array) -> Array:
    """For each camp, the dispersion at which the expected discord equals the observed."""
    grid, means = _grid(mean_choices.shape[1])
    expected = mean_choices @ means.T
    log_phis = np.array([np.interp(*camp, grid) for camp in zip(mean_swaps, expected, strict=True)])
    for _ in range(_NEWTON_STEPS):
        mean, variance = ((m * mean_choices).sum(axis=1) for m in _moments(log_phis, len(means.T)))
        log_phis = np.clip(log_phis + (mean_swaps - mean) / np.maximum(variance, TINY), grid[0], 0)
    phis = np.where(log_phis > grid[0], np.exp(log_phis), LEAST_PHI)
    return np.where(mean_swaps >= expected[:, -1], 1.0, phis)


def _moments(log_phis: Array, n_items: int) -> tuple[Array, Array]:
    """[phi, k]: the mean and the variance of the swaps that a choice among k + 1 places adds."""
    swaps = np.arange(n_items)
    powers = np.exp(log_phis[:, None] * swaps)
    total = powers.cumsum(axis=1)
    mean = (powers * swaps).cumsum(axis=1) / total
    return mean, (powers * swaps**2).cumsum(axis=1) / total - mean**2


@cache
def _grid(n_items: int) -> tuple[Array, Array]:
    """Values of log(phi), close enough for Newton's method to start from, and their means."""
    grid = np.append(-np.geomspace(-np.log(LEAST_PHI), _NEAR_UNIFORM / n_items, _GRID_POINTS), 0.0)
    return grid, _moments(grid, n_items)[0]
