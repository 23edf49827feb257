"""The groups of rankings that stand clearly apart from the main population."""

from dataclasses import dataclass, replace
from math import comb
from typing import Any, NamedTuple

import numpy as np

from .._backend import Sample
from .._likelihood import Mixture
from .._typing import Array, Rows
from .._utils import ResultTable, Tabular
from ._camps import CLEAR_OVERLAP, Camps, Contrast, dispersion, is_tight
from ._pushed_item import PushedItem, find_pushed_item
from ._subsample import BEST_OTHER, map_restricted

# If no cluster has a majority, a second one of this share means there is no main population.
_RIVAL_SHARE = 0.15
# A group is called scattered from this dispersion, where random rankings have 0.5, or if it has
# fewer members than this.
_SCATTERED, _LEAST_MEMBERS = 0.4, 3
# People who read the scale backwards reverse this share of the others' margins. On this many items
# or more an honest party seldom does, so such a group may overlap the others this much.
_MIRRORED, _MIRROR_ITEMS, _MIRROR_OVERLAP = 0.98, 5, 0.35


@dataclass(frozen=True, eq=False, repr=False)
class Bloc(Tabular):
    """A group of rankings that ``trim="auto"`` set aside.

    Parameters
    ----------
    share : float
        Its share of the sample's weight.
    median : ndarray of shape (n_items,)
        Its own consensus: each item's rank, from 1.
    ordering : ndarray of shape (n_items,)
        That consensus as items, best first: their names, or else their column numbers.
    dispersion : float
        The probability that two members disagree on a pair of items that both order: 0 if
        their rankings are identical, and 0.5 if they are random.
    kind : {"bloc", "camp", "scattered", "promotes", "buries"}
        A "bloc" agrees far more closely than the main population does, and a "camp" shares an
        opinion less closely. "scattered" rankings share none, or are only one or two. The last
        two kinds rank as everyone does, but put `item` first or last.
    item : str, int or None
        The item that is promoted or buried, and None for the other kinds.

    Examples
    --------
    >>> from sklearn_rankdepth import DepthTrimmingMedian
    >>> X = [[1, 2, 3, 4]] * 40 + [[2, 1, 3, 4]] * 30 + [[4, 3, 1, 2]] * 30
    >>> (bloc,) = DepthTrimmingMedian(trim="auto").fit(X).blocs_
    >>> bloc.kind, bloc.share, bloc.ordering
    ('bloc', 0.3, array([2, 3, 1, 0]))
    """

    share: float
    median: Array
    ordering: Array
    dispersion: float
    kind: str
    item: str | int | None = None

    def _table(self) -> ResultTable:
        kind = self.kind if self.item is None else f"{self.kind} {self.item}"
        caption = f"Set aside ({kind}): {self.share:.1%} of the sample, with this order"
        rows = np.arange(len(self.ordering))
        return ResultTable(caption, {"item": self.ordering, "rank": rows + 1}, rows)


@dataclass(frozen=True, eq=False)
class BlocClassifier:
    """Tells each ranking's group. Fitted estimators pickle it.

    The groups are the clusters of camps, then the pushed items, and last the main population.
    """

    items: Array  # the columns that it looks at
    unranked: str
    mixture: Mixture
    clusters: Array  # [cluster, camp]: which camps of the mixture make up each cluster
    pushed: tuple[PushedItem, ...]
    witnesses: tuple["BlocClassifier", ...] = ()  # which must all set a ranking aside too

    @property
    def n_blocs(self) -> int:
        """The groups that are set aside, which is also the label of the main population."""
        return len(self.clusters) + len(self.pushed)

    @property
    def row_cost(self) -> int:
        n_camps = sum(len(one.mixture.shares) for one in (self, *self.witnesses))
        return (n_camps * len(self.items) ** 2) if self.n_blocs else 0

    def without_blocs(self) -> "BlocClassifier":
        return replace(self, clusters=self.clusters[:0], pushed=(), witnesses=())

    def select(self, sample: Sample) -> Any:
        """1 for each ranking of the main population, and 0 for the others."""
        return sample.map(self.labels, self.row_cost, "Scoring") == self.n_blocs

    def labels(self, X: Rows) -> Array:
        if not self.n_blocs:
            return np.zeros(X.shape[0], dtype=np.intp)
        return map_restricted(self.labels_of, self.items, self.unranked, X)

    def labels_of(self, rows: Array) -> Array:
        """The labels of rankings that are already restricted to `items`."""
        labels = np.full(len(rows), self.n_blocs)
        for label, pushed in reversed(list(enumerate(self.pushed, start=len(self.clusters)))):
            labels[pushed.pushed_by(rows)] = label
        if len(self.clusters):
            membership = self.clusters @ self.mixture.membership(rows, self.unranked)
            apart = membership.sum(axis=0) > 0.5
            labels[apart] = membership[:, apart].argmax(axis=0)
        for witness in self.witnesses:
            if len(apart := np.flatnonzero(labels < self.n_blocs)):
                labels[apart[witness.labels_of(rows[apart]) == witness.n_blocs]] = self.n_blocs
        return labels


