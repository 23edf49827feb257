"""What one pair of items costs a ranking under Kendall, from the counts for that pair."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ._cells import Cells
from ._rule import Rule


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
