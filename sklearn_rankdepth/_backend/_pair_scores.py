"""What one pair of items costs a ranking under Kendall, from the counts for that pair."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ._cells import Cells
from ._exact import shares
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
            return self._share(losses, wins + losses)
        return self._share((seen - wins + losses) / 2, seen)

    def of_tie(self, counts: Counts) -> Array:
        """The cost of tying i and j."""
        wins, losses, seen = counts
        if self.rule.ties == "ignore":
            return np.zeros(np.shape(wins))
        return self._share((wins + losses) / 2, seen)

    def of_signs(self, counts: Counts, sign: Array) -> Array:
        """The cost of putting i before j where `sign` is 1, after it where -1, level where 0."""
        wins, losses, seen = counts
        ahead = sign > 0
        facing = Counts(np.where(ahead, wins, losses), np.where(ahead, losses, wins), seen)
        return np.where(sign == 0, self.of_tie(counts), self.of_order(facing))

    def _share(self, part: Array, seen: Array | float) -> Array:
        divisor = np.subtract(seen, self.leave_out)
        return shares(part, divisor * (divisor > self.slack) if self.slack else divisor, 0.5)


def scored_pairs(cells: Cells, rule: Rule) -> Array:
    """The number of pairs of items that each row is scored on."""
    if rule.ties == "ignore":
        return cells.ordered_pairs(rule.unranked)
    size = cells.sizes if rule.unranked == "ignore" else np.full(len(cells), cells.n_items)
    return size * (size - 1) // 2
