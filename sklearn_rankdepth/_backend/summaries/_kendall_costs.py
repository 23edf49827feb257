"""What a pair of items costs a ranking under Kendall.

`PairScoring` prices some pairs from their counts. `PairCosts` holds the prices of all pairs, as
tables of integers.
"""

from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import issparse

from ..._typing import Array, Rows
from .._blocks import dense_blocks
from .._cells import Cells
from .._exact import Totals, divide, exact_type, grid_scale, on_grid
from .._metrics import Rule
from .._ranks import order_codes, ordered_pairs, ranked_mask, tied_rows
from .._votes import comparisons, comparisons_by_row
from ._work import has_few_rows, is_short

# A table's unit leaves room in 64 bits for a sum over all pairs, each up to four units.
_UNIT_BITS = 59


class Counts(NamedTuple):
    """For pairs (i, j): the weight that puts i first, that puts j first, and that compares."""

    wins: Array
    losses: Array
    seen: Array | float

    def reversed(self) -> "Counts":
        return Counts(self.losses, self.wins, self.seen)


@dataclass(frozen=True)
class PairScoring:
    """A pair's cost is from 0 to 1, and 1/2 if no ranking tells anything of it."""

    rule: Rule
    leave_out: int
    slack: float

    def of_order(self, counts: Counts) -> Array:
        """The cost of putting i before j."""
        wins, losses, seen = counts
        if self.rule.ties == "ignore":
            return self._half_share(2 * losses, wins + losses)
        return self._half_share(seen - wins + losses, seen)

    def of_tie(self, counts: Counts) -> Array:
        """The cost of tying i and j."""
        wins, losses, seen = counts
        if self.rule.ties == "ignore":
            return np.zeros(np.shape(wins))
        return self._half_share(wins + losses, seen)

    def of_signs(self, counts: Counts, sign: Array) -> Array:
        """The cost of putting i before j where `sign` is 1, after it where -1, level where 0."""
        wins, losses, seen = counts
        ahead = sign > 0
        facing = Counts(np.where(ahead, wins, losses), np.where(ahead, losses, wins), seen)
        return np.where(sign == 0, self.of_tie(counts), self.of_order(facing))

    def _half_share(self, part: Array, seen: Array | float) -> Array:
        """Half of `part` as a share of the weight `seen`, or 1/2 if there is none."""
        divisor = np.asarray(seen) - self.leave_out
        known = divisor > self.slack if self.slack else divisor > 0
        # Arithmetic on the flags is several times faster than a division with `where`.
        unknown = ~known
        return (part * known + unknown) / (2 * (divisor * known + unknown))


def scored_pairs(cells: Cells, rule: Rule) -> Array:
    """The number of pairs of items that each row is scored on."""
    if rule.ties == "ignore":
        return cells.ordered_pairs(rule.unranked)
    size = cells.sizes if rule.unranked == "ignore" else np.full(len(cells), cells.n_items)
    return size * (size - 1) // 2


