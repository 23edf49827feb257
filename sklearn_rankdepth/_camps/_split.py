"""Whether opinion is really split.

More than one camp in a Mallows mixture does not show that: a population with one favourite, or
with two tiers of items, also needs several. So the mixture must explain the rankings better than
one Plackett-Luce model does, and its camps must then fall into two sides that oppose each other.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from .._backend import TINY, Cells, Rule, Sample, ranks_of, summarise_bands
from .._likelihood import Likelihood, Voters, as_gains, maximise
from .._solvers import kemeny_of_gains
from .._typing import Array
from ._camps import CLEAR_OVERLAP, Camps, dispersion, is_tight
from ._subsample import BEST_OTHER, map_restricted

# It keeps an unbeaten item's strength finite, and costs the likelihood next to nothing.
_SLIGHT_PENALTY = 1e-6
# Fewer voters are no side.
_LEAST_VOTERS = 4
# On some pair, each side has at least this mean vote for its own item: 60% against 40%.
_FIRM_VOTE = 0.2
# Opposed camps: the smaller one's least share, and the most cosine between the sides' mean
# votes, for sides that overlap freely and for sides that overlap little.
_CAMP_SHARE, _OPPOSITE, _LITTLE_OVERLAP, _UNRELATED = 0.15, -0.75, 0.1, 0.3
# A tight bloc: its least share if it stands clearly apart, and else; and its most overlap.
_CLEAR_BLOC_SHARE, _BLOC_SHARE, _BLOC_OVERLAP = 0.05, 0.1, 0.35
# Short ballots are alike for want of content, so a bloc that overlaps must order most pairs.
_BLOC_PAIRS = 0.8


class Division(NamedTuple):
    smaller: Array  # which camps make up the smaller side
    pair: tuple[int, int]  # the larger side prefers the first item, the smaller side the second
    bloc: bool


def find_division(camps: Camps) -> Division | None:
    """Of the divisions into two opposed sides, the one that explains most of the disagreement."""
    if len(camps.shares) == 1 or plackett_luce_bic(camps.voters) <= camps.bic:
        return None
    groups = camps.groups()
    groups = groups[groups @ camps.shares <= ~groups @ camps.shares]
    share, overlap, votes, other_votes = camps.contrast(groups, ~groups)
    firmness = np.where(votes * other_votes < 0, np.minimum(abs(votes), abs(other_votes)), 0)
    firmness[:, camps.items[camps.voters.pairs[1]] == BEST_OTHER] = 0  # It can't be named.
    lengths = np.linalg.norm(votes, axis=1) * np.linalg.norm(other_votes, axis=1)
    cosine = (votes * other_votes).sum(axis=1) / np.maximum(lengths, TINY)

    opposed = (cosine < _OPPOSITE) | ((overlap < _LITTLE_OVERLAP) & (cosine < _UNRELATED))
    apart = (overlap < CLEAR_OVERLAP) & ~(groups @ camps.neighbours & ~groups).any(axis=1)
    opposed = (opposed | apart) & (share >= _CAMP_SHARE)
    may_be_bloc = (apart & (share >= _CLEAR_BLOC_SHARE)) | (
        (groups.sum(axis=1) == 1)
        & (overlap < _BLOC_OVERLAP)
        & (share >= _BLOC_SHARE)
        & (np.abs(votes).mean(axis=1) >= _BLOC_PAIRS)
        & ((firmness > 0).sum(axis=1) > 1)
    )
    eligible = (firmness.max(axis=1) >= _FIRM_VOTE) & (share * camps.voters.size >= _LEAST_VOTERS)

    explained = share * (1 - share) * ((votes - other_votes) ** 2).sum(axis=1)
    for k in np.argsort(-explained, kind="stable"):
        if eligible[k] and (opposed[k] or may_be_bloc[k]):
            membership = groups[k] @ camps.membership
            bloc = is_tight(*(dispersion(camps.voters, m) for m in (membership, 1 - membership)))
            if opposed[k] or bloc:
                pair = _plainest_pair(camps.voters, firmness[k], other_votes[k])
                return Division(groups[k], pair, bloc)
    return None


def _plainest_pair(voters: Voters, firmness: Array, larger_votes: Array) -> tuple[int, int]:
    pair = firmness.argmax()
    first, second = (int(items[pair]) for items in voters.pairs)
    return (first, second) if larger_votes[pair] > 0 else (second, first)


def plackett_luce_bic(voters: Voters) -> float:
    """The BIC of the best Plackett-Luce model, on the same scale as the mixture's.

    It is exact for complete rankings and top-k ballots. A tie above the last place counts as one
    of its orders, times the number of its orders. A row that ties everything says nothing.
    """
    likelihood, cells = Likelihood(voters.rows, "ignore"), Cells.of(voters.rows, "ignore")
    counts = voters.shares * voters.size * (voters.n_votes > 0)
    scores, _ = maximise(likelihood, counts, _SLIGHT_PENALTY)
    ties, above_last = cells.tie_sizes(), cells.ranks < cells.spread(cells.sizes)
    log_orders = cells.row_sums(above_last * gammaln(ties + 1) / ties)
    log_likelihood = counts @ (likelihood.by_row(scores) + log_orders)
    return float((voters.n_items - 1) * np.log(voters.size) - 2 * log_likelihood)


class Camp(NamedTuple):
    """A component of the Mallows mixture."""

    share: float
    median: Array
    phi: float


class Side(NamedTuple):
    share: float
    median: Array


class Split(NamedTuple):
    """Two sides that oppose each other, the larger first."""

    sides: tuple[Side, ...]
    pair: tuple[int, int]  # two columns, of which the larger side prefers the first
    prefer_first: tuple[float, float]  # of each side's voters who order the two items
    bloc: bool  # whether the smaller side is a tight bloc


class Opinion(NamedTuple):
    camps: list[Camp]  # largest first
    split: Split | None
    n_used: int  # the voters in whom camps were looked for
    n_items_used: int


def study_opinion(sample: Sample, camps: Camps) -> Opinion:
    """Describe the camps that were found in a sample, and look for two opposed sides."""
    voters, items = camps.voters, camps.items
    sides_of = partial(_sides, sample, camps)
    each_alone = np.eye(len(camps.shares), dtype=bool)
    described = [
        Camp(*side, phi=float(phi))
        for side, phi in zip(sides_of(each_alone), camps.mixture.phis, strict=True)
    ]
    split = None
    if (division := find_division(camps)) is not None:
        groups = np.array([~division.smaller, division.smaller])
        first, second = voters.rows[:, division.pair].T
        mass = groups @ camps.membership * voters.shares
        ahead, behind = mass @ (first < second), mass @ (second < first)
        split = Split(
            tuple(sides_of(groups)),
            tuple(items[list(division.pair)].tolist()),
            tuple((ahead / (ahead + behind)).tolist()),
            division.bloc,
        )
    described.sort(key=lambda camp: -camp.share)
    return Opinion(described, split, round(voters.size), voters.n_items)


def _sides(sample: Sample, camps: Camps, groups: Array) -> list[Side]:
    """The share and the order of each group of camps."""
    if len(camps.items) == sample.n_items:
        margins = camps.voters.margins(groups @ camps.membership * camps.voters.shares)
        columns = np.argsort(camps.items)
        medians = [kemeny_of_gains(gains, 0.0).ranks[columns] for gains in as_gains(margins)]
    else:  # The mixture knows only some of the items, so the members order all by mean rank.
        unranked, likeliest = camps.voters.unranked, partial(_likeliest, camps, groups)
        labels = sample.map(partial(map_restricted, likeliest, camps.items, unranked))
        members = summarise_bands(sample, Rule(unranked=unranked), labels, range(len(groups) + 1))
        medians = [ranks_of(summary.borda_ordering()) for summary in members]
    return list(map(Side, (groups @ camps.shares).tolist(), medians))


def _likeliest(camps: Camps, groups: Array, rows: Array) -> Array:
    return (groups @ camps.mixture.membership(rows, camps.voters.unranked)).argmax(axis=0)
