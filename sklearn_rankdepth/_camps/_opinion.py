"""What a report says of camps and of a split of opinion, from one fit of a mixture."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._backend import Rule, Sample, ranks_of, summarise_bands
from .._likelihood import as_gains
from .._solvers import kemeny_of_gains
from .._typing import Array
from ._camps import Camps
from ._split import find_division
from ._subsample import map_restricted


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
        medians = [kemeny_of_gains(gains, 0.0).ranks for gains in as_gains(margins)]
    else:  # The mixture knows only some of the items, so the members order all by mean rank.
        unranked, likeliest = camps.voters.unranked, partial(_likeliest, camps, groups)
        labels = sample.map(partial(map_restricted, likeliest, camps.items, unranked))
        members = summarise_bands(sample, Rule(unranked=unranked), labels, range(len(groups) + 1))
        medians = [ranks_of(summary.borda_ordering()) for summary in members]
    return list(map(Side, (groups @ camps.shares).tolist(), medians))


def _likeliest(camps: Camps, groups: Array, rows: Array) -> Array:
    return (groups @ camps.mixture.membership(rows, camps.voters.unranked)).argmax(axis=0)
