"""The designs of a permutation test: who may change group with whom.

A design has *units*, each of which holds some amount of one distinct ranking. A split, as in
`_splits`, says how much of each unit goes to each group but the last.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from math import prod

import numpy as np
from scipy import sparse

from .._backend import BLOCK_CELLS, TINY, TOLERANCE, Cells, best_first, blocks, pair_signs
from .._typing import Array, Rows
from ._splits import all_splits, count_splits, shuffle_counts, shuffle_voters, split_of

# With more voters than this for each distinct ranking, drawing counts beats drawing voters.
_VOTERS_PER_ROW = 16
# The correlation is estimated on the pairs of this many items.
_ITEMS = 64
# Nanoseconds for one hypergeometric draw.
_DRAWING_A_COUNT = 300.0


class PermutationDesign(ABC):
    """The observed split, and the others that are as likely under the null hypothesis."""

    row: Array  # the distinct ranking of each unit
    totals: Array  # the amount of each unit
    sizes: Array  # the amount in each group, on average over the splits
    observed: Array  # a split, of shape (n_groups - 1, 1, n_units)
    n_splits: int  # how many splits there are, counted up to one more than `n_resamples`
    n_resamples: int
    paired = False
    whole = True  # whether all amounts are whole numbers
    shuffle_cost = 1.0  # rough nanoseconds to assign one unit to one group

    # Of shape (n_groups, n_units): the mean amounts over all splits, less each group's share
    # of the totals. None where that is zero. The statistics are centred by it.
    imbalance: Array | None = None

    @property
    def exact(self) -> bool:
        """Whether the splits are few enough to go through them all."""
        return self.n_splits <= self.n_resamples

    def weights_for(self, values: Array) -> Array:
        """The weight of each unit in a sum of these values, one for each distinct ranking."""
        return self.totals

    def scales(self, split: Array) -> Array:
        """[group, split]: what the squared excess of a group over its share is divided by."""
        return self.sizes[:, None]

    @abstractmethod
    def draw(self, n_splits: int, rng: np.random.Generator) -> Array:
        """Splits drawn uniformly at random."""

    def listed(self, batch: int) -> Iterator[Array]:
        """All splits, `batch` at a time. Only a design that can be `exact` needs this."""
        raise NotImplementedError


class FreeVoters(PermutationDesign):
    """Any voter may be in any group. `table` counts the voters by ranking and group."""

    def __init__(self, table: Array, n_resamples: int) -> None:
        self.sizes, counts = table.sum(axis=0), table.sum(axis=1)
        self.n_splits, self.n_resamples = count_splits(self.sizes, n_resamples), n_resamples
        self.by_voter = self.exact or counts.sum() <= _VOTERS_PER_ROW * len(table)
        if self.by_voter:
            row, group = np.nonzero(table)
            self.row, group = np.repeat([row, group], table[row, group], axis=1)
            self.totals = np.ones_like(self.row)
            self.observed = split_of(group[None], len(self.sizes))
        else:
            self.row, self.totals = np.arange(len(table)), counts
            self.observed = table.T[:-1, None]
            self.shuffle_cost = _DRAWING_A_COUNT

    def draw(self, n_splits: int, rng: np.random.Generator) -> Array:
        if self.by_voter:
            return shuffle_voters(self.sizes, n_splits, rng)
        return shuffle_counts(self.totals, self.sizes, n_splits, rng)

    def listed(self, batch: int) -> Iterator[Array]:
        return all_splits(self.sizes, batch)


class WholeRaters(PermutationDesign):
    """Each rater is in one group, and changes group with all their rankings.

    The rankings are weighted so that every rater adds the same variance to the statistics.
    """

    whole = False
    shuffle_cost = 5.0

    def __init__(self, rows: Rows, by_rater: Array, unranked: str, n_resamples: int) -> None:
        self.rater, self.row, group, self.count = by_rater
        self.given = sparse.csr_array((self.count.astype(float), (self.rater, self.row)))
        weights = rater_weights(self.given, sign_columns(rows, unranked))
        self.totals = self.count * weights[self.rater]
        self.n_raters = np.bincount(group[np.unique(self.rater, return_index=True)[1]])
        self.sizes = self.totals.sum() * self.n_raters / self.n_raters.sum()
        self.observed = split_of(group[None], len(self.sizes)) * self.totals
        self.n_splits, self.n_resamples = count_splits(self.n_raters, n_resamples), n_resamples

    def weights_for(self, values: Array) -> Array:
        column = values[:, None], np.ones((len(values), 1), dtype=bool)
        return self.count * rater_weights(self.given, [column])[self.rater]

    def scales(self, split: Array) -> Array:
        # A group with the share `raters` of the raters and the share `held` of the weight has
        # as its excess (1 - held) times its own sum, less `held` times that of the others.
        size = self.sizes.sum()
        raters, held = self.sizes[:, None] / size, split.sum(axis=2) / size
        held = np.vstack([held, 1 - held.sum(axis=0)])
        return size * ((1 - held) ** 2 * raters + held**2 * (1 - raters)) / (1 - raters)

    def draw(self, n_splits: int, rng: np.random.Generator) -> Array:
        return shuffle_voters(self.n_raters, n_splits, rng).take(self.rater, axis=2) * self.totals

    def listed(self, batch: int) -> Iterator[Array]:
        for split in all_splits(self.n_raters, batch):
            yield split.take(self.rater, axis=2) * self.totals


class WithinRaters(PermutationDesign):
    """Each rater is in several groups, and their own rankings change group among themselves."""

    paired = True
    shuffle_cost = 20.0

    def __init__(self, by_rater: Array, n_resamples: int) -> None:
        rater, self.row, self.group = np.repeat(by_rater[:3], by_rater[3], axis=1)
        self.totals, self.sizes = np.ones_like(self.row), np.bincount(self.group)
        self.observed = split_of(self.group[None], len(self.sizes))

        by_group = np.zeros((rater[-1] + 1, len(self.sizes)), dtype=np.int64)
        np.add.at(by_group, (rater, self.group), 1)
        lengths = by_group.sum(axis=1)
        imbalance = by_group / lengths[:, None] - self.sizes / self.sizes.sum()
        self.imbalance = imbalance[rater].T if imbalance.any() else None

        # Units are sorted by rater and ranking. Permuting a rater who always gave the same
        # ranking changes nothing, so only the others move.
        starts = np.cumsum(lengths) - lengths
        moves = self.row[starts] != self.row[starts + lengths - 1]
        self.starts, self.lengths, self.by_group = starts[moves], lengths[moves], by_group[moves]
        # Each of them at least doubles the splits, so the first few settle whether they are many.
        first_few = self.by_group[: n_resamples.bit_length()]
        n_splits = prod(count_splits(sizes, n_resamples) for sizes in first_few)
        self.n_splits, self.n_resamples = min(n_splits, n_resamples + 1), n_resamples

    def draw(self, n_splits: int, rng: np.random.Generator) -> Array:
        group = np.tile(self.group, (n_splits, 1))
        for length in np.unique(self.lengths):
            units = self.starts[self.lengths == length, None] + np.arange(length)
            group[:, units] = rng.permuted(group[:, units], axis=2)
        return split_of(group, len(self.sizes))

    def listed(self, batch: int) -> Iterator[Array]:
        choices = [np.concatenate(list(all_splits(own, batch)), axis=1) for own in self.by_group]
        for part in blocks(self.n_splits, 1, batch):
            number = np.arange(part.start, part.stop)
            split = np.repeat(self.observed, len(number), axis=1)
            for start, choice in zip(self.starts, choices, strict=True):
                number, chosen = np.divmod(number, choice.shape[1])
                split[:, :, start : start + choice.shape[2]] = choice[:, chosen]
            yield split


def rater_weights(given: sparse.csr_array, columns: Iterable[tuple[Array, Array]]) -> Array:
    """The weight of one ranking of each rater.

    `given` counts the rankings by rater. `columns` yields values of the distinct rankings, of
    shape (n_rankings, k), each with the mask of those that exist. The values that do not are 0.
    """
    sizes = given.sum(axis=1)
    # Each rater's products between different rankings, and squares, summed over the columns.
    products, squares = np.zeros((2, len(sizes)))
    share = (1 / np.sqrt(sizes)) @ given
    for values, exists in columns:
        residuals = values - exists * (share @ values) / np.maximum(share @ exists, TINY)
        squares += given @ (residuals**2).sum(axis=1)
        products += ((given @ residuals) ** 2).sum(axis=1)
    products -= squares
    most = (squares * (sizes - 1) / sizes).sum()
    correlation = np.clip((products / sizes).sum() / most, 0, 1) if most > TOLERANCE else 0.0
    return 1 / np.sqrt(sizes * (1 + (sizes - 1) * correlation))


def sign_columns(rows: Rows, unranked: str) -> Iterator[tuple[Array, Array]]:
    """The signs of the pairs of the items that are ranked most, for `rater_weights`."""
    n_rows, n_items = rows.shape
    items = np.arange(n_items)
    if n_items > _ITEMS:
        ranked = np.bincount(Cells.of(rows, unranked).items, minlength=n_items)
        items = np.sort(best_first(ranked)[:_ITEMS])
    leading, (first, second) = rows[:, items], np.triu_indices(len(items), 1)
    for pairs in blocks(len(first), n_rows, 4 * BLOCK_CELLS):
        signs, compared = pair_signs(leading, unranked, first[pairs], second[pairs])
        yield signs.T, np.ones(signs.T.shape, dtype=bool) if compared is None else compared.T