class Character(NamedTuple):
    """What the subsample tells of a group."""

    dispersion: float
    kind: str
    column: int | None = None


def find_blocs(camps: Camps) -> BlocClassifier:
    """Set aside the camps that stand apart, and then the voters who push an item."""
    voters, items = camps.voters, camps.items
    apart = _camps_apart(camps)
    clusters = np.array(camps.clusters(apart), dtype=bool).reshape(-1, len(apart))
    kept, pushed = apart @ camps.membership <= 0.5, []
    while item := find_pushed_item(voters, kept, 0.5 - voters.shares[~kept].sum()):
        if items[item.item] == BEST_OTHER:
            break
        pushed.append(item)
        kept &= ~item.pushed_by(voters.rows)
    return BlocClassifier(items, voters.unranked, camps.mixture, clusters, tuple(pushed))


def _camps_apart(camps: Camps) -> Array:
    """Which camps to set aside: the group that stands apart most clearly, then the next.

    The weight that is in doubt between a group and the rest must be small beside the group, or
    it is no group. It must also be small beside the majority's lead, or it is no minority.
    """
    apart, groups = np.zeros(len(camps.shares), dtype=bool), camps.groups()
    groups = groups[~(groups @ camps.neighbours & ~groups).any(axis=1)]
    while len(groups := groups[(groups | apart) @ camps.shares < 0.5]):
        contrast = camps.contrast(groups, ~groups & ~apart)
        lead = 1 - 2 * ((groups | apart) @ camps.shares)
        doubt = contrast.overlap * contrast.share / np.minimum(contrast.share, lead)
        doubt /= np.where(_mirrors(contrast), _MIRROR_OVERLAP, CLEAR_OVERLAP)
        best = np.argmin(doubt)
        if doubt[best] >= 1:
            break
        apart |= groups[best]
        groups = groups[~(groups & apart).any(axis=1)]
    largest, *others = (camps.shares[cluster].sum() for cluster in camps.clusters(~apart))
    if largest < 0.5 and max(others, default=0) >= _RIVAL_SHARE:
        return np.zeros_like(apart)
    return apart


def _mirrors(groups: Contrast) -> Array:
    """Which groups reverse nearly all of the others' preferences."""
    margins = np.abs(groups.other_votes)
    reversed_margins = (margins * (groups.votes * groups.other_votes < 0)).sum(axis=1)
    enough_pairs = margins.shape[1] >= comb(_MIRROR_ITEMS, 2)
    return enough_pairs & (reversed_margins >= _MIRRORED * margins.sum(axis=1))


def characterise(classifier: BlocClassifier, camps: Camps) -> list[Character]:
    """The dispersion and the kind of each group that is set aside, by label."""
    voters = camps.voters
    members = classifier.labels_of(voters.rows) == np.arange(classifier.n_blocs + 1)[:, None]
    *dispersions, main = (dispersion(voters, group) for group in members)
    characters = []
    for group, own in zip(members[: len(classifier.clusters)], dispersions, strict=False):
        if own >= _SCATTERED or round(group @ voters.shares * voters.size) < _LEAST_MEMBERS:
            characters.append(Character(own, "scattered"))
        else:
            characters.append(Character(own, "bloc" if is_tight(own, main) else "camp"))
    for pushed, own in zip(classifier.pushed, dispersions[len(characters) :], strict=True):
        kind = "promotes" if pushed.to_top else "buries"
        characters.append(Character(own, kind, int(classifier.items[pushed.item])))
    return characters
