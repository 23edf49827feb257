"""Kendall's counts between long or sparse rankings, by sorting the items that two share.

This is Knight's method: sort by one ranking, and count the inversions of the other by merging.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array, Rows
from .._utils import check_memory, with_forecast
from ._blocks import CACHE_CELLS, blocks, row_blocks
from ._cells import Cells, groups_of, run_sums
from ._exact import divide

# Inversions inside runs of this length are counted by comparing every pair.
_SHORT_RUN = 32
# From this length on, merging two sorted runs is quicker than sorting them afresh.
_LONG_RUN = 256


class PairTally(NamedTuple):
    """How the pairs of the items that two rankings share fall, for each of many such two."""

    concordant: Array
    discordant: Array
    tied_in_one: Array
    tied_in_both: Array


class Shared(NamedTuple):
    """The items that two rankings share, in consecutive runs for many such two."""

    sizes: Array
    first: Cells
    second: Cells
    first_ranks: Array
    second_ranks: Array

    def tally(self) -> PairTally:
        return tally_pairs(self.sizes, self.first_ranks, self.second_ranks)

    def concordant(self, unranked: str) -> Array:
        """The pairs of items, shared or not, that both rankings put in the same strict order."""
        tally = self.tally()
        if unranked == "ignore":
            return tally.concordant
        # After a shared item in both rankings come all items, less those up to it in either,
        # plus those up to it in both. The last are shared, so the tally has their number.
        up_to_in_either = run_sums(self.first_ranks + self.second_ranks, self.sizes, np.int64)
        up_to_in_both = self.sizes + tally.concordant + tally.tied_in_one + 2 * tally.tied_in_both
        return self.sizes * self.first.n_items - up_to_in_either + up_to_in_both


def kendall_gram(X: Rows, unranked: str) -> Array:
    """Concordant less discordant pairs between all rows: the products of their pairs' signs."""
    cells = Cells.of(X, unranked)
    return between_rows(partial(_sign_product, unranked), cells, cells)


def kendall_distances(X: Rows, Y: Rows) -> Array:
    """Twice the Kendall distance between all rows of `X` and of `Y`, with unranked items last."""
    first = Cells.of(X, "last")
    second = first if Y is X else Cells.of(Y, "last")
    doubled = concordant_pairs(first, second, "last")
    doubled *= -2
    doubled += first.ordered_pairs("last")[:, None]
    doubled += second.ordered_pairs("last")
    return doubled


def shared_discord(X: Rows, Y: Rows) -> Array:
    """Between all rows, the share of discord on the pairs that both rank; 1/2 if there is none."""
    first = Cells.of(X, "ignore")
    second = first if Y is X else Cells.of(Y, "ignore")
    return between_rows(lambda shared: discord(shared.tally()), first, second, float)


def discord(tally: PairTally) -> Array:
    """The share of the pairs that are discordant, a tie in one ranking counting half."""
    n_pairs = np.sum(tally, axis=0)
    cost = tally.discordant + tally.tied_in_one / 2
    return divide(cost, n_pairs, 0.5)


def concordant_pairs(first: Cells, second: Cells, unranked: str) -> Array:
    """Between all rows, the pairs of items that both put in the same strict order."""
    return between_rows(lambda shared: shared.concordant(unranked), first, second)


