"""Intervals for strengths, also where the data sets no bound on some of them."""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri, stdtrit

from .._likelihood import Errors, WinGraph, gap_variances
from .._typing import Array


class Estimate(NamedTuple):
    scores: Array  # of the items, and then any features' effects
    errors: Errors


class OpenEnds(NamedTuple):
    """The items whose strength could be infinitely low, and infinitely high."""

    below: Array
    above: Array

    @classmethod
    def of(cls, graph: WinGraph, groups: Array) -> Self:
        """An item that never loses has no upper bound, and nor have a few that lose only to each
        other. The same goes for those that never win. Items outside group 0 have neither bound."""
        apart = groups > 0
        few = 2 * np.bincount(graph.component)[graph.component] <= np.count_nonzero(~apart)
        return cls(apart | (few & ~graph.wins), apart | (few & ~graph.loses))


def score_intervals(
    fit: Estimate, unpulled: Estimate, open_ends: OpenEnds, confidence_level: float
) -> list[Array]:
    """The lower and the upper ends. They rest on the fit that a faint prior leaves `unpulled`."""
    n_items, quantile = len(open_ends.below), (1 + confidence_level) / 2
    covariance, freedom, _ = unpulled.errors
    centre, variances = unpulled.scores.copy(), covariance.diagonal().copy()
    is_open = open_ends.below | open_ends.above
    bounded, unbounded = np.flatnonzero(~is_open), np.flatnonzero(is_open)
    if len(unbounded) and len(bounded) >= 2:
        # One infinite score would make the mean of all infinite. So each interval is for the gap
        # to the mean of the bounded items, and is then moved to where that mean was fitted.
        centre[:n_items] += fit.scores[bounded].mean() - centre[bounded].mean()
        with_mean = covariance[:n_items, bounded].mean(axis=1)
        variances[:n_items] += with_mean[bounded].mean() - 2 * with_mean
    margin = stdtrit(freedom, quantile) * np.sqrt(np.maximum(variances, 0))

    # An item that never loses leaves no residuals for a sandwich to go by, so the model's own
    # variance sets its one end.
    centre[unbounded] = fit.scores[unbounded]
    margin[unbounded] = ndtri(quantile) * np.sqrt(np.abs(fit.errors.model_variances[unbounded]))

    low, high = np.minimum(centre - margin, fit.scores), np.maximum(centre + margin, fit.scores)
    low[np.flatnonzero(open_ends.below)] = -np.inf
    high[np.flatnonzero(open_ends.above)] = np.inf
    return [low, high]


def gap_intervals(
    fit: Estimate, unpulled: Estimate, open_ends: OpenEnds, baseline: int, confidence_level: float
) -> list[Array]:
    """The lower and the upper ends for each score less the baseline's, by the same rules."""
    n_items, quantile = len(open_ends.below), (1 + confidence_level) / 2
    covariance, freedom, _ = unpulled.errors
    covariance = covariance[:n_items, :n_items]
    gaps = fit.scores[:n_items] - fit.scores[baseline]
    centre = unpulled.scores[:n_items] - unpulled.scores[baseline]
    errors = np.sqrt(np.maximum(gap_variances(covariance)[baseline], 0))
    margin = (
        stdtrit(gap_freedom(covariance.diagonal(), freedom[:n_items])[baseline], quantile) * errors
    )

    # A gap can be infinitely low if the item can, or if the baseline can be infinitely high.
    below = open_ends.below | open_ends.above[baseline]
    above = open_ends.above | open_ends.below[baseline]
    by_model = np.abs(fit.errors.model_variances[:n_items])
    centre = np.where(below | above, gaps, centre)
    margin = np.where(
        below | above, ndtri(quantile) * np.sqrt(by_model + by_model[baseline]), margin
    )

    low = np.where(below, -np.inf, np.minimum(centre - margin, gaps))
    high = np.where(above, np.inf, np.maximum(centre + margin, gaps))
    low[baseline] = high[baseline] = 0
    return [low, high]


def gap_freedom(variances: Array, freedom: Array) -> Array:
    """The degrees of freedom of each gap. The score with the larger variance has the larger say."""
    uncertainty = variances / freedom
    with np.errstate(invalid="ignore"):  # An item that was never compared has no variance.
        return (variances[:, None] + variances) / (uncertainty[:, None] + uncertainty)
