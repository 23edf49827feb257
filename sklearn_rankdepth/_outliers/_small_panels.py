"""Each member of a small panel, judged against the other members alone.

Among a handful of rankings the median and the MAD of the depths say little, and each member
is a large part of the sample that it is scored in.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._backend import as_dense, is_whole, order_codes, tally_columns
from .._typing import Array, Rows

SMALLEST_PANEL, LARGEST_PANEL = 3, 10
# A member stands out if it is this many times as far from the others as they are from each
# other, and the difference is more than chance gives: see below.
_RATIO = 1.5
# The standard deviations by which a member must differ among three, and in a very large panel. They
# are set by simulation, so that honest panels seldom have anyone stand out.
_DEVIATIONS_OF_THREE, _DEVIATIONS_OF_MANY = 3.0, 1.8


class Panel(NamedTuple):
    """A value for each row. An agreement is NaN where there is nothing to compare."""

    agreement: Array  # the median, over the others, of the share of pairs that it orders as they do
    others_agreement: Array  # the same among the others
    stands_out: Array


def judge_panel(X: Rows, unranked: str, weights: Array | None = None) -> Panel | None:
    """Judge checked rankings, or give None if they are not three to ten people's.

    Two members are compared on the pairs of items that both put in a strict order, so that
    neither ties nor the length of a list count. If more than a third would stand out, the
    panel is divided, and nobody does.
    """
    counts = np.ones(X.shape[0]) if weights is None else weights
    if not is_whole(counts) or not SMALLEST_PANEL <= counts.sum() <= LARGEST_PANEL:
        return None
    row = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    distance, noise = _compare_members(as_dense(X[row]), unranked)

    own, others, own_noise = np.empty((3, len(row)))
    for member in range(len(row)):
        rest = np.delete(np.arange(len(row)), member)
        own[member], own_noise[member] = (
            _median_of_known(distance[member]),
            _median_of_known(noise[member]),
        )
        others[member] = _median_of_known(distance[np.ix_(rest, rest)])
    stands_out = (own >= _RATIO * others) & (own - others >= _deviations(len(row)) * own_noise)
    if stands_out.sum() > len(row) / 3:
        stands_out[:] = False

    unknown = np.full(len(counts), np.nan)
    panel = Panel(unknown, unknown.copy(), np.zeros(len(counts), dtype=bool))
    panel.agreement[row], panel.others_agreement[row] = 1 - own, 1 - others
    panel.stands_out[row] = stands_out
    return panel


def _deviations(n_members: int) -> float:
    smallness = SMALLEST_PANEL / n_members
    return _DEVIATIONS_OF_MANY + smallness * (_DEVIATIONS_OF_THREE - _DEVIATIONS_OF_MANY)


def _compare_members(members: Array, unranked: str) -> tuple[Array, Array]:
    """[a, b]: the share of pairs that two members order oppositely, and its standard deviation
    between random rankings of their length. NaN for a member and itself."""
    distance, noise = np.full((2, len(members), len(members)), np.nan)
    for a, b in combinations(range(len(members)), 2):
        both = members[[a, b]]
        if unranked == "ignore":
            both = both[:, ~np.isnan(both).any(axis=0)]
        places = min(len(np.unique(ranking)) for ranking in both)
        if places < 2:
            continue
        codes = order_codes(both)
        alike, opposite, *_ = np.ravel(tally_columns(codes[:, :1], codes[:, 1:]))
        distance[a, b] = distance[b, a] = opposite / (alike + opposite)
        # Kendall's variance for that many items; a little more for a list that ties the rest.
        size = places if places == both.shape[1] else places - 0.5
        noise[a, b] = noise[b, a] = np.sqrt((2 * size + 5) / (18 * size * (size - 1)))
    return distance, noise


def _median_of_known(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