def _sign_product(unranked: str, shared: Shared) -> Array:
    tally = shared.tally()
    product = tally.concordant - tally.discordant
    if unranked == "ignore":
        return product
    # A pair's sign is (i is ranked) - (j is ranked), plus its sign inside the list if both are.
    # Multiplying out gives the term above, and three that are sums over the shared items.
    first, second = shared.first, shared.second
    run = np.repeat(np.arange(len(shared.sizes)), shared.sizes)
    inside = _inner_scores(first, run // len(second), shared.first_ranks)
    inside += _inner_scores(second, run % len(second), shared.second_ranks)
    product += run_sums(inside, shared.sizes) + first.n_items * shared.sizes
    return product - np.outer(first.sizes, second.sizes).ravel()


def _inner_scores(cells: Cells, rows: Array, ranks: Array) -> Array:
    """For the cells with these rows and ranks: the ranked items after each, less those before."""
    starts = cells.matrix.indptr
    tie_sizes = np.bincount(cells.spread(starts[:-1]) + cells.ranks - 1)
    ranks = ranks.astype(np.int64)
    return cells.sizes[rows] - 2 * ranks + tie_sizes[starts[rows] + ranks - 1]


def between_rows(
    measure: Callable[[Shared], Array], first: Cells, second: Cells, dtype: type = np.int64
) -> Array:
    """A symmetric `measure` between all rows of `first` and all rows of `second`."""
    if len(first) * (second.matrix.nnz + 1) > len(second) * (first.matrix.nnz + 1):
        return between_rows(measure, second, first, dtype).T
    check_memory(
        8 * len(first) * len(second),
        f"Comparing {len(first):,} rankings with {len(second):,}",
        "Use a subsample of the rankings.",
    )
    result: Array = np.zeros((len(first), len(second)), dtype=dtype)
    parts = list(blocks(len(first), max(second.matrix.nnz, first.n_items), CACHE_CELLS))
    for rows in with_forecast(parts, len(parts), "Use a subsample of the rankings."):
        skipped = rows.start if first is second else 0  # These are known by symmetry.
        some, others = first[rows], second[skipped:] if skipped else second
        ranks = some.dense(absent=0)
        for part in row_blocks(others.matrix):
            columns = slice(skipped + part.start, skipped + part.stop)
            values = measure(_share(some, ranks, others[part]))
            result[rows, columns] = values.reshape(len(some), -1)
        result[rows, :skipped] = result[:skipped, rows].T if skipped else 0
    return result


def _share(first: Cells, first_ranks: Array, second: Cells) -> Shared:
    ranks = first_ranks.take(second.items, axis=1).ravel()
    found = np.flatnonzero(ranks)
    ends = np.arange(len(first))[:, None] * second.matrix.nnz + second.matrix.indptr[1:]
    sizes = np.diff(np.searchsorted(found, ends.ravel()), prepend=0)
    return Shared(sizes, first, second, ranks[found], np.tile(second.ranks, len(first))[found])


def share_row_by_row(first: Cells, second: Cells) -> Shared:
    """What each row of `first` shares with the same row of `second`."""
    in_first, in_second = (
        one.matrix.multiply(other.matrix.astype(bool)).tocsr()
        for one, other in ((first, second), (second, first))
    )
    sizes = np.diff(in_first.indptr).astype(np.int64)
    return Shared(sizes, first, second, in_first.data, in_second.data)


def tally_columns(A: Array, B: Array, shared: Array | None = None) -> PairTally:
    """Tally the columns of two item-major blocks one by one, on the `shared` cells or on all."""
    shared = np.ones(A.shape, dtype=bool) if shared is None else shared
    return tally_pairs(shared.sum(axis=0), A.T[shared.T], B.T[shared.T])


def tally_pairs(sizes: Array, first: Array, second: Array) -> PairTally:
    """Tally the pairs inside each consecutive run of two arrays of non-negative ranks."""
    bits = (int(max(first.max(initial=0), second.max(initial=0))) + 1).bit_length()
    dtype: Any = np.int32 if bits <= 15 else np.int64
    keys = (first.astype(dtype) << bits) | second.astype(dtype)
    counts = np.zeros((4, len(sizes)), dtype=np.int64)
    starts = np.cumsum(sizes) - sizes
    # Runs are padded to a power of two with the largest key, which makes no inversion.
    for power, runs in groups_of(np.frexp(np.maximum(sizes - 1, 0))[1]):
        if power == 0:
            continue
        places = np.arange(2**power, dtype=np.int32)
        filled = places < sizes[runs, None]
        padded = keys.take(starts[runs, None] + places, mode="clip")
        padded[~filled] = (1 << 2 * bits) - 1
        padded.sort(axis=1)
        seconds = padded & ((1 << bits) - 1)
        counts[0, runs] = _tied_pairs(padded, filled)
        counts[1, runs] = _tied_pairs(padded >> bits, filled)
        counts[2, runs], seconds = _merge_sort(seconds)
        counts[3, runs] = _tied_pairs(seconds, filled)
    in_both, in_first, discordant, in_second = counts
    in_one = in_first + in_second - 2 * in_both
    concordant = sizes * (sizes - 1) // 2 - discordant - in_one - in_both
    return PairTally(concordant, discordant, in_one, in_both)


def _tied_pairs(ordered: Array, filled: Array) -> Array:
    """The pairs of equal values in the filled part of each sorted row."""
    repeats = (ordered[:, 1:] == ordered[:, :-1]) & filled[:, 1:]
    if not repeats.any():
        return np.zeros(len(ordered), dtype=np.int64)
    places = np.arange(1, ordered.shape[1], dtype=np.int32)
    tie_starts = np.maximum.accumulate(places * ~repeats, axis=1)
    return (places - tie_starts).sum(axis=1, dtype=np.int64)


def _merge_sort(values: Array) -> tuple[Array, Array]:
    """The pairs in strictly decreasing order in each row, and the sorted rows.

    The length of a row is a power of two.
    """
    n_rows, length = values.shape
    half = min(length, _SHORT_RUN)
    runs = np.ascontiguousarray(values.reshape(-1, half).T)
    inside = np.zeros(runs.shape, dtype=np.uint8)
    for place in range(1, half):
        inside[place:] += (runs[place - 1] > runs[place:]).view(np.uint8)
    count = inside.sum(axis=0, dtype=np.int32).reshape(n_rows, -1).sum(axis=1, dtype=np.int64)

    merged = values.astype(np.int32) << 1
    if half == length:
        merged.sort(axis=1)
    while half < length:
        # Mark the right half of each run in the lowest bit, and see where sorting puts it.
        merged = merged.reshape(-1, 2 * half)
        merged[:, half:] |= 1
        merged.sort(axis=1, kind="stable" if half >= _LONG_RUN else None)
        places: Array = np.arange(2 * half, dtype=np.int32 if half < 2**15 else np.int64)
        moved_left = places[half:].sum(dtype=np.int64) - np.einsum("rk,k->r", merged & 1, places)
        count += moved_left.reshape(n_rows, -1).sum(axis=1)
        merged &= ~1
        half *= 2
    return count, merged.reshape(n_rows, length) >> 1
