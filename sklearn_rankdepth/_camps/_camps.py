"""The camps of a fitted mixture, and how any union of them differs from the others.

A real population is seldom one Mallows model, so it takes several overlapping camps to describe
it. What counts is whether some of the camps together stand apart from the others.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from .._backend import TINY
from .._likelihood import Voters, grow
from .._typing import Array

# A group stands clearly apart if its members belong to the others with less than this
# probability, on average. At 0.1, parts of honest real populations are taken for blocs.
CLEAR_OVERLAP = 0.05
# A tight group's dispersion is at most this, and at most half that of the others.
_TIGHT = 0.15
# Below this it is tight whatever the others are: its rankings are all but identical.
_IDENTICAL = 0.01


class Contrast(NamedTuple):
    """Groups of camps against the others. Each field has an entry for each group."""

    share: Array
    overlap: Array  # the mean probability that a member belongs to the others
    votes: Array  # [group, pair]: the mean vote, from -1 to 1
    other_votes: Array


class Camps:
    """Each voter's probability of each camp, and each camp's totals.

    The `voters` rank only the `items` that `subsample` chose.
    """

    def __init__(self, items: Array, voters: Voters) -> None:
        self.items, self.voters = items, voters
        self.mixture = mixture = grow(voters)
        self.membership, log_probability = voters.posteriors(mixture)
        self.bic = mixture.bic(float(voters.shares @ log_probability), voters.size)
        mass = self.membership * voters.shares
        self.shares = np.maximum(mass.sum(axis=1), TINY)
        self.overlaps = mass @ self.membership.T
        self.votes = mass @ voters.votes.T
        # Camps that disagree on one pair at most are shades of one opinion, however distinct.
        self.neighbours = (self.votes[:, None] * self.votes < 0).sum(axis=2) <= 1

    def groups(self) -> Array:
        """[group, camp]: every choice of some camps, but not of all."""
        return np.array(list(product([False, True], repeat=len(self.shares))))[1:-1]

    def contrast(self, groups: Array, others: Array) -> Contrast:
        share = groups @ self.shares
        return Contrast(
            share,
            (groups @ self.overlaps * others).sum(axis=1) / share,
            groups @ self.votes / share[:, None],
            others @ self.votes / (others @ self.shares)[:, None],
        )

    def clusters(self, chosen: Array) -> list[Array]:
        """The chosen camps in groups of those that overlap or are neighbours, largest first."""
        smaller = np.minimum.outer(self.shares, self.shares)
        linked = self.neighbours | (self.overlaps >= CLEAR_OVERLAP * smaller)
        _, label = connected_components(linked & np.outer(chosen, chosen))
        found = [label == one for one in np.unique(label[chosen])]
        return sorted(found, key=lambda cluster: -self.shares[cluster].sum())


def dispersion(voters: Voters, membership: Array) -> float:
    """The probability that two members who both order a pair disagree on it."""
    counts = membership * voters.shares * voters.size
    net, cast = voters.votes @ counts, np.abs(voters.votes) @ counts
    # Nobody is paired with themself.
    couples = (cast**2).sum() - (counts * membership) @ voters.n_votes
    disagreeing = (cast**2 - net**2).sum() / 2
    return float(np.clip(disagreeing / couples, 0, 1)) if couples > 1e-9 else 0.0


def is_tight(own_dispersion: float, other_dispersion: float) -> bool:
    return own_dispersion <= max(min(_TIGHT, other_dispersion / 2), _IDENTICAL)
