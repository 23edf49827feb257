"""The permutation test on a large sample, by shuffling blocks of voters and not single ones.

Each group's voters are assigned at random to blocks. Blocks of one size are as exchangeable as
voters are, so the level stays exact. The statistics are those of all the voters, and need only each
block's sums, which one pass over the sample gives.
"""

from collections.abc import Iterator
from functools import partial
from math import isqrt
from typing import Any

import numpy as np
from scipy import sparse

from .._backend import (
    TOLERANCE,
    Sample,
    add_up,
    bin_of,
    blocks,
    histogram,
    pair_signs,
    weighted_mean,
)
from .._typing import Array, Rows
from .._utils import check_memory, fits_in_memory
from ._designs import PermutationDesign
from ._location import block_seconds
from ._pair_statistics import PAIRS_AT_ONCE, PairFeatures, PairStatistics
from ._permutation import Outcome, RankSums, doubled_mid_ranks, run_test
from ._splits import split_of

# A test that would take less than this keeps to single voters. It is about 50,000 rankings of ten
# items, where blocks are some ten times as quick.
_SLOW_SECONDS = 2.0
# The smallest group is cut into this many blocks. More gain no power to speak of.
_FEWEST_BLOCKS = 250
# No group gives more blocks of one size than this. Comparing a group with twenty times its size
# tells 95% of what any larger number would.
_MOST_BLOCKS = 20 * _FEWEST_BLOCKS
# For each block and pair: three sums, with the copies that adding them up makes.
_BYTES_PER_PAIR = 72
_ROUNDS = 6


