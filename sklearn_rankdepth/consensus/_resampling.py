"""The bootstrap of a consensus: percentile intervals, with the whole recipe run on each resample.

With raters or tasks it is Hesterberg's expanded interval ("What Teachers Should Know About the
Bootstrap", The American Statistician, 2015).
"""

from dataclasses import dataclass, replace
from functools import partial
from math import ceil, sqrt
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse, stats

from .._backend import (
    Sample,
    Units,
    as_sparse,
    distinct,
    distinct_in_one_order,
    is_whole,
    ranked_counts,
    run_tasks,
)
from .._typing import Array, Rows
from .._utils import check_memory, fits_in_memory, warn
from ._aggregators import AGGREGATORS
from ._connectivity import item_groups
from ._pair_tests import fewest_units
from ._trimming import Recipe

# A resample gets this share of the effort. It changes nothing up to twelve items in a cycle.
_RESAMPLE_EFFORT = 0.02
_SPARSE_SHARE = 0.1


class _Urn(NamedTuple):
    """What resamples are drawn from."""

    rankings: Rows
    units: Units
    ranking_of_row: Array  # for each row of `units`

    @classmethod
    def of(cls, rows: Rows, unranked: str, units: Units) -> Self:
        """Equal rankings are held once, where their weights add up exactly."""
        exact = is_whole(units.weights)
        if exact and units.clusters is None:
            rows, counts, _ = distinct_in_one_order(rows, unranked, units.weights)
            units = Units(counts, counted=True)
        present = np.flatnonzero(units.weights)
        rows, units = rows[present], replace(units.rows(present), counted=exact)
        ranking_of_row = np.arange(len(present))
        if exact and units.clusters is not None:
            rows, _, ranking_of_row = distinct(rows)
        return cls(_sparse_if_short(rows), units, ranking_of_row)

    def draw(self, rng: np.random.Generator) -> Array:
        """The weight of each ranking in one resample."""
        return np.bincount(self.ranking_of_row, self.units.resample(rng))


class Resampling(NamedTuple):
    n_resamples: int
    rng: np.random.Generator


@dataclass
class Bootstrap:
    """A copy of a sample and a seed, so that it gives the same whenever it is run."""

    recipe: Recipe
    sample: Sample
    units: Units
    n_resamples: int
    seed: int

    @classmethod
    def of(cls, recipe: Recipe, sample: Sample, units: Units, how: Resampling) -> Self:
        rows = AGGREGATORS[recipe.aggregator].compact(sample.X, recipe.rule.unranked)
        seed = int(how.rng.integers(2**63))
        return cls(recipe, replace(sample, X=rows), units, how.n_resamples, seed)

    def intervals(self, ranks: Array, confidence_level: float) -> tuple[Array, Array, Any]:
        """The best and the worst plausible rank of each item, and `rank_shares`."""
        sample, urn, tail = self.sample, self._urn(), (1 - confidence_level) / 2
        tail = min(
            _tail_for_clusters(tail, urn.units.raters, urn.units.weights, "raters"),
            _tail_for_clusters(tail, urn.units.tasks, urn.units.weights, "tasks"),
        )
        drawn, best, worst = self._resample(urn)
        beyond = max(ceil(tail * self.n_resamples), 1) - 1  # The resamples left out at each end.
        groups = item_groups(sample.X, self.recipe.rule.unranked, sample.weights)
        own_best, own_worst = _possible_ranks(ranks, groups)
        low = np.minimum(np.partition(best, beyond, axis=0)[beyond], own_best)
        high = np.maximum(np.partition(worst, -1 - beyond, axis=0)[-1 - beyond], own_worst)
        return low, high, _rank_shares(drawn)

    def rank_shares(self) -> Any:
        return _rank_shares(self._resample(self._urn())[0])

    def _urn(self) -> _Urn:
        unranked = AGGREGATORS[self.recipe.aggregator].stored_as(self.recipe.rule.unranked)
        return _Urn.of(self.sample.X, unranked, self.units)

    def _resample(self, urn: _Urn) -> Array:
        """[k, resample, item]: the ranks, and the best and the worst that agree with them."""
        sample, n_resamples = self.sample, self.n_resamples
        check_memory(
            48 * n_resamples * sample.n_items,
            f"{n_resamples:,} resamples of {sample.n_items:,} items",
            "Use a smaller n_resamples, or only the columns of the leading items.",
        )
        quick = replace(self.recipe, effort=self.recipe.effort * _RESAMPLE_EFFORT)
        seeds = zip(np.random.SeedSequence(self.seed).spawn(n_resamples))
        resample = partial(_resample, quick, urn)
        found = run_tasks(resample, seeds, n_resamples, sample.n_jobs, sample.verbose, "Resampling")
        return np.stack(list(found), axis=1)


