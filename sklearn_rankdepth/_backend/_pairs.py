"""The summary behind Kendall depth: how often each item beats each other one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from .._typing import Array
from ._exact import TOLERANCE, grid_scale, is_whole, on_grid
from ._ranks import order_codes, ranked_mask, tied_rows
from ._summary import Summary, Totals

if TYPE_CHECKING:
    from ._rule import Rule


class _Tables(NamedTuple):
    """Twice a ranking's Kendall cost is the sum, over the ordered pairs that it compares, of
    `base`, plus `slope` where it puts i before j. One whole pair is worth `unit`."""

    base: Array
    slope: Array
    unit: int
    exact: bool


@dataclass(eq=False)
class PairSummary(Summary):
    """Weighted counts for each ordered pair of items."""

    wins: Array  # [i, j]: weight of the rankings that put i strictly before j
    compared: Array | None  # [i, j]: weight that compares the two; None if all of it does
    total_weight: float
    counted: bool

    @classmethod
    def of(cls, rule: Rule, X: Array, weights: Array | None) -> Self:
        codes, ranked = order_codes(X), ranked_mask(X, rule.unranked)
        n_items = len(codes)
        weight = float(len(X) if weights is None else weights.sum())
        strict = ranked is None and not tied_rows(codes).any()
        compared = None
        if ranked is not None:
            compared = (ranked * (1.0 if weights is None else weights)) @ ranked.T
        if weights is None:
            codes = _pad(codes)
            ranked = None if ranked is None else _pad(ranked)

        wins = np.zeros((n_items, n_items))
        for i, others, before in _comparisons(codes, ranked, strict):
            wins[i, others] = _weigh(before, weights)
            if strict:
                wins[others, i] = weight - wins[i, others]
        return cls(rule, wins, compared, weight, is_whole(weights))

    def merge(self, other: Self) -> Self:
        partial = self.compared is not None or other.compared is not None
        return type(self)(
            self.rule,
            self.wins + other.wins,
            self.seen + other.seen if partial else None,
            self.total_weight + other.total_weight,
            self.counted and other.counted,
        )

    @property
    def pairs(self) -> Self:
        return self

    @property
    def seen(self) -> Array:
        """[i, j]: the weight that compares i with j."""
        if self.compared is None:
            return np.broadcast_to(self.total_weight, self.wins.shape)
        return self.compared

    @property
    def slack(self) -> float:
        """A difference of weights below this is rounding error."""
        return 0.0 if self.whole else TOLERANCE * self.weight

    def margins(self) -> Array:
        """[i, j]: the weight that prefers i to j, less the weight that prefers j."""
        margins = self.wins - self.wins.T
        return margins if self.whole else np.where(np.abs(margins) > self.slack, margins, 0.0)

    def matrix(self) -> Array:
        """[i, j]: the share that prefers i to j, with a tie or an unseen pair as 1/2."""
        seen = np.asarray(self.weight) if self.compared is None else self.compared
        return _shares(self.margins() + seen, 2 * seen, 0.5)

    def gains(self) -> Array:
        """[i, j]: in proportion to what a strict ranking gains with i before j, not after."""
        if self.compared is None and self.whole:
            return self.margins()
        tables = self._tables
        gains = (tables.slope.T - tables.slope) * (self.margins() != 0)
        return gains.astype(float)

    def dispersion(self) -> float:
        before = _shares(self.wins, self.seen, 0.5)
        np.fill_diagonal(before, 0.0)
        return float((before * (1 - before)).sum() * 2 / (self.n_items * (self.n_items - 1)))

    def totals(self, X: Array, leave_out: int) -> Totals:
        base, slope, unit, exact = self._make_tables(leave_out) if leave_out else self._tables
        codes, ranked = order_codes(X), ranked_mask(X, self.rule.unranked)
        n_items = len(codes)
        total = np.zeros(len(X), dtype=np.int64)
        strict = ranked is None and not tied_rows(codes).any()
        if strict:
            start, slope = _halved(base, slope) if leave_out else self._strict
            total += start
        elif ranked is None:
            total += base.sum()

        for i, others, before in _comparisons(codes, ranked, strict):
            total += np.einsum("j,jk->k", slope[i, others], before)
            if ranked is not None:
                total += np.einsum("j,jk->k", base[i], ranked.view(np.uint8)) * ranked[i]
        if ranked is None:
            return Totals(total, unit * n_items * (n_items - 1), exact)
        size = ranked.sum(axis=0)
        return Totals(
            np.where(size > 1, total, 1), np.where(size > 1, unit * size * (size - 1), 2), exact
        )

    def costs(self, ranking: Array) -> tuple[Array, Array]:
        base, slope, unit, _ = self._tables
        codes, ranked = order_codes(ranking[None]), ranked_mask(ranking[None], self.rule.unranked)
        compared = ~np.eye(len(codes), dtype=bool)
        cost = (base + slope * (codes < codes.T)) / unit
        if ranked is not None and ranked.sum() > 1:
            compared &= ranked & ranked.T
        elif ranked is not None:
            cost[:] = 0.5
        by_pair = (cost + cost.T) * compared / compared.sum()
        return by_pair.sum(axis=1) / 2, by_pair

    @cached_property
    def _tables(self) -> _Tables:
        return self._make_tables(0)

    @cached_property
    def _strict(self) -> tuple[int, Array]:
        return _halved(*self._tables[:2])

    def _make_tables(self, leave_out: int) -> _Tables:
        # A row is at distance 0 from itself, so leaving it out changes only the divisor.
        n_items = self.n_items
        limit = 2**59 // n_items**2
        seen: Array = np.asarray(self.weight) if self.compared is None else self.compared
        divisor = seen - leave_out
        unit = _common_multiple(divisor, limit) if self.whole else None
        exact = unit is not None
        if unit is not None:
            share = np.where(divisor > 0, unit // np.maximum(divisor, 1).astype(np.int64), 0)
            base, pair = self.wins.astype(np.int64) * share, seen.astype(np.int64) * share
        else:
            unit = int(grid_scale(n_items**2, 59))
            base, pair = (on_grid(_shares(x, divisor, 0.0), unit) for x in (self.wins, seen))
        slope = pair - 2 * base
        base = np.where(divisor > 0, base, unit // 2)
        dtype = np.int32 if 4 * unit * n_items < 2**31 else np.int64
        base, slope = base.astype(dtype), slope.astype(dtype)
        np.fill_diagonal(base, 0)
        np.fill_diagonal(slope, 0)
        return _Tables(base, slope, unit, exact)


def _halved(base: Array, slope: Array) -> tuple[int, Array]:
    """The total of the reversed column order, and the slopes from it for the pairs i < j.

    Without ties, j before i is the opposite of i before j, which halves the work.
    """
    return int(base.sum() + np.tril(slope).sum()), slope - slope.T


def _shares(part: Array, whole: Array, default: float) -> Array:
    return np.divide(part, whole, out=np.full(part.shape, default), where=whole > 0)


def _common_multiple(counts: Array, limit: int) -> int | None:
    """A common multiple of the positive counts (even, if one is not), if any is in reach."""
    multiple = 1
    for count in np.unique(counts):
        multiple = lcm(multiple, int(count) if count > 0 else 2)
        if multiple > limit:
            return None
    return multiple


def _comparisons(
    codes: Array, ranked: Array | None, strict: bool
) -> Iterator[tuple[int, slice, Array]]:
    """For each item: the others, and bytes that say where it is strictly before each.

    Without ties only the later items are needed. An unranked item is before none and after
    none. One buffer serves all items, since fresh memory can cost more than the comparison.
    """
    buffer = np.empty(codes.shape, dtype=bool)
    for item in range(len(codes) - strict):
        others = slice(item + 1 if strict else 0, None)
        before = np.less(codes[item], codes[others], out=buffer[others])
        if ranked is not None:
            before &= ranked[others]
        yield item, others, before.view(np.uint8)


def _pad(block: Array) -> Array:
    """Add all-tied rankings, which win nothing, up to a multiple of eight."""
    missing = -block.shape[1] % 8
    if not missing:
        return block
    return np.hstack([block, np.zeros((len(block), missing), dtype=block.dtype)])


def _weigh(flags: Array, weights: Array | None) -> Array:
    """The weight of the true flags in each row."""
    if weights is not None:
        return np.einsum("jk,k->j", flags, weights)
    # Add eight flags at a time as one word. A run of 255 words can't overflow a byte.
    words = flags.view(np.uint64)
    if not words.size:
        return np.zeros(len(flags))
    runs = np.add.reduceat(words, np.arange(0, words.shape[1], 255), axis=1)
    return runs.view(np.uint8).sum(axis=1, dtype=np.uint32)
