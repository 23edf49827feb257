"""A depth-based test of whether a model fits a sample."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._backend import Rule, Sample, is_whole, run_tasks, smallest_pvalue, spawn_seeds
from .._typing import Array, Seed
from .._validation import (
    check_count,
    check_generator,
    check_rankings,
    check_weights,
    column_names,
    refuse_ties,
)
from ._model import RankingModel, fingerprint

_MAX_RANKINGS = 10**7
_LEAST_REFERENCE = 1000

Fitter = Callable[[Array], RankingModel]


@dataclass(frozen=True)
class GoodnessOfFitResult:
    """The result of :func:`goodness_of_fit`.

    Parameters
    ----------
    statistic : float
        The smaller p-value of the two parts.
    pvalue : float
        The p-value of the test.
    location_pvalue : float
        Of the mean squared gap between each ranking's depth in the sample and in the model.
    spread_pvalue : float
        Of the Cramér-von Mises distance between the model depths of the sample and of draws.
    model : RankingModel
        The model that was tested.
    refitted : bool
        Whether it counted as estimated from the sample.

    Examples
    --------
    >>> from sklearn_rankdepth.models import Mallows
    >>> model = Mallows([1, 2, 3], 0.5)
    >>> goodness_of_fit(model.sample(50, 0), model, n_resamples=19, random_state=0).refitted
    False
    """

    statistic: float
    pvalue: float
    location_pvalue: float
    spread_pvalue: float
    model: RankingModel
    refitted: bool


def goodness_of_fit(
    X: Any,
    model: Any,
    *,
    sample_weight: Any = None,
    n_resamples: int = 999,
    random_state: Seed = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> GoodnessOfFitResult:
    """Test whether rankings come from a model, by comparing Kendall depths.

    The null distribution is simulated. If the model was estimated from `X`, it is estimated
    again on every simulated sample (a parametric bootstrap).

    Parameters
    ----------
    X : array-like of shape (n_rankings, n_items)
        Ranks, with no ties or unranked items: the models don't say how those arise.
    model : RankingModel, or the class Mallows or PlackettLuce
        A class is fitted to `X`. So is, in effect, a model that `fit` made from this same
        data. Any other model is tested as it is.
    sample_weight : array-like of shape (n_rankings,), default=None
        Whole numbers: how many voters gave each row.
    n_resamples : int, default=999
        The number of simulated samples.
    random_state : int, Generator or RandomState, default=None
        The seed.
    n_jobs : int, default=None
        The number of workers, as in joblib. The result does not depend on it.
    verbose : int, default=0
        If positive, show a progress bar.

    Returns
    -------
    GoodnessOfFitResult
        The p-value, its two parts, and the model that was tested.

    References
    ----------
    - Goibert, Clémençon, Irurozki and Mozharovskyi (2022). Statistical depth functions for
      ranking distributions: definitions, statistical learning and applications. AISTATS.

    Examples
    --------
    >>> from sklearn_rankdepth.models import Mallows
    >>> X = [[1, 2, 3, 4]] * 30 + [[4, 3, 2, 1]] * 20
    >>> goodness_of_fit(X, Mallows, n_resamples=99, random_state=0).pvalue < 0.05
    True
    """
    n_resamples, rng = check_count(n_resamples, "n_resamples"), check_generator(random_state)
    rows = _voters(X, sample_weight, model.items if isinstance(model, RankingModel) else None)
    fitter = _fitter(model, rows)
    if fitter is not None:
        names = column_names(X)
        model = fitter(rows)
        model.items = model.items if names is None else names
    observed = _statistics(rows, model, rng)
    seeds = zip(spawn_seeds(rng, n_resamples))
    simulate = partial(_simulate, model, fitter, len(rows))
    null = np.array(
        [observed, *run_tasks(simulate, seeds, n_resamples, n_jobs, verbose, "Simulating")]
    )
    (location, spread), pvalue = smallest_pvalue(list(null.T), list(null[:1].T))
    return GoodnessOfFitResult(
        min(location, spread), pvalue, location, spread, model, refitted=fitter is not None
    )


def _voters(X: Any, sample_weight: Any, items: Array | None) -> Array:
    rows = check_rankings(X, Rule(unranked="last"), "X", items)
    refuse_ties(rows, "X", "the goodness-of-fit test", "Test the complete, strict rankings")
    weights = check_weights(sample_weight, len(rows))
    if weights is not None:
        if not is_whole(weights) or weights.sum() > _MAX_RANKINGS:
            raise ValueError(
                f"sample_weight must be counts of voters here, {_MAX_RANKINGS:,} in all at most."
            )
        rows = np.repeat(rows, weights.astype(np.intp), axis=0)
    return np.where(np.isnan(rows), np.inf, rows).argsort(axis=1).argsort(axis=1)


def _fitter(model: Any, rows: Array) -> Fitter | None:
    """How to estimate the model from a sample, or None if it is given."""
    if isinstance(model, type) and issubclass(model, RankingModel) and hasattr(model, "fit"):
        return model._refit
    if not isinstance(model, RankingModel):
        raise ValueError(
            f"model must be a ranking model, or the class Mallows or PlackettLuce; got {model!r}."
        )
    if model._fitted_to is None:
        return None
    counts, options = model._fitted_to
    same_data = np.array_equal(counts, fingerprint(rows, None, "raise", by_pairs=counts.ndim == 2))
    return partial(model._refit, **options) if same_data else None


def _simulate(
    model: RankingModel, fitter: Fitter | None, size: int, seed: np.random.SeedSequence
) -> tuple[float, float]:
    rng = np.random.default_rng(seed)
    rows = model.sample(size, rng)
    return _statistics(rows, model if fitter is None else fitter(rows), rng)


def _statistics(rows: Array, model: RankingModel, rng: np.random.Generator) -> tuple[float, float]:
    population, sample = model._summarise(Rule()), Sample(rows)
    depth = sample.depth(population)
    off_diagonal = np.mean((sample.depth(sample.summarise(Rule())) - depth) ** 2)
    draws = Sample(model.sample(max(len(rows), _LEAST_REFERENCE), rng)).depth(population)
    pooled = np.concatenate([depth, draws])
    below = [np.searchsorted(np.sort(d), pooled, "right") / len(d) for d in (depth, draws)]
    return float(off_diagonal), float(np.mean((below[0] - below[1]) ** 2))
