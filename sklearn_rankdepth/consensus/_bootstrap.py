"""Bootstrap intervals for the ranks of a consensus."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._backend import Sample
from .._backend._exact import is_whole
from .._backend._ranks import compact, distinct
from .._backend._sample import run_tasks, spawn_seeds
from .._typing import Array
from .._validation import item_labels
from ._trimmed_median import Recipe
from ._trimming import NothingKeptError

# A resample gets this share of the effort. It changes nothing up to twelve items in a cycle.
_RESAMPLE_EFFORT = 0.02


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """How firmly the data sets each item's rank in a consensus.

    Attributes
    ----------
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers.
    ranks : ndarray of shape (n_items,)
        The consensus of the sample itself.
    low, high : ndarray of shape (n_items,)
        The best and the worst rank of each item's interval, both included. Each interval
        holds for its own item; together they do not hold at that level.
    rank_shares : ndarray of shape (n_items, n_items)
        [i, r] is the share of the resamples that gave item i the rank r + 1.
    confidence_level : float
        The level that was asked for.
    """

    items: Array
    ranks: Array
    low: Array
    high: Array
    rank_shares: Array
    confidence_level: float


def bootstrap_ranks(
    recipe: Recipe,
    sample: Sample,
    names: Array | None,
    confidence_level: float,
    n_resamples: int,
    rng: np.random.Generator,
) -> RankIntervals:
    """Percentile intervals, with the whole recipe run again on every resample."""
    ranks = recipe.run(sample).result.ranks
    rows, n_items = compact(sample.X, recipe.rule.unranked), len(ranks)
    # Counts stand for voters, who are what is drawn. Other weights belong to their rows.
    if is_whole(sample.weights):
        rows, counts, _ = distinct(rows, sample.weights)
        weights = np.ones(len(rows))
    else:
        counts, weights = (sample.weights > 0).astype(float), sample.weights
    quick = replace(recipe, effort=recipe.effort * _RESAMPLE_EFFORT)
    resample = partial(_resample, quick, rows[counts > 0], counts[counts > 0], weights[counts > 0])
    seeds = zip(spawn_seeds(rng, n_resamples))
    tally = np.zeros((n_items, n_items))
    for found in run_tasks(
        resample, seeds, n_resamples, sample.n_jobs, sample.verbose, "Resampling"
    ):
        tally[np.arange(n_items), found - 1] += 1

    tail = (1 - confidence_level) / 2 * n_resamples
    low = 1 + np.argmax(tally.cumsum(axis=1) >= tail, axis=1)
    high = n_items - np.argmax(tally[:, ::-1].cumsum(axis=1) >= tail, axis=1)
    return RankIntervals(
        item_labels(names, n_items),
        ranks,
        np.minimum(low, ranks),
        np.maximum(high, ranks),
        tally / n_resamples,
        confidence_level,
    )


def _resample(
    recipe: Recipe, rows: Array, counts: Array, weights: Array, seed: np.random.SeedSequence
) -> Array:
    rng = np.random.default_rng(seed)
    drawn = rng.multinomial(int(counts.sum()), counts / counts.sum())
    # Level items go by column order, which would pass for evidence if it never changed.
    columns = rng.permutation(rows.shape[1])
    sample = Sample(rows[drawn > 0][:, columns], (drawn * weights)[drawn > 0], n_jobs=1)
    try:
        fitted = recipe.run(sample)
    except NothingKeptError:
        # The deepest level is as near to the threshold as this resample comes.
        deepest = replace(recipe.trimming, share=1.0, threshold=None)
        fitted = replace(recipe, trimming=deepest).run(sample)
    return fitted.result.ranks[np.argsort(columns)]
