"""The statistics of the permutation test that go through the pairs of items one by one.

Every statistic is a function of the product of a split with fixed features of the rankings:
for each pair its sign, whether it is ordered, and whether it is compared.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._backend import CACHE_CELLS, TINY, blocks, list_pairs, order_codes, pair_signs, tied_rows
from .._typing import Array, Rows
from ._designs import PermutationDesign

PAIRS_AT_ONCE = 512
_UNITS_AT_ONCE = 2048
_CACHED_CELLS = 2**24
# Single precision adds whole numbers exactly up to here.
_EXACT_IN_SINGLE = 2**24
# A group's variance on a pair is shrunk towards the pooled one, by this many voters.
_PRIOR_VOTERS = 2
# An amount below this is the rounding error of a subtraction.
_ROUNDING_ERROR = 1e-9


class PairFeatures(ABC):
    """The features of the units, for the pairs (`first`, `second`), in parts."""

    first: Array
    second: Array
    n_kinds: int  # whether a pair is ordered, and compared, is kept only if that varies
    parts: list[slice]

    @abstractmethod
    def sums(self, amounts: Array, part: int) -> Array:
        """From amounts of shape (n, n_units), sums of shape (n, n_kinds * n_pairs)."""


class AllPairs(PairFeatures):
    """Dense features, made tile by tile and kept if they are few."""

    def __init__(self, rows: Rows, design: PermutationDesign, unranked: str) -> None:
        self.rows, self.row, self.unranked = rows, design.row, unranked
        self.first, self.second = np.triu_indices(rows.shape[1], 1)
        self.parts = list(blocks(len(self.first), 1, PAIRS_AT_ONCE))
        self.n_kinds = count_kinds(rows, unranked)
        whole = design.whole and design.imbalance is None
        single = whole and design.sizes.sum() < _EXACT_IN_SINGLE
        self.dtype = np.float32 if single else np.float64
        self.keeps = len(self.row) * len(self.first) * self.n_kinds <= _CACHED_CELLS
        self.cache: dict[tuple[int, int], Array] = {}

    def sums(self, amounts: Array, part: int) -> Array:
        total: Any = 0
        for units in blocks(len(self.row), 1, _UNITS_AT_ONCE):
            features = self._features(part, units)
            tiles = blocks(len(amounts), len(features), CACHE_CELLS)
            total += np.vstack(
                [amounts[tile, units].astype(self.dtype) @ features for tile in tiles]
            )
        return total.astype(float)

    def _features(self, part: int, units: slice) -> Array:
        if (part, units.start) in self.cache:
            return self.cache[part, units.start]
        pairs = self.first[self.parts[part]], self.second[self.parts[part]]
        items, places = np.unique(np.concatenate(pairs), return_inverse=True)
        rows = self.row[units]
        if sparse.issparse(self.rows):
            block = self.rows[rows][:, items]
        else:
            block = self.rows.take(rows, axis=0).take(items, axis=1)
        signs, compared = pair_signs(block, self.unranked, *np.split(places, 2))
        kinds = [signs, signs != 0, np.ones_like(signs) if compared is None else compared]
        features = np.vstack(kinds[: self.n_kinds], dtype=self.dtype).T
        if self.keeps:
            self.cache[part, units.start] = features = features.copy()
        return features


class ComparedPairs(PairFeatures):
    """Sparse features, for short lists under "ignore": only the pairs that some list compares."""

    n_kinds = 3

    def __init__(self, lists: Rows, design: PermutationDesign) -> None:
        signs, self.first, self.second = list_pairs(lists)
        signs = signs[design.row].T.tocsr()
        self.parts = list(blocks(len(self.first), 1, PAIRS_AT_ONCE))
        # For each part: the units that have any of its pairs, and their features.
        self.features = []
        for pairs in self.parts:
            sign = signs[pairs]
            compared = sign.copy()
            compared.data[:] = 1
            features = sparse.vstack([sign, abs(sign), compared], format="csr")
            units = np.unique(features.indices)
            self.features.append((units, features[:, units]))

    def sums(self, amounts: Array, part: int) -> Array:
        units, features = self.features[part]
        return (features @ amounts.T[units].astype(float, order="C")).T


class _PairMoments(NamedTuple):
    """By pair: the voters who compare it, their mean sign, and the squares around that."""

    seen: Array
    mean: Array
    squares: Array

    def variance(self) -> Array:
        """The variance of the signs, or 1 where they are all alike."""
        return np.where(self.squares > _ROUNDING_ERROR, _ratio(self.squares, self.seen), 1)


class PairStatistics:
    """Turns splits into the location statistic and each pair's Welch statistic."""

    def __init__(self, features: PairFeatures, design: PermutationDesign) -> None:
        self.features, self.design = features, design
        self.pooled = [features.sums(design.totals[None], k) for k in range(len(features.parts))]

    def total_squares(self) -> float:
        """The squares of all signs around their pair's mean."""
        size = self.design.sizes.sum()
        return float(sum(self._moments(sums, size).squares.sum() for sums in self.pooled))

    def __call__(self, split: Array) -> Array:
        """Two rows with a value for each split: location, and the largest pair's statistic."""
        location, top_pair = np.zeros((2, split.shape[1]))
        for between, by_pair in self._comparisons(split):
            location += between
            top_pair = np.maximum(top_pair, by_pair.max(axis=1))
        return np.array([location, top_pair])

    def observed_by_pair(self) -> Array:
        """Each pair's statistic in the observed split."""
        parts = [by_pair[0] for _, by_pair in self._comparisons(self.design.observed)]
        return np.concatenate([np.empty(0), *parts])

    def _comparisons(self, split: Array) -> Iterator[tuple[Array, Array]]:
        """For each part of the pairs: its term of the location, and its pairs' statistics."""
        return (self._compare(split, part) for part in range(len(self.pooled)))

    def _compare(self, split: Array, part: int) -> tuple[Array, Array]:
        sizes, pooled = self.design.sizes, self.pooled[part]
        groups = self._moments(self._group_sums(split, part), sizes[:, None, None])
        overall = self._moments(pooled, sizes.sum())
        shift = groups.mean - overall.mean
        if self.design.imbalance is not None:
            shift -= _ratio(self._expected_shift(part, overall.mean)[:, None], groups.seen)
        between = (groups.seen * shift**2).sum(axis=0).sum(axis=1) / 2
        return between, _welch(groups.seen, shift, groups.squares, overall.variance())

    def _group_sums(self, split: Array, part: int) -> Array:
        sums = self.features.sums(split.reshape(-1, split.shape[2]), part)
        return _with_last_group(sums.reshape(*split.shape[:2], -1), self.pooled[part])

    def _expected_shift(self, part: int, mean: Array) -> Array:
        """How far each group's sum of signs is from the pooled mean, on average over splits."""
        assert self.design.imbalance is not None
        sums = self.features.sums(self.design.imbalance, part)
        signs, *others = np.split(sums, self.features.n_kinds, axis=-1)
        return signs - mean * others[1] if len(others) == 2 else signs

    def _moments(self, sums: Array, sizes: Array) -> _PairMoments:
        kinds = np.split(sums, self.features.n_kinds, axis=-1)
        signs = kinds[0]
        ordered = kinds[1] if len(kinds) > 1 else sizes
        seen = kinds[2] if len(kinds) > 2 else sizes
        mean = _ratio(signs, seen)
        return _PairMoments(seen, mean, ordered - signs * mean)