@dataclass(eq=False)
class PairCosts:
    """A ranking's cost is a sum over the (i, j) that it compares, each pair both ways round:
    `base[i, j]`, plus `slope[i, j]` if it puts i before j. A reversed pair costs 2 `unit`."""

    base: Array
    slope: Array
    unit: int
    exact: bool
    skips_ties: bool = False

    @classmethod
    def with_half_ties(cls, wins: Array, seen: Array, whole: bool, leave_out: int) -> Self:
        """Each pair is estimated from the weight `seen` that compares it, ties included."""
        # A row is at distance 0 from itself, so leaving it out changes only the divisor.
        divisor = seen - leave_out
        if whole and divisor.ndim == 0 and divisor > 0 and _rows_fit_int32(divisor, len(wins)):
            base, unit = wins.astype(np.int32), int(divisor)  # The usual case, in fewer passes.
            slope = int(seen) - 2 * base
            np.fill_diagonal(slope, 0)
            return cls(base, slope, unit, True)
        (base, pair), unit, exact = _in_one_unit([wins, seen], divisor, whole)
        slope = pair - 2 * base
        base = np.where(divisor > 0, base, unit // 2)
        return cls(_narrow(base, unit), _narrow(slope, unit), unit, exact)

    @classmethod
    def without_ties(cls, wins: Array, whole: bool, leave_out: int) -> Self:
        """Each pair is estimated from the weight that orders it, and a tie costs nothing."""
        divisor = wins + wins.T - leave_out
        (losses,), unit, exact = _in_one_unit([wins.T], divisor, whole)
        slope = _narrow(np.where(divisor > 0, 2 * losses, unit), unit)
        return cls(np.broadcast_to(slope.dtype.type(0), slope.shape), slope, unit, exact, True)

    def totals(self, X: Rows, unranked: str) -> Totals:
        """The cost of each row, and the most that the pairs which it is scored on can cost."""
        if not issparse(X):
            return self._of_dense(X, unranked)
        cells = Cells.of(X, unranked)
        short = is_short(cells)
        total, full = np.empty((2, len(cells)), dtype=np.int64)
        total[short], full[short], _ = self._of_short(cells[short], unranked)
        long_rows = np.flatnonzero(~short)
        for part, block in dense_blocks(X[long_rows]) if len(long_rows) else ():
            total[long_rows[part]], full[long_rows[part]], _ = self._of_dense(block, unranked)
        return Totals(total, full, self.exact)

    def _of_short(self, cells: Cells, unranked: str) -> Totals:
        total = np.zeros(len(cells), dtype=np.int64)
        for rows, first, second, sign in cells.pairs():
            forward = self.slope[first, second].astype(np.int64)
            backward = self.slope[second, first].astype(np.int64)
            if unranked == "ignore":
                cost = forward * (sign > 0) + backward * (sign < 0)
                cost += self.base[first, second].astype(np.int64) + self.base[second, first]
            else:  # Corrects for counting each ranked item, below, as before all others.
                cost = -(forward * (sign <= 0) + backward * (sign >= 0))
            total[rows] = cost.sum(axis=1)
        size = cells.sizes
        if unranked != "ignore":
            total += self._base_sum + cells.row_sums(self._slope_sums[cells.items])
            size = np.full(len(cells), cells.n_items)
        n_pairs = cells.ordered_pairs(unranked) if self.skips_ties else size * (size - 1) // 2
        return Totals.over_pairs(total, n_pairs, self.unit, self.exact)

    def _of_dense(self, X: Array, unranked: str) -> Totals:
        codes, ranked = order_codes(X), ranked_mask(X, unranked)
        n_items, strict = len(codes), False
        if ranked is not None:
            total = self._sum_of_slopes(codes, ranked, self.slope, strict=False)
            if not self.skips_ties:
                for base, has_item in zip(self.base, ranked, strict=True):
                    total += np.einsum("j,jk->k", base, ranked.view(np.uint8)) * has_item
        elif has_few_rows(codes):
            total = np.full(len(X), self._base_sum)
            for rows, before in comparisons_by_row(codes, self._flat_slope.dtype):
                total[rows] += (before @ self._flat_slope).astype(np.int64)
        else:
            strict = not tied_rows(codes).any()
            start, slope = self._for_strict_rows if strict else (self._base_sum, self.slope)
            total = start + self._sum_of_slopes(codes, None, slope, strict)
        if self.skips_ties and not strict:
            return Totals.over_pairs(total, ordered_pairs(X, unranked), self.unit, self.exact)
        if ranked is None:
            return Totals(total, self.unit * n_items * (n_items - 1), self.exact)
        size = ranked.sum(axis=0)
        return Totals.over_pairs(total, size * (size - 1) // 2, self.unit, self.exact)

    def _sum_of_slopes(
        self, codes: Array, ranked: Array | None, slope: Array, strict: bool
    ) -> Array:
        """The sum of `slope` over the (i, j) that each ranking puts in this order."""
        slope = slope.reshape(-1)
        total = np.zeros(codes.shape[1], dtype=np.int64)
        for pairs, before in comparisons(codes, ranked, strict):
            total += np.einsum("j,jk->k", slope[pairs], before)
        return total

    @cached_property
    def _flat_slope(self) -> Array:
        return self.slope.astype(exact_type(np.abs(self.slope).sum(dtype=float))).ravel()

    @cached_property
    def _base_sum(self) -> int:
        return int(self.base.sum())

    @cached_property
    def _slope_sums(self) -> Array:
        return self.slope.sum(axis=1, dtype=np.int64)

    @cached_property
    def _for_strict_rows(self) -> tuple[int, Array]:
        """The total of the reversed column order, and the slopes from it for the pairs i < j.

        Without ties, j before i is the opposite of i before j, which halves the work.
        """
        return self._base_sum + int(np.tril(self.slope).sum()), np.subtract(
            self.slope, self.slope.T, order="C"
        )


def _in_one_unit(parts: list[Array], divisor: Array, whole: bool) -> tuple[list[Array], int, bool]:
    """Each of `parts` over `divisor`, as integers; the integer for 1; and whether it is exact."""
    n_items = len(parts[0])
    unit = _common_multiple(divisor, 2**_UNIT_BITS // n_items**2) if whole else None
    if unit is None:
        unit = int(grid_scale(n_items**2, _UNIT_BITS))
        return [on_grid(divide(part, divisor, 0.0), unit) for part in parts], unit, False
    factor = np.where(divisor > 0, unit // np.maximum(divisor, 1).astype(np.int64), 0)
    return [part.astype(np.int64) * factor for part in parts], unit, True


def _rows_fit_int32(unit: Array | int, n_items: int) -> bool:
    """Whether 32 bits hold the sum of a row of a table, whose cells are up to four units."""
    return bool(4 * unit * n_items < 2**31)


def _narrow(table: Array, unit: int) -> Array:
    """The table with an empty diagonal, in the narrowest type that holds the sum of a row."""
    table = table.astype(np.int32 if _rows_fit_int32(unit, len(table)) else np.int64, order="C")
    np.fill_diagonal(table, 0)
    return table


def _common_multiple(counts: Array, limit: int) -> int | None:
    """A common multiple of the positive counts (even, if one is not), if any is in reach."""
    multiple = 1
    for count in np.unique(counts):
        multiple = lcm(multiple, int(count) if count > 0 else 2)
        if multiple > limit:
            return None
    return multiple
