"""The choice among the ways to compute the location statistic. All give the same values.

Costs are in nanoseconds of one core. They are rough, and fixed, so that no choice depends on
the machine.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._backend import MANY_ITEMS, Cells, ranked_counts
from .._typing import Array, Rows
from .._utils import WORKING_BYTES, check_memory, fits_in_memory
from ._designs import PermutationDesign, WholeRaters
from ._gram import DenseGram, GramStatistics, ListGram
from ._pair_statistics import (
    AllPairs,
    ComparedPairs,
    PairStatistics,
    RaterPairStatistics,
    count_kinds,
)

# The most amounts that a batch of splits may hold.
LARGEST_BATCH_CELLS = 2**25
_DENSE_PRODUCT = 0.05  # one multiplication and addition in BLAS
_SPARSE_PRODUCT = 0.7  # the same with a sparse matrix
_PAIR_IN_GROUP = 20  # the statistics of one pair in one group and one split
_PAIR_IN_ROW = 2  # making the features of one pair in one ranking
_PAIR_IN_LIST = 150  # the same in a short list
_SHARED_ITEM = 40  # sorting one item that two long rankings share
_LOOKED_UP_ITEM = 2  # finding whether the other ranking has an item
_TWO_ROWS = 50  # the overhead of one inner product
_GATHERED_UNIT = 7  # adding a unit's amount to that of its ranking
_PASSES_OVER_ITEMS = 5  # in `ListGram.squares`
_ASSIGNED_VOTER = 300  # finding one voter's block
_PAIR_IN_BLOCK = 4  # adding one pair of one ranking to its block
_SECOND = 1e9
# The estimated work that pays for starting workers.
_PARALLEL_SECONDS = 0.1
# The peak memory of each way, as measured.
_BYTES_PER_PAIR = 48
_BYTES_PER_PAIR_IN_LIST = 80


class Method(NamedTuple):
    seconds: float
    n_bytes: float
    make: Callable[[], PairStatistics | GramStatistics]

    def n_jobs(self, given: int | None) -> int | None:
        return given if self.seconds > _PARALLEL_SECONDS else 1


def cheapest_method(
    rows: Rows, design: PermutationDesign, unranked: str, n_resamples: int, by_pair: bool = False
) -> Method:
    """The fastest method that fits in memory. With `by_pair`, one that goes through the pairs."""
    n_splits = 1 + min(design.n_splits, n_resamples)
    n_kinds = count_kinds(rows, unranked)
    methods = list(_pair_methods(rows, design, n_splits, n_kinds, unranked))
    if not by_pair and n_kinds < 3:
        # Going through the pairs also gives their p-values, which is worth twice the time.
        bar = methods[0].seconds / 2 if fits_in_memory(methods[0].n_bytes) else np.inf
        methods += [m for m in _gram_methods(rows, design, n_splits, unranked) if m.seconds < bar]
    best = min(methods, key=lambda method: (not fits_in_memory(method.n_bytes), method.seconds))
    check_memory(
        best.n_bytes,
        f"Comparing the groups on all pairs of {rows.shape[1]:,} items",
        "Keep only the columns of the items that matter, such as the leaders of the consensus.",
    )
    shuffling = n_splits * (len(design.sizes) - 1) * len(design.row) * design.shuffle_cost
    return best._replace(seconds=best.seconds + shuffling / _SECOND)


def block_seconds(design: PermutationDesign, n_rows: int, n_items: int) -> float:
    """The time of a test whose units are blocks of voters, of so many distinct rankings."""
    n_groups, n_blocks, n_voters = len(design.sizes), len(design.row), float(design.sizes.sum())
    n_pairs = n_items * (n_items - 1) / 2
    summing = (
        n_voters * _ASSIGNED_VOTER + min(n_voters, n_rows * n_blocks) * n_pairs * _PAIR_IN_BLOCK
    )
    # Three kinds of features, in double precision.
    product = (n_groups - 1) * n_blocks * (design.shuffle_cost + 6 * n_pairs * _DENSE_PRODUCT)
    return (summing + design.n_splits * (product + n_pairs * n_groups * _PAIR_IN_GROUP)) / _SECOND


def _pair_methods(
    rows: Rows, design: PermutationDesign, n_splits: int, n_kinds: int, unranked: str
) -> Iterator[Method]:
    n_groups, n_units, n_items = len(design.sizes), len(design.row), rows.shape[1]
    statistics = RaterPairStatistics if isinstance(design, WholeRaters) else PairStatistics
    n_pairs = n_items * (n_items - 1) / 2
    product = (n_groups - 1) * n_units * n_kinds * _DENSE_PRODUCT
    # A large sample has its features made anew for each batch of splits.
    passes = 1 + n_splits * (n_groups - 1) * n_units / LARGEST_BATCH_CELLS
    cost = n_pairs * n_splits * (product + n_groups * _PAIR_IN_GROUP)
    cost += n_pairs * passes * n_units * _PAIR_IN_ROW
    yield Method(
        cost / _SECOND,
        _BYTES_PER_PAIR * n_pairs,
        lambda: statistics(AllPairs(rows, design, unranked), design),
    )
    if n_kinds == 3:
        in_lists = float(_pairs_in_lists(rows)[design.row].sum())
        product = (n_groups - 1) * in_lists * n_kinds * _SPARSE_PRODUCT
        cost = n_splits * (product + min(in_lists, n_pairs) * n_groups * _PAIR_IN_GROUP)
        yield Method(
            (cost + in_lists * _PAIR_IN_LIST) / _SECOND,
            _BYTES_PER_PAIR_IN_LIST * in_lists,
            lambda: statistics(ComparedPairs(Cells.of(rows, unranked).matrix, design), design),
        )


def _gram_methods(
    rows: Rows, design: PermutationDesign, n_splits: int, unranked: str
) -> Iterator[Method]:
    n_rows, n_items = rows.shape
    n_sums = n_splits * (1 if len(design.sizes) == 2 else len(design.sizes))
    gathering = n_sums * len(design.row) * _GATHERED_UNIT
    if 8 * n_rows**2 <= WORKING_BYTES:
        product, by_sorting = n_items**2 * _DENSE_PRODUCT / 4, False
        if n_items >= MANY_ITEMS:
            length = ranked_counts(rows).mean()
            sorting = _TWO_ROWS + _LOOKED_UP_ITEM * length + _SHARED_ITEM * length**2 / n_items
            product += n_items**2 / 2 * _PAIR_IN_ROW / n_rows
            product, by_sorting = min(product, sorting), sorting < product
        cost = n_rows**2 * (product + n_sums * _DENSE_PRODUCT)
        yield Method(
            (cost + gathering) / _SECOND,
            16 * n_rows**2,
            lambda: GramStatistics(DenseGram(rows, by_sorting), design),
        )
    if sparse.issparse(rows) and unranked != "ignore":
        in_lists = float(_pairs_in_lists(rows).sum())
        cost = n_sums * (in_lists + 2 * rows.nnz + _PASSES_OVER_ITEMS * n_items) * _SPARSE_PRODUCT
        yield Method(
            (cost + gathering + in_lists * _PAIR_IN_LIST) / _SECOND,
            _BYTES_PER_PAIR_IN_LIST * in_lists,
            lambda: GramStatistics(ListGram(rows), design),
        )


def _pairs_in_lists(rows: Rows) -> Array:
    lengths = ranked_counts(rows)
    return lengths * (lengths - 1.0) / 2
