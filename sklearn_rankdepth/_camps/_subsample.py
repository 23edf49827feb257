"""A small, repeatable stand-in for a sample of any size, in which to look for camps.

It depends on which rankings have what weight, and not on the order of the rows or of the columns,
on the chunks of a Dask array, or on whether equal rankings are repeated or counted.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._backend import (
    SCORE_DECIMALS,
    TINY,
    Cells,
    Sample,
    Summary,
    are_counts,
    as_dense,
    best_first,
    blocks,
    cut_levels,
    dense_compact,
    distinct,
    row_of_cells,
    scramble,
)
from .._likelihood import Voters
from .._typing import Array, Rows
from .._validation import check_total_weight

# With these, a share is known to a hundredth or so, and the mixture is fitted in milliseconds.
MAX_VOTERS = 2000
MAX_ITEMS = 32
# Most short lists from a large catalogue name none of the chosen items, and would seem to have
# no opinion. So a last item stands for whichever of the others a list prefers.
BEST_OTHER = -1
# Up to this many voters, the items are picked evenly from all; see `_contested_items`.
_FEW_VOTERS = 5
_HASH_BINS = 2**20


def subsample(sample: Sample, summary: Summary) -> tuple[Array, Voters]:
    """The items that are looked at, best first, and at most `MAX_VOTERS` rankings of those."""
    unranked = summary.rule.unranked
    weight, n_rows, fractional = sample.fold(_totals)
    check_total_weight(weight)
    # Fractional weights don't count voters, but their rows do.
    size = n_rows if fractional else weight
    items = _contested_items(sample, summary, size)
    if size <= MAX_VOTERS:
        found = sample.fold(partial(_weighted_rows, items, unranked))
        return items, Voters(found.rows, found.weights * (size / weight), unranked)

    # Systematic sampling: equal steps of weight through the rankings, in the order of their hash.
    hashes = sample.keep(sample.map(partial(map_restricted, _hashes, items, unranked)))
    drawn = cut_levels(sample, hashes, (np.arange(MAX_VOTERS) + 0.5) / MAX_VOTERS)
    rows = sample.fold(partial(_drawn_rows, items, unranked, drawn), hashes).rows
    own = _hashes(rows)
    counts = np.searchsorted(drawn, own, side="right") - np.searchsorted(drawn, own)
    return items, Voters(rows, counts.astype(float), unranked)


def halves(voters: Voters, labels: Array, rng: np.random.Generator) -> Iterator[Voters]:
    """Two random halves, between which the voters of each label are divided evenly."""
    weights = voters.shares * voters.size
    copies = np.maximum(np.rint(weights), 1).astype(np.intp)
    rows = rng.permutation(np.repeat(np.arange(len(copies)), copies))
    rows = rows[np.argsort(labels[rows], kind="stable")]
    for half in filter(len, (rows[::2], rows[1::2])):
        held, counts = np.unique(half, return_counts=True)
        yield Voters(voters.rows[held], weights[held] * counts / copies[held], voters.unranked)


def restrict(X: Rows, items: Array, unranked: str) -> Array:
    """The rankings of these items alone, as dense doubled mid-ranks."""
    if items[-1] != BEST_OTHER:
        return dense_compact(X[:, items], unranked)
    cells = Cells.of(X, unranked)
    other, ranks = ~np.isin(cells.items, items), cells.ranks.astype(float)
    best_other = np.full(len(cells), np.nan)
    np.fmin.at(best_other, row_of_cells(cells.matrix)[other], ranks[other])
    chosen = as_dense(cells.matrix[:, items[:-1]])
    return dense_compact(np.column_stack([chosen, best_other]), unranked)


def map_restricted(func: Callable[[Array], Array], items: Array, unranked: str, X: Rows) -> Array:
    """`func` of the restricted rankings, in parts that stay small when they are made dense."""
    parts = list(blocks(X.shape[0], len(items))) or [slice(0)]
    return np.concatenate([func(restrict(X[part], items, unranked)) for part in parts])


@dataclass
class _DistinctRows:
    rows: Array
    weights: Array

    def merge(self, other: "_DistinctRows") -> "_DistinctRows":
        rows = np.vstack([self.rows, other.rows])
        return _DistinctRows(*distinct(rows, np.append(self.weights, other.weights))[:2])


def _totals(X: Rows, weights: Array | None) -> Array:
    if weights is None:
        return np.array([X.shape[0], X.shape[0], 0.0])
    return np.array([weights.sum(), np.count_nonzero(weights), not are_counts(weights)])


def _weighted_rows(items: Array, unranked: str, X: Rows, weights: Array | None) -> _DistinctRows:
    if weights is not None:
        X, weights = X[np.flatnonzero(weights)], weights[weights > 0]
    return _DistinctRows(*distinct(restrict(X, items, unranked), weights)[:2])


def _drawn_rows(
    items: Array, unranked: str, drawn: Array, X: Rows, _: Array | None, hashes: Array
) -> _DistinctRows:
    # A table of coarse bins rules out most rows far faster than a search does.
    wanted = np.zeros(_HASH_BINS, dtype=bool)
    wanted[(drawn * _HASH_BINS).astype(np.intp)] = True
    near = np.flatnonzero(wanted[(hashes * _HASH_BINS).astype(np.intp)])
    return _weighted_rows(items, unranked, X[near[np.isin(hashes[near], drawn)]], None)


def _hashes(rows: Array) -> Array:
    """A number in [0, 1) for each row, as if drawn at random but equal for equal rows."""
    if rows.dtype.kind == "f":
        rows = np.nan_to_num(rows, nan=2 * MAX_ITEMS).astype(np.uint8)  # past every doubled rank
    factors = scramble(np.arange(rows.shape[1], dtype=np.uint64))
    return (scramble(np.einsum("ki,i->k", rows, factors)) >> np.uint64(11)) / 2.0**53


def _contested_items(sample: Sample, summary: Summary, size: float) -> Array:
    """Up to `MAX_ITEMS` items whose places vary much from ranking to ranking, in Borda's order.

    Among few voters, the items that vary most are those on which one voter strays by chance.
    So the fewer the voters, the further down the list the items are picked.
    """
    scores, unranked, n_items = summary.borda_scores(), summary.rule.unranked, sample.n_items
    if len(np.unique(scores)) == n_items <= MAX_ITEMS:
        return best_first(scores)
    weight, total, squares, listed = sample.fold(partial(_score_sums, unranked))
    spread = squares - total**2 / np.where(weight > 0, weight, 1)
    spread = np.round(spread / max(squares.max(), TINY), SCORE_DECIMALS)
    order = np.lexsort((spread, -scores))  # Level items go by their spread, not by their column.
    if n_items <= MAX_ITEMS:
        return order
    reach = np.clip(n_items * _FEW_VOTERS / size, MAX_ITEMS, n_items)
    picks = np.rint(np.linspace(0, int(reach) - 1, MAX_ITEMS)).astype(np.intp)
    places = best_first(spread[order])[picks]
    if unranked == "last" and listed[order[places]].sum() < weight[order[places]].sum() / 2:
        return np.append(order[np.sort(places[:-1])], BEST_OTHER)
    return order[np.sort(places)]


def _score_sums(unranked: str, X: Rows, weights: Array | None) -> Array:
    """For each item: sums of the powers 0, 1 and 2 of its losses less its wins in a row, and
    then the weight of the rows that list it."""
    cells = Cells.of(X, unranked)
    weights = np.ones(len(cells)) if weights is None else weights
    compared = cells.spread(cells.sizes) if unranked == "ignore" else cells.n_items
    scores = 2.0 * cells.ranks - cells.tie_sizes() - compared
    sums = []
    for power in range(3):
        # Unless it is ignored, an unranked item loses to each ranked one.
        if_unranked = np.zeros(len(cells)) if unranked == "ignore" else cells.sizes ** float(power)
        gains = cells.spread(weights) * (scores**power - cells.spread(if_unranked))
        sums.append(weights @ if_unranked + cells.item_sums(gains))
    return np.array([*sums, cells.item_sums(cells.spread(weights))])