class RaterPairStatistics(PairStatistics):
    """The same for whole raters, whose groups hold more or fewer rankings from split to split.

    Each group's excess of signs is scaled by its variance, to which every rater adds as much.
    """

    def _comparisons(self, split: Array) -> Iterator[tuple[Array, Array]]:
        sizes = _with_last_group(split.sum(axis=2, keepdims=True), self.design.sizes.sum())
        scales = self.design.scales(split)
        return (self._score(split, part, sizes, scales) for part in range(len(self.pooled)))

    def _score(self, split: Array, part: int, sizes: Array, scales: Array) -> tuple[Array, Array]:
        size = self.design.sizes.sum()
        groups = self._moments(self._group_sums(split, part), sizes)
        overall = self._moments(self.pooled[part], size)
        excess = groups.seen * (groups.mean - overall.mean)
        excess[np.abs(excess) < _ROUNDING_ERROR] = 0
        squares = np.einsum("gs,gsp->sp", size / scales, excess**2)
        between = _ratio(squares, overall.seen)
        return between.sum(axis=1) / 2, between / overall.variance()


def count_kinds(rows: Rows, unranked: str) -> int:
    """1 for strict rankings, 2 with ties, and 3 if some pairs are not compared."""
    if sparse.issparse(rows):
        partial = rows.nnz < rows.shape[0] * rows.shape[1]
        return 3 if unranked == "ignore" and partial else 2
    if rows.dtype.kind == "f" and np.isnan(rows).any():
        return 3
    tied = any(tied_rows(order_codes(rows[part])).any() for part in blocks(*rows.shape))
    return 2 if tied else 1


def _with_last_group(values: Array, total: Array) -> Array:
    """Add along the first axis what the other groups leave of the total."""
    return np.concatenate([values, total - values.sum(axis=0, keepdims=True)])


def _ratio(total: Array, amount: Array) -> Array:
    """`total / amount`, and zero where there is no amount."""
    return total / np.where(amount > _ROUNDING_ERROR, amount, np.inf)


def _welch(seen: Array, shift: Array, squares: Array, pooled_variance: Array) -> Array:
    """Welch's statistic along the first axis: groups may agree on a pair but tie it unequally."""
    precision = seen * (seen + _PRIOR_VOTERS) / (squares + _PRIOR_VOTERS * pooled_variance)
    centre = (precision * shift).sum(axis=0) / np.maximum(precision.sum(axis=0), TINY)
    return (precision * (shift - centre) ** 2).sum(axis=0)