def _sparse_if_short(rows: Rows) -> Rows:
    """Battles and other rows that rank few of the items are several times faster when sparse."""
    return as_sparse(rows) if ranked_counts(rows).mean() <= _SPARSE_SHARE * rows.shape[1] else rows


def _tail_for_clusters(tail: float, clusters: Array | None, weights: Array, noun: str) -> float:
    """The tail of Hesterberg's expanded percentile interval, which widens as Student's does.

    Clusters of unequal weight count as fewer: Kish's effective number.
    """
    if clusters is None:
        return tail
    shares = np.bincount(clusters, weights) / weights.sum()
    if len(shares) < (needed := fewest_units(2 * tail)):
        warn(
            f"With only {len(shares)} {noun} the intervals are too narrow, because so few often "
            f"agree by chance. Intervals at the {100 - 200 * tail:g}% level need at least "
            f"{needed} {noun}. Add {noun}, or read these as the range among these {noun} alone."
        )
    freedom = max(1 / (shares @ shares) - 1, 1.0)
    return float(stats.norm.cdf(sqrt(1 + 1 / freedom) * stats.t.ppf(tail, freedom)))


def _run_recipe(recipe: Recipe, rows: Rows, weights: Array, columns: Array) -> Array:
    present = np.flatnonzero(weights)
    shuffled = rows[present][:, columns]
    if sparse.issparse(shuffled):
        shuffled.sort_indices()
    return recipe.ranks(Sample(shuffled, weights[present], n_jobs=1), or_deepest=True)


def _resample(recipe: Recipe, urn: _Urn, seed: np.random.SeedSequence) -> Array:
    """One resample's consensus, and each item's best and worst rank that agree with it."""
    rng = np.random.default_rng(seed)
    weights = urn.draw(rng)
    # Level items go by column order, which would pass for evidence if it never changed.
    columns = rng.permutation(urn.rankings.shape[1])
    ranks = _run_recipe(recipe, urn.rankings, weights, columns)[np.argsort(columns)]
    groups = item_groups(urn.rankings, recipe.rule.unranked, weights)
    if not groups.any():
        return np.array([ranks, ranks, ranks], dtype=np.int32)
    # Groups that never met are interleaved at random, each in its own order.
    ranks[np.lexsort((ranks, groups))] = np.argsort(rng.permutation(groups), kind="stable") + 1
    return np.array([ranks, *_possible_ranks(ranks, groups)], dtype=np.int32)


def _possible_ranks(ranks: Array, groups: Array) -> tuple[Array, Array]:
    """Each item's rank if all the items outside its group were below it, and if above it."""
    sizes = np.bincount(groups)
    in_earlier_groups = (np.cumsum(sizes) - sizes)[groups]
    in_own_group = np.argsort(np.lexsort((ranks, groups))) + 1 - in_earlier_groups
    return in_own_group, in_own_group + len(ranks) - sizes[groups]


def _rank_shares(drawn: Array) -> Any:
    n_resamples, n_items = drawn.shape
    cells = np.tile(np.arange(n_items, dtype=np.int32), n_resamples), drawn.ravel() - 1
    shares = sparse.coo_array((np.ones(drawn.size), cells), shape=(n_items, n_items))
    shares.sum_duplicates()
    shares.data /= n_resamples
    if not fits_in_memory(8 * n_items**2):
        return shares.tocsr()
    dense = np.zeros(shares.shape)  # Unlike `toarray`, this leaves empty pages of memory untouched.
    dense[shares.row, shares.col] = shares.data
    return dense
