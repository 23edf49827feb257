"""Tests of which of two items is ahead, and what follows from them for all the items.

The independent *units* are the raters, or else the voters. Each gives a pair a net amount: votes
for the head-to-head margin, or places for the mean rank. A sign test asks whether the amounts lean
one way. It is exact where every amount is one vote. Unequal amounts count as fewer equal ones, by
Kish's effective number, as Korn and Graubard do for a share under survey weights.
"""

from dataclasses import replace
from itertools import pairwise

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

# More raters than this are pooled into this many units. Pools are independent too, and so many
# lose no power to speak of.
_MOST_UNITS = 1000


def head_to_head_pvalues(sample: Sample, summary: Summary, units: Units) -> Array:
    """[i, j]: signed, as `_sign_tests` gives them, for the margin of i over j."""
    rule = Rule(unranked=summary.rule.unranked)
    if units.clusters is None:
        wins = squares = summary.pairs.wins
        if not units.counted:
            squares = replace(sample, weights=units.squared_weights).summarise(rule).pairs.wins
        return _sign_tests(wins, squares)
    wins, squares = np.zeros((2, sample.n_items, sample.n_items))
    for _, rows in groups_of(units.clusters % _MOST_UNITS):
        net = np.maximum(sample.rows(rows).summarise(rule).pairs.margins(), 0)
        wins += net
        squares += net**2
    return _sign_tests(wins, squares)


def mean_rank_pvalues(sample: Sample, units: Units) -> Array:
    """The same for the lead of i over j in mean rank, with unranked items last."""
    cells = Cells.of(sample.X, "last")
    held, copies = units.holdings()
    points = held @ cells.with_values(cells.net_wins("last").astype(float))
    # No unit gives negative points, so an item gains only in the units that give it some.
    wins, squares = np.zeros((2, sample.n_items, sample.n_items))
    by_item = points.tocsc()
    for item, (start, stop) in enumerate(pairwise(by_item.indptr)):
        givers, own = by_item.indices[start:stop], by_item.data[start:stop]
        theirs = points[givers]
        against = own[row_of_cells(theirs)]
        lead = np.maximum(against - theirs.data, 0)
        for sums, power in (wins, 1), (squares, 2):
            # The item leads a rival with no points by all of its own. That sum serves for every
            # rival, and is then corrected in the few cells where a rival does have points.
            over_blank_rivals = copies[givers] @ own**power
            theirs.data = lead**power - against**power
            sums[item] = over_blank_rivals + copies[givers] @ theirs
    slack = TOLERANCE * wins.max()
    return _sign_tests(np.where(wins > slack, wins, 0), squares)


def _sign_tests(wins: Array, squares: Array) -> Array:
    """Two-sided p-values, negative where j leads i, and NaN where no unit prefers either.

    `wins[i, j]` is the sum of the amounts in favour of i, and `squares` that of their squares.
    """
    scale = divide(wins + wins.T, squares + squares.T, np.nan)
    more, fewer = np.maximum(wins, wins.T) * scale, np.minimum(wins, wins.T) * scale
    pvalues = np.clip(2 * betainc(more, fewer + 1, 0.5), TINY, 1)
    return np.where(wins < wins.T, -pvalues, pvalues)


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
