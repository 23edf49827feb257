"""Tests of which of two items is ahead, and what follows from them for all the items.

Each independent unit gives a pair a net amount: votes for the head-to-head margin, or places for
the mean rank. A sign test asks whether the amounts lean one way. It is exact where every amount is
one vote. Unequal amounts count as fewer equal ones, by Kish's effective number, as Korn and
Graubard do for a share under survey weights.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import ceil, log2
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from .._backend import (
    TINY,
    TOLERANCE,
    Cells,
    Rule,
    Sample,
    Summary,
    Units,
    divide,
    groups_of,
    holm,
    row_of_cells,
)
from .._typing import Array, Integers

# More clusters than this are pooled into this many units. Pools are independent too, and so many
# lose no power to speak of.
_MOST_UNITS = 1000


class Tally(NamedTuple):
    """[i, j]: sums over the units whose net amount favours i over j."""

    wins: Array  # of the amounts
    squares: Array  # of their squares

    @property
    def variance(self) -> Array:
        """That of the net amount of all units, if each were as likely to favour either item."""
        return self.squares + self.squares.T

    @property
    def scatter(self) -> Array:
        """The part of `variance` that comes from disagreement. It is 0 if all units agree."""
        lean = divide(self.wins - self.wins.T, self.wins + self.wins.T)
        return self.variance * (1 - lean**2)


def fewest_units(alpha: float) -> int:
    """Fewer units than this all agree by chance more often than `alpha`, so no test can reject."""
    return ceil(log2(2 / alpha))


def sign_tests(tally_by: Callable[[Units], Tally], units: Units) -> Array:
    """[i, j]: two-sided p-values, negative where j leads i, and NaN where no unit prefers either.

    Crossed raters and tasks get a test each, and the larger p-value counts. The variance in each
    test is raised by the scatter between the other kind of cluster, beyond that between cells. That
    is two-way clustering, except that the lead itself enters the variance once and not twice.
    """
    if not units.crossed:
        return _sign_test(tally_by(units))
    by_raters, by_tasks, by_cells = map(tally_by, units.one_way())
    of_raters = _sign_test(by_raters, np.maximum(by_tasks.scatter - by_cells.scatter, 0))
    of_tasks = _sign_test(by_tasks, np.maximum(by_raters.scatter - by_cells.scatter, 0))
    return np.copysign(np.maximum(np.abs(of_raters), np.abs(of_tasks)), of_raters)


def _sign_test(tally: Tally, extra_variance: Array | float = 0.0) -> Array:
    wins, losses = tally.wins, tally.wins.T
    units_per_amount = divide(wins + losses, tally.variance + extra_variance, np.nan)
    more = np.maximum(wins, losses) * units_per_amount
    fewer = np.minimum(wins, losses) * units_per_amount
    pvalues = np.clip(2 * betainc(more, fewer + 1, 0.5), TINY, 1)
    return np.where(wins < losses, -pvalues, pvalues)


def head_to_head_pvalues(sample: Sample, summary: Summary, units: Units) -> Array:
    """The `sign_tests` of the margin of i over j."""
    return sign_tests(partial(_tally_votes, sample, summary), units)


def mean_rank_pvalues(sample: Sample, units: Units) -> Array:
    """The `sign_tests` of the lead of i over j in mean rank, with unranked items last."""
    return sign_tests(partial(_tally_places, sample), units)


def _tally_votes(sample: Sample, summary: Summary, units: Units) -> Tally:
    rule = Rule(unranked=summary.rule.unranked)
    if units.clusters is None:
        wins = squares = summary.pairs.wins
        if not units.counted:
            squares = replace(sample, weights=units.squared_weights).summarise(rule).pairs.wins
        return Tally(wins, squares)
    wins, squares = np.zeros((2, sample.n_items, sample.n_items))
    for _, rows in groups_of(units.clusters % _MOST_UNITS):
        net = np.maximum(sample.rows(rows).summarise(rule).pairs.margins(), 0)
        wins += net
        squares += net**2
    return Tally(wins, squares)


def _tally_places(sample: Sample, units: Units) -> Tally:
    cells = Cells.of(sample.X, "last")
    held, copies = units.holdings()
    points = held @ cells.with_values(cells.net_wins("last").astype(float))
    # No unit gives negative points, so an item gains only in the units that give it some.
    wins, squares = np.zeros((2, sample.n_items, sample.n_items))
    by_item = points.tocsc()
    for item, (start, stop) in enumerate(pairwise(by_item.indptr)):
        givers, own = by_item.indices[start:stop], by_item.data[start:stop]
        rivals = points[givers]  # a cell for each rival to whom one of those units gives points
        own_by_cell = own[row_of_cells(rivals)]
        true_lead = np.maximum(own_by_cell - rivals.data, 0)
        for sums, power in (wins, 1), (squares, 2):
            # First suppose that no rival has points. The item then leads each by all its own.
            supposed = copies[givers] @ own**power
            # In the few cells where a rival has points, put the true lead for the supposed one.
            corrections = rivals.copy()
            corrections.data = true_lead**power - own_by_cell**power
            sums[item] = supposed + copies[givers] @ corrections
    slack = TOLERANCE * wins.max()
    return Tally(np.where(wins > slack, wins, 0), squares)


def clearly_ahead(signed_pvalues: Array, alpha: float, simultaneous: bool) -> Array:
    """[i, j]: whether i is ahead of j, by Holm's procedure on all pairs or on those of i."""
    pvalues = np.abs(signed_pvalues)
    if simultaneous:
        pairs, apart = np.triu_indices(len(pvalues), 1), np.zeros(pvalues.shape, dtype=bool)
        apart[pairs] = holm(pvalues[pairs], alpha)
        apart |= apart.T
    else:
        apart = holm(pvalues, alpha)
    return apart & (signed_pvalues > 0)


def ahead_for_both(signed_pvalues: Array, alpha: float) -> Array:
    """[i, j]: whether i is ahead of j by the tests of i, and also by those of j.

    So all that this says of any one item holds together.
    """
    ahead, behind = (clearly_ahead(sign * signed_pvalues, alpha, False) for sign in (1, -1))
    return ahead & behind.T


def tiers_of(ahead: Array, ranks: Array) -> Integers:
    """Each item's tier, from 1: one below the lowest of the items that are ahead of it."""
    tiers = np.zeros(len(ranks), dtype=np.intp)
    for item in np.argsort(ranks):
        tiers[item] = 1 + tiers.max(where=ahead[:, item], initial=0)
    return tiers


def beats_every_other(signed_pvalues: Array, alpha: float) -> int | None:
    """The item that is ahead of each other one at `alpha`, if there is one.

    That needs no correction. If the claim is false, the item is not ahead of some rival, and the
    test against that one rival errs no more than `alpha` of the time.
    """
    n_beaten = np.count_nonzero((signed_pvalues > 0) & (signed_pvalues <= alpha), axis=1)
    winner = int(n_beaten.argmax())
    return winner if n_beaten[winner] == len(n_beaten) - 1 else None
