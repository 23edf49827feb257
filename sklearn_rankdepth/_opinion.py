"""What a report says of blocs, camps and a split of opinion, all from one fit of a mixture."""

from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ._backend import Rule, Sample, ranks_of, summarise_bands
from ._camps import BlocClassifier, Camps, find_division, map_restricted, subsample
from ._likelihood import as_gains
from ._median import DepthTrimmingMedian
from ._solvers import kemeny_of_gains
from ._typing import Array


class Camp(NamedTuple):
    """A component of the Mallows mixture."""

    share: float
    median: Array
    ordering: Array
    phi: float


class Side(NamedTuple):
    share: float
    median: Array
    ordering: Array


class Split(NamedTuple):
    """Two sides that oppose each other, the larger first."""

    sides: tuple[Side, ...]
    pair: tuple[int, int]  # two columns, of which the larger side prefers the first
    prefer_first: tuple[float, float]  # of each side's voters who order the two items
    bloc: bool  # whether the smaller side is a tight bloc


class Opinion(NamedTuple):
    robust: DepthTrimmingMedian  # fitted with trim="auto"
    camps: list[Camp]  # largest first
    split: Split | None
    n_used: int  # the voters in whom camps were looked for
    n_items_used: int


def study_opinion(X: Any, sample_weight: Any = None, **parameters: Any) -> Opinion:
    """Fit ``trim="auto"`` with the other `parameters`, and describe the camps that it found."""
    robust = DepthTrimmingMedian(trim="auto", **parameters).fit(X, sample_weight=sample_weight)
    classifier, sample = cast(BlocClassifier, robust._selector), robust._new(X, sample_weight)
    _, voters = subsample(sample, classifier.unranked)
    camps = Camps(voters, classifier.mixture)
    sides_of = partial(_sides, sample, camps, classifier.items, robust._items)

    each_alone = np.eye(len(camps.shares), dtype=bool)
    described = [
        Camp(*side, phi=float(phi))
        for side, phi in zip(sides_of(each_alone), classifier.mixture.phis, strict=True)
    ]
    split = None
    if (division := find_division(camps, classifier.items)) is not None:
        groups = np.array([~division.smaller, division.smaller])
        first, second = voters.rows[:, division.pair].T
        mass = groups @ camps.membership * voters.shares
        ahead, behind = mass @ (first < second), mass @ (second < first)
        split = Split(
            tuple(sides_of(groups)),
            tuple(classifier.items[list(division.pair)].tolist()),
            tuple((ahead / (ahead + behind)).tolist()),
            division.bloc,
        )
    described.sort(key=lambda camp: -camp.share)
    return Opinion(robust, described, split, round(voters.size), voters.n_items)


def _sides(sample: Sample, camps: Camps, items: Array, names: Array, groups: Array) -> list[Side]:
    """The share and the order of each group of camps."""
    if len(items) == sample.n_items:
        margins = camps.voters.margins(groups @ camps.membership * camps.voters.shares)
        orderings = [np.argsort(kemeny_of_gains(gains, 0.0).ranks) for gains in as_gains(margins)]
    else:  # The mixture knows only some of the items, so the members order all by mean rank.
        unranked, likeliest = camps.voters.unranked, partial(_likeliest, camps, groups)
        labels = sample.map(partial(map_restricted, likeliest, items, unranked))
        edges = list(np.arange(len(groups) + 1) - 0.5)
        bands = summarise_bands(sample, Rule(unranked=unranked), labels, edges)
        orderings = [band.borda_ordering() for band in bands]
    return [
        Side(float(share), ranks_of(ordering), names[ordering])
        for share, ordering in zip(groups @ camps.shares, orderings, strict=True)
    ]


def _likeliest(camps: Camps, groups: Array, rows: Array) -> Array:
    return (groups @ camps.mixture.membership(rows, camps.voters.unranked)).argmax(axis=0)
