"""Bootstrap intervals for the ranks of a consensus."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, log2, sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, stats

from .._backend import (
    Sample,
    add_up,
    as_sparse,
    distinct,
    is_whole,
    ranked_counts,
    run_tasks,
    spawn_seeds,
)
from .._typing import Array, Floats, Integers, Rows
from .._utils import check_memory, fits_in_memory, warn
from .._validation import check_raters, item_labels
from ._aggregators import AGGREGATORS
from ._connectivity import item_groups, warn_if_disconnected
from ._trimming import Recipe

# A resample gets this share of the effort. It changes nothing up to twelve items in a cycle.
_RESAMPLE_EFFORT = 0.02


@dataclass(frozen=True, eq=False)
class RankIntervals:
    """How firmly the data sets each item's rank in a consensus.

    Parameters
    ----------
    items : ndarray of shape (n_items,)
        The item names, or else the column numbers.
    ranks : ndarray of shape (n_items,)
        The consensus of the sample itself.
    low : ndarray of shape (n_items,)
        The best rank in each item's interval.
    high : ndarray of shape (n_items,)
        The worst rank in each item's interval. Each interval holds for its own item; together
        they do not hold at that level.
    rank_shares : ndarray of shape (n_items, n_items)
        [i, r] is the share of the resamples that gave item i the rank r + 1. It is a SciPy
        sparse array only if a dense one would take over half of the machine's memory.
    confidence_level : float
        The level that was asked for.

    References
    ----------
    - B. Efron and R. J. Tibshirani, "An Introduction to the Bootstrap", Chapman and Hall, 1993.
    - T. Hesterberg, "What Teachers Should Know About the Bootstrap", The American Statistician,
      2015, for the expanded percentile interval that is used with `raters`.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> X = [[1, 2, 3]] * 50 + [[2, 1, 3]] * 50
    >>> found = DepthTrimmingMedian(trim=0).rank_intervals(X, n_resamples=200, random_state=0)
    >>> found.low, found.high
    (array([1, 1, 3]), array([2, 2, 3]))
    """

    items: Array
    ranks: Integers
    low: Integers
    high: Integers
    rank_shares: Floats
    confidence_level: float


class _Urn(NamedTuple):
    """What resamples are drawn from. A *unit*, a rater or a voter, is drawn with all its rows."""

    rows: Rows
    holdings: sparse.csr_array  # [row, unit]: the weight that one draw of the unit gives the row
    counts: Array  # how often each unit is in the sample

    def draw(self, rng: np.random.Generator) -> Array:
        """The weight of each row in one resample."""
        return self.holdings @ rng.multinomial(
            int(self.counts.sum()), self.counts / self.counts.sum()
        )


def bootstrap_ranks(
    recipe: Recipe,
    sample: Sample,
    names: Array | None,
    confidence_level: float,
    n_resamples: int,
    rng: np.random.Generator,
    raters: Any = None,
) -> RankIntervals:
    """Percentile intervals, with the whole recipe run again on every resample."""
    n_items, unranked = sample.n_items, recipe.rule.unranked
    check_memory(
        48 * n_resamples * n_items,
        f"{n_resamples:,} resamples of {n_items:,} items",
        "Use a smaller n_resamples, or only the columns of the leading items.",
    )
    rows = AGGREGATORS[recipe.aggregator].compact(sample.X, unranked)
    tail = (1 - confidence_level) / 2
    if raters is None:
        urn = _urn_of_voters(rows, sample.weights)
    else:
        urn = _urn_of_raters(rows, sample.row_weights(), raters)
        tail = _tail_for_raters(tail, urn.holdings.sum(axis=0))
    items, groups = item_labels(names, n_items), item_groups(sample.X, unranked, sample.weights)
    warn_if_disconnected(groups, items)

    ranks = _fitted_ranks(recipe, sample)
    quick = replace(recipe, effort=recipe.effort * _RESAMPLE_EFFORT)
    resample = partial(_resample, partial(_run_recipe, quick, urn.rows), urn, unranked)
    seeds = zip(spawn_seeds(rng, n_resamples))
    found = run_tasks(resample, seeds, n_resamples, sample.n_jobs, sample.verbose, "Resampling")
    drawn, best, worst = np.stack(list(found), axis=1)

    beyond = max(ceil(tail * n_resamples), 1) - 1  # The resamples left out at each end.
    own_best, own_worst = _possible_ranks(ranks, groups)
    low = np.minimum(np.partition(best, beyond, axis=0)[beyond], own_best)
    high = np.maximum(np.partition(worst, -1 - beyond, axis=0)[-1 - beyond], own_worst)
    return RankIntervals(items, ranks, low, high, _rank_shares(drawn), confidence_level)


def _fitted_ranks(recipe: Recipe, sample: Sample) -> Array:
    """The consensus as `fit` finds it. At a low effort, `Recipe.ranks` searches another way."""
    trimmed = recipe.trim(sample)
    recipe.trimming.check_keeps_some(trimmed.cut)
    aggregator = AGGREGATORS[recipe.aggregator]
    return aggregator.consensus(recipe.electorate(trimmed), recipe.effort, None, sample.verbose)[
        0
    ].ranks


def _urn_of_voters(rows: Rows, weights: Array | None) -> _Urn:
    """Counts stand for voters, who are what is drawn. Other weights belong to their rows."""
    if weights is None or is_whole(weights):
        rows, counts, _ = distinct(rows, weights)
        weights = np.ones(len(counts))
    else:
        counts = (weights > 0).astype(float)
    present = np.flatnonzero(counts)
    holdings = sparse.diags_array(weights[present], format="csr")
    return _Urn(_sparse_if_short(rows[present]), holdings, counts[present])


def _urn_of_raters(rows: Rows, weights: Array, raters: Any) -> _Urn:
    """A rater is drawn with all of their rows, each at its own weight."""
    present = np.flatnonzero(weights)
    codes, units = np.unique(check_raters(raters, len(weights))[1][present], return_inverse=True)
    if len(codes) < 2:
        raise ValueError(
            "All the rankings come from one rater, so they can't show how raters differ. For "
            "intervals about this rater's own opinion, leave out `raters`."
        )
    rows, row_of = rows[present], np.arange(len(present))
    if is_whole(weights):
        rows, _, row_of = distinct(rows)
    holdings = add_up(weights[present], (row_of, units))
    return _Urn(_sparse_if_short(rows), holdings, np.ones(len(codes)))


def _sparse_if_short(rows: Rows) -> Rows:
    """Battles and other rows that rank few of the items are several times faster when sparse."""
    return as_sparse(rows) if 10 * ranked_counts(rows).mean() <= rows.shape[1] else rows


def _tail_for_raters(tail: float, rater_weights: Array) -> float:
    """The tail of Hesterberg's expanded percentile interval, which widens as Student's does.

    Raters of unequal weight count as fewer: Kish's effective number.
    """
    n_raters, needed = len(rater_weights), ceil(-log2(tail))
    if n_raters < needed:
        # They all agree by chance, on a level pair, more often than the intervals may miss.
        warn(
            f"With only {n_raters} raters the intervals are too narrow, because so few often "
            f"agree by chance. Intervals at the {100 - 200 * tail:g}% level need at least "
            f"{needed} raters. Add raters, or read these as the range of this panel's opinions."
        )
    shares = rater_weights / rater_weights.sum()
    freedom = max(1 / (shares @ shares) - 1, 1.0)
    return float(stats.norm.cdf(sqrt(1 + 1 / freedom) * stats.t.ppf(tail, freedom)))


def _run_recipe(recipe: Recipe, rows: Rows, weights: Array, columns: Array) -> Array:
    present = np.flatnonzero(weights)
    shuffled = rows[present][:, columns]
    if sparse.issparse(shuffled):
        shuffled.sort_indices()
    return recipe.ranks(Sample(shuffled, weights[present], n_jobs=1), or_deepest=True)


def _resample(
    consensus: Callable[[Array, Array], Array],
    urn: _Urn,
    unranked: str,
    seed: np.random.SeedSequence,
) -> Array:
    """One resample's consensus, and each item's best and worst rank that agree with it."""
    rng = np.random.default_rng(seed)
    weights = urn.draw(rng)
    # Level items go by column order, which would pass for evidence if it never changed.
    columns = rng.permutation(urn.rows.shape[1])
    ranks = consensus(weights, columns)[np.argsort(columns)]
    groups = item_groups(urn.rows, unranked, weights)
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