class Blocks(PermutationDesign):
    """Blocks change group with others of their *stratum*, which all have one size.

    The smallest group sets the size. A far larger one gives only some of its voters to that
    stratum, and the rest to the next, of larger blocks. What is left of each group never moves.
    """

    whole = False
    shuffle_cost = 15.0

    def __init__(self, sizes: Array, n_resamples: int) -> None:
        self.sizes, self.n_resamples, self.n_splits = sizes, n_resamples, n_resamples + 1
        self.strata: list[slice] = []
        groups, totals = [], []
        left, unfinished = sizes.copy(), np.ones(len(sizes), dtype=bool)
        while unfinished.sum() > 1:
            size = max(left[unfinished].min() // _FEWEST_BLOCKS, 1)
            n_blocks = np.minimum(left // size, _MOST_BLOCKS) * unfinished
            start = self.strata[-1].stop if self.strata else 0
            self.strata.append(slice(start, start + n_blocks.sum()))
            groups.append(np.repeat(np.arange(len(sizes)), n_blocks))
            totals.append(np.full(n_blocks.sum(), size))
            left -= size * n_blocks
            unfinished &= left >= size
        self.group = np.concatenate([*groups, np.flatnonzero(left)])
        self.totals = np.concatenate([*totals, left[left > 0]])
        self.row = np.arange(len(self.totals))
        self.observed = split_of(self.group[None], len(sizes)) * self.totals

    def draw(self, n_splits: int, rng: np.random.Generator) -> Array:
        group = np.tile(self.group, (n_splits, 1))
        for stratum in self.strata:
            group[:, stratum] = rng.permuted(group[:, stratum], axis=1)
        return split_of(group, len(self.sizes)) * self.totals

    def n_bytes(self, n_items: int) -> float:
        return _BYTES_PER_PAIR * len(self.totals) * n_items**2 / 2

    def are_worthwhile(self, shape: tuple[int, int], seconds_by_voters: float) -> bool:
        """Whether they save most of the time of a test that is slow."""
        if seconds_by_voters < _SLOW_SECONDS or not fits_in_memory(self.n_bytes(shape[1])):
            return False
        return block_seconds(self, *shape) < seconds_by_voters / 2


class BlockMeans(PairFeatures):
    """Each block's mean features."""

    n_kinds = 3

    def __init__(self, means: Array, n_items: int) -> None:
        """`means` is of shape (n_blocks, n_kinds, n_pairs)."""
        self.first, self.second = np.triu_indices(n_items, 1)
        self.parts = list(blocks(len(self.first), 1, PAIRS_AT_ONCE))
        self.means = [means[:, :, pairs].reshape(len(means), -1) for pairs in self.parts]

    def sums(self, amounts: Array, part: int) -> Array:
        return amounts @ self.means[part]


def shuffle_blocks(
    sample: Sample, group: Any, depth: Any, design: Blocks, unranked: str, rng: np.random.Generator
) -> Outcome:
    """The test of a sample that may be on Dask, given each row's group and depth."""
    n_items = sample.n_items
    check_memory(
        design.n_bytes(n_items),
        f"Comparing the groups on all pairs of {n_items:,} items",
        "Keep only the columns of the items that matter, such as the leaders of the consensus.",
    )
    depth = _filling_the_bins(sample, depth)
    in_bin = histogram(sample, depth)
    rank_of_bin = doubled_mid_ranks(in_bin)
    variance = in_bin @ rank_of_bin**2 / (in_bin.sum() - 1)

    assigner = _BlockAssigner(design, rng)
    add = partial(_block_sums, assigner, rank_of_bin, unranked)
    first_voter = _first_voters(sample, group, len(design.sizes))
    rank_sums, pair_sums = sample.fold(
        add, group, first_voter, depth, cost=n_items**2, label="Summing blocks"
    )
    spread = RankSums(rank_sums / design.totals, variance, design)
    features = BlockMeans(pair_sums / design.totals[:, None, None], n_items)
    location, seed = PairStatistics(features, design), int(rng.integers(2**63))
    return run_test(spread, location, design, n_items, seed, sample.n_jobs, sample.verbose)


def _filling_the_bins(sample: Sample, depth: Any) -> Any:
    """Depths in the same order, spread from 0 to 1. Those that share a bin will count as tied."""
    centred = depth - weighted_mean(sample, depth)
    deviation = max(weighted_mean(sample, abs(centred)), TOLERANCE)
    return (1 + centred / (abs(centred) + deviation)) / 2


def _first_voters(sample: Sample, group: Any, n_groups: int) -> Any:
    """For each row, the number of its group's voters in the rows above."""
    first: Any = 0
    for k in range(n_groups):
        member = group == k
        counts = member * (1 if sample.weights is None else sample.weights)
        first = first + member * (counts.cumsum(axis=0) - counts)
    return first.astype(np.int64)


class _BlockAssigner:
    """Gives any voter's block from their number, so that chunks need not know of each other."""

    def __init__(self, design: Blocks, rng: np.random.Generator) -> None:
        self.n_blocks = len(design.totals)
        self.blocks = [np.flatnonzero(design.group == k) for k in range(len(design.sizes))]
        self.ends = [design.totals[own].cumsum() for own in self.blocks]
        sides = [isqrt(int(size) - 1) + 1 for size in design.sizes]
        self.keys = [rng.integers(side, size=(_ROUNDS, side)) for side in sides]

    def members(self, group: Array, first_voter: Array, counts: Array) -> sparse.csr_array:
        """[block, row]: how many of the row's voters are in the block."""
        members = sparse.csr_array((self.n_blocks, len(counts)))
        for k, rows in enumerate(np.flatnonzero(group == k) for k in range(len(self.keys))):
            for row, voter in _voters(rows, first_voter[rows], counts[rows]):
                seat = _permuted(voter, self.ends[k][-1], self.keys[k])
                block = self.blocks[k][np.searchsorted(self.ends[k], seat, side="right")]
                members += add_up(np.ones(len(row)), (block, row), members.shape)
        return members


def _voters(rows: Array, first_voter: Array, counts: Array) -> Iterator[tuple[Array, Array]]:
    """The row and the number of each voter, for some of them at a time."""
    ends = counts.cumsum()
    for part in blocks(int(counts.sum()), 1):
        index = np.arange(part.start, part.stop)
        at = np.searchsorted(ends, index, side="right")
        yield rows[at], first_voter[at] + index - (ends - counts)[at]


def _permuted(numbers: Array, size: int, keys: Array) -> Array:
    """Where a random permutation of `range(size)` sends these numbers: a Feistel network.

    Write a number as two digits. Adding a random function of one digit to the other can be undone,
    so it permutes a square. A number that lands beyond `size` is sent on again.
    """
    side = keys.shape[1]
    high, low = np.divmod(numbers, side)
    for key in keys:
        high, low = low, (high + key[low]) % side
    permuted = high * side + low
    if (beyond := permuted >= size).any():
        permuted[beyond] = _permuted(permuted[beyond], size, keys)
    return permuted


def _block_sums(
    assigner: _BlockAssigner,
    rank_of_bin: Array,
    unranked: str,
    X: Rows,
    weights: Array | None,
    group: Array,
    first_voter: Array,
    depth: Array,
) -> list[Array]:
    """Each block's sum of ranks of depth; and for each pair its sum of signs, the voters who order
    the pair, and those who compare it."""
    counts = np.ones(len(group), dtype=np.int64) if weights is None else weights.astype(np.int64)
    members = assigner.members(group, first_voter, counts).tocsc()
    first, second = np.triu_indices(X.shape[1], 1)
    sums = np.zeros((assigner.n_blocks, 3, len(first)))
    # The rows go in the order of their first blocks, so that each batch adds to few of the sums.
    counted = np.flatnonzero(counts)
    order = counted[np.argsort(members.indices[members.indptr[counted]], kind="stable")]
    for batch in blocks(len(order), len(first)):
        some = members[:, order[batch]]
        touched = np.unique(some.indices)
        some = some.tocsr()[touched]
        signs, compared = pair_signs(X[order[batch]], unranked, first, second)
        everyone = some.sum(axis=1)[:, None]
        sums[touched, 0] += some @ signs.T
        sums[touched, 1] += everyone if signs.all() else some @ np.abs(signs).T
        sums[touched, 2] += everyone if compared is None else some @ compared.T
    return [members @ rank_of_bin[bin_of(depth)], sums]
