"""Rankings that are like everyone else's, but for one item put first or put last.

They form no camp, since they agree with each other no more than anyone does. They show as a
spike: an item that the others rank low is first far more often than it is second.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from .._likelihood import Voters
from .._typing import Array

_LEAST_ITEMS = 4
_LEAST_SHARE = 0.05
# The item is first significantly more than this many times as often as it is second.
_SPIKE, _LEVEL = 2.0, 0.01
# On the other items, the squared difference from the others' mean votes is at most these
# multiples of its sampling variance and of those votes' own square.
_NOISE_ALLOWED, _DIFFERENCE_ALLOWED = 2.5, 0.05


class PushedItem(NamedTuple):
    item: int
    to_top: bool

    def pushed_by(self, rows: Array) -> Array:
        """Which rows of doubled mid-ranks have the item alone at that end."""
        return _from_end(rows, self.to_top)[:, self.item] == 0


def _lengths(rows: Array) -> Array:
    """How many items each row compares."""
    return np.count_nonzero(~np.isnan(rows), axis=1)


def _from_end(rows: Array, top: bool) -> Array:
    """Doubled mid-ranks from the top or the bottom; NaN in rows too short to show a spike."""
    length = _lengths(rows)[:, None]
    return np.where(length >= _LEAST_ITEMS, rows if top else 2 * (length - 1) - rows, np.nan)


def find_pushed_item(voters: Voters, kept: Array, most: float) -> PushedItem | None:
    """An item that some of the kept voters push, if they are less than the share `most`."""
    counts = voters.shares * voters.size * kept
    for to_top in (True, False):
        places = _from_end(voters.rows, to_top)
        for item in _spikes(places, counts):
            own, others = counts * (places[:, item] == 0), counts * (places[:, item] > 0)
            # Of the m - 1 places that are left to it, the doubled middle one is m.
            beyond_middle = np.nansum(others * (places[:, item] - _lengths(voters.rows))) > 0
            # By more than a standard error, or they may be the voters of an honest winner.
            minority = others.sum() - own.sum() > np.sqrt(others.sum() + own.sum())
            sizeable = _LEAST_SHARE <= own.sum() / voters.size < most
            if (
                minority
                and sizeable
                and beyond_middle
                and _agree_on_rest(voters, own, others, item)
            ):
                return PushedItem(item, to_top)
    return None


def _spikes(places: Array, counts: Array) -> list[int]:
    """The items that are first far more often than second, the greatest excess first."""
    # Short ballots have no second place, and would make any first place look like a spike.
    counts = counts * (places == 2).any(axis=1) * (places == 0).any(axis=1)
    first, second = counts @ (places == 0), counts @ (places == 2)
    binomial_tail = betainc(np.maximum(first, 1e-9), second + 1, _SPIKE / (1 + _SPIKE))
    spikes = binomial_tail < _LEVEL / len(first)
    return [int(item) for item in np.argsort(second - first, kind="stable") if spikes[item]]


def _agree_on_rest(voters: Voters, own: Array, others: Array, item: int) -> bool:
    """Whether two sets of voters differ on nothing but this item, as parties seldom do."""
    first, second = voters.pairs
    own_votes, other_votes = voters.votes @ own / own.sum(), voters.votes @ others / others.sum()
    rest = (first != item) & (second != item)
    variance = np.abs(voters.votes[rest]) @ others / others.sum() - other_votes[rest] ** 2
    noise = variance.sum() * (1 / own.sum() + 1 / others.sum())
    allowed = _NOISE_ALLOWED * noise + _DIFFERENCE_ALLOWED * np.sum(other_votes[rest] ** 2)
    return bool(np.sum((own_votes - other_votes)[rest] ** 2) <= allowed)
