"""Rankings that are like everyone else's, but for one item put first or put last.

They form no camp, since they agree with each other no more than anyone does. They show as a
spike: the item is first far more often than it is second. An item on which opinion is merely
divided has a spike at both ends.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from .._backend import ranked_counts
from .._likelihood import Voters
from .._typing import Array

# Among fewer items, the second place is also the last but one, so no spike can show.
_LEAST_ITEMS = 4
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


def _from_end(rows: Array, top: bool) -> Array:
    """Doubled mid-ranks from the top or the bottom; NaN in rows too short to show a spike."""
    length = ranked_counts(rows)[:, None]
    return np.where(length >= _LEAST_ITEMS, rows if top else 2 * (length - 1) - rows, np.nan)


def find_pushed_item(voters: Voters, kept: Array, most: float) -> PushedItem | None:
    """An item that some of the kept voters push, if they are less than the share `most`."""
    counts = voters.shares * voters.size * kept
    for to_top in (True, False):
        places, from_other_end = (_from_end(voters.rows, top) for top in (to_top, not to_top))
        divisive = counts @ (from_other_end == 0) > _SPIKE * counts @ (from_other_end == 2)
        for item in _spikes(places, counts):
            own, others = counts * (places[:, item] == 0), counts * (places[:, item] > 0)
            minority = own.sum() < min(others.sum(), most * voters.size)
            if minority and not divisive[item] and _agree_on_rest(voters, own, others, item):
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
