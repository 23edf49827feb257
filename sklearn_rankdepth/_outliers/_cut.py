"""The cut of `contamination="auto"`.

It starts three scaled MADs below the median depth. Depth also falls with a ballot's length and
with its party, so the cut is then lowered until it flags nobody for either.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import comb
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.stats import norm, rankdata

from .._backend import (
    MANY_ITEMS,
    Cells,
    Levels,
    Rule,
    Sample,
    Summary,
    divide,
    order_codes,
    ordered_pairs,
    row_of_cells,
    select,
    snap,
    weighted_mean,
    weighted_median,
)
from .._typing import Array, Rows

# Where most rankings agree the MAD is near zero, so the margin has a floor: three swaps of
# neighbours, but less with so few items that three swaps is most of the way.
_MADS = 3 / norm.ppf(0.75)
_FLOOR_SWAPS = 3
_LARGEST_FLOOR = 0.35

# Rankings of similar length have a cut of their own if there are this many of them, unless
# their median depth is outlying and no better than this, which is little more than chance.
_VOTERS_OF_A_LENGTH = 10
_NEAR_CHANCE = 0.55

# A party: flagged voters with one first choice, at least this share of all voters.
_SMALLEST_PARTY = 0.01
# Up to this share it stays flagged if a valley sets it apart: if somewhere between it and the
# median voter the density of depths falls below this fraction of that at the party.
_LARGEST_BLOC = 0.1
_VALLEY = 0.6
# Up to this larger share, the flagged voters stay flagged if the valley is all but empty, or if
# they lie this many margins below the median. In elections, voters mix the parties too much.
_LARGEST_REMOTE_BLOC = 1 / 6
_GAP = 0.1
_REMOTE_MARGINS = 3
# A camp: more flagged voters than the largest bloc and the ordinary tail together, who agree
# with each other on this share of the pairs that they order.
_SMALLEST_CAMP = 0.12
_VOTERS_OF_A_CAMP = 5
_CAMP_AGREEMENT = 0.6

# Depths are tallied on a grid of this many steps.
_STEPS = 2**20


class OutlierCut(NamedTuple):
    depth: float
    lowered_for: tuple[str, ...]  # "length", "party", both or neither


@dataclass
class _Tally:
    """The weight at each depth, rounded up to a fine grid, in each of some groups."""

    group: Array
    depth: Array
    weight: Array

    @classmethod
    def of(cls, sample: Sample, group: Any, depth: Any) -> Self:
        levels = sample.fold(_tally_block, group, depth)
        groups, steps = np.divmod(levels.values, _STEPS + 1)
        return cls(groups, steps / _STEPS, levels.sums[0])

    def where(self, mask: Array) -> Self:
        return type(self)(self.group[mask], self.depth[mask], self.weight[mask])

    def median(self) -> float:
        return self._median_of(self.depth)

    def cut(self, floor: float) -> float:
        """Three MADs below the median, with room for the rounding."""
        median = self.median()
        spread = _MADS * self._median_of(np.abs(self.depth - median))
        return median - max(spread, floor) - 1 / _STEPS

    def _median_of(self, values: Array) -> float:
        return float(np.quantile(values, 0.5, weights=self.weight, method="inverted_cdf"))


def automatic_cut(sample: Sample, summary: Summary) -> OutlierCut:
    """The least depth of an inlier."""
    search = _Search(sample, summary)
    cut, reasons = search.plain_cut, []
    if (lower := search.below_ordinary_lengths(cut)) < cut:
        cut = lower
        reasons.append("length")
    # Two items have only two rankings, and scikit-learn's contract for detectors requires that
    # the rarer one be flagged.
    if summary.n_items > 2 and (lower := search.below_parties(cut)) < cut:
        cut = lower
        reasons.append("party")
    return OutlierCut(cut, tuple(reasons))


class _Search:
    """The steps of the search. Each reads the sample through folds, so that it may be on Dask."""

    def __init__(self, sample: Sample, summary: Summary) -> None:
        self.sample, self.summary, self.rule = sample, summary, summary.rule
        self.depth = sample.keep(sample.depth(summary))
        self.swap = self.rule.metric.swap_distance(summary.n_items)
        self.floor = min(_FLOOR_SWAPS * self.swap, _LARGEST_FLOOR)
        self.median, self.plain_cut = _median_and_cut(sample, self.depth, self.floor)
        self.one_voter = 1.0 if summary.whole else summary.weight / sample.n_rows
        self.ignoring_ties = Rule(unranked=self.rule.unranked, ties="ignore")

    def below_ordinary_lengths(self, cut: float) -> float:
        """Lower the cut to spare each ranking that is ordinary among those of its length."""
        sample = self.sample
        if self._share_below(cut) == 0:
            return cut
        length = sample.keep(sample.map(partial(ordered_pairs, unranked=self.rule.unranked)))
        shortest, longest = _least(sample, length), -_least(sample, -length)
        complete = shortest == comb(self.summary.n_items, 2)
        if complete or (shortest == longest and not self.rule.skips_pairs):
            return cut
        ordinary = _ordinary(sample, self._agreement(), length, self.one_voter)
        least = _least(sample, np.where(ordinary, self.depth, np.inf))
        return min(cut, float(snap(least - 2e-12)))

    def _agreement(self) -> Any:
        """Each ranking's agreement with the sample, on a scale where ties cost nothing."""
        sample, summary = self.sample, self.summary
        if self.rule.ties == "ignore" or self.rule.locality < 1:
            return self.depth
        if summary.n_items >= MANY_ITEMS and self.rule.unranked != "ignore":
            # With so many items, depth without ties would cost far more than the fit itself.
            return sample.keep(sample.map(partial(_correlation, rankdata(summary.borda_scores()))))
        return sample.keep(sample.depth(summary.kendall.with_rule(ties="ignore")))

    def below_parties(self, cut: float) -> float:
        """Lower the cut, as long as a party or a camp lies below it, to their own cut."""
        if self._share_below(cut) < _SMALLEST_PARTY:
            return cut
        tally = _Tally.of(self.sample, self.sample.map(first_choice) + 1, self.depth)
        while spared := self._to_spare(tally, cut):
            cut = min(voters.cut(self.floor) for voters in spared)
        return cut

    def _to_spare(self, everyone: _Tally, cut: float) -> list[_Tally]:
        """The parties below the cut, or else all voters below it if they are a camp."""
        flagged = everyone.where(everyone.depth < cut)
        share = self._share(flagged)
        if share < _SMALLEST_PARTY:
            return []
        if _LARGEST_BLOC < share <= _LARGEST_REMOTE_BLOC and self._is_remote(flagged, everyone):
            return []
        parties = self._parties(flagged)
        if share > _SMALLEST_CAMP:
            return [flagged] if not parties and self._is_camp(flagged, cut) else parties
        return [
            party
            for party in parties
            if self._share(party) > _LARGEST_BLOC or self._valley(party, everyone) >= _VALLEY
        ]

    def _parties(self, flagged: _Tally) -> list[_Tally]:
        """Flagged voters who share a first choice far more often than random voters would."""
        by_item = np.bincount(flagged.group, flagged.weight, self.summary.n_items + 1)[1:]
        background = np.median(by_item)
        chance = 3 * np.sqrt((by_item + background) * self.one_voter)
        many = by_item - background >= np.maximum(chance, _SMALLEST_PARTY * self.summary.weight)
        return [flagged.where(flagged.group == item + 1) for item in np.flatnonzero(many)]

    def _is_remote(self, voters: _Tally, everyone: _Tally) -> bool:
        far = self.median - voters.median() >= _REMOTE_MARGINS * (self.median - self.plain_cut)
        return far or self._valley(voters, everyone) < _GAP

    def _valley(self, voters: _Tally, everyone: _Tally) -> float:
        """The least density of depths between some voters and the median, relative to theirs."""
        # Less than a swap either way could find a gap where no ranking can be.
        reach = max((self.median - self.plain_cut) / 3, self.swap)
        density = [
            everyone.weight @ (np.abs(everyone.depth - depth) <= reach)
            for depth in np.linspace(voters.median(), self.median, 30)
        ]
        return float(min(density) / density[0])

    def _is_camp(self, flagged: _Tally, cut: float) -> bool:
        """Whether the flagged voters are more than a few, and agree with each other."""
        if flagged.weight.sum() < _VOTERS_OF_A_CAMP * self.one_voter:
            return False
        weights = 1.0 if self.sample.weights is None else self.sample.weights / self.one_voter
        camp = replace(self.sample, weights=(self.depth < cut) * weights)
        own = camp.summarise(self.ignoring_ties)
        agreement = camp.score(own, partial(own.depth, leave_out=int(own.whole)))
        return weighted_mean(camp, agreement) >= _CAMP_AGREEMENT

    def _share(self, voters: _Tally) -> float:
        return float(voters.weight.sum() / self.summary.weight)

    def _share_below(self, cut: float) -> float:
        return weighted_mean(self.sample, self.depth < cut)


def _ordinary(sample: Sample, agreement: Any, length: Any, one_voter: float) -> Any:
    """Which rankings are no outliers, either among all or among those of about their length.

    A ranking's length is the number of pairs that it orders.
    """
    median, common_cut = _median_and_cut(sample, agreement, 0.0)
    band = np.floor(2 * np.log2(length + 1))  # each is 1.4 times as long as the last
    floor = np.minimum(_FLOOR_SWAPS / np.maximum(length, 1), _LARGEST_FLOOR) + 2e-12
    ordinary = (agreement >= common_cut) | (agreement >= median - floor)

    tally = _Tally.of(sample, band, agreement)
    voters = np.bincount(tally.group, tally.weight) / one_voter
    for k in np.flatnonzero(voters):
        own = tally.where(tally.group == k)
        if voters[k] >= _VOTERS_OF_A_LENGTH and own.median() >= min(common_cut, _NEAR_CHANCE):
            ordinary = ordinary | ((band == k) & (agreement >= own.cut(0.0)))
        elif voters[k] < _VOTERS_OF_A_LENGTH and k != voters.argmax():
            # Too few to show what is usual for them: they may go half the way to chance.
            ordinary = ordinary | ((band == k) & (agreement >= (median + 0.5) / 2))
    return ordinary


def _correlation(merit: Array, X: Rows) -> Array:
    """Spearman's correlation of each row with `merit`, where higher is better.

    It is scaled from 0 for the worst to 1 for the best ranking that has the row's pattern of
    ties, and is 1/2 for a row that ties everything.
    """
    cells = Cells.of(X, "last")
    ties, ranks = cells.tie_sizes(), cells.ranks.astype(np.int64)
    # Twice the places by which an item is ahead of the unranked ones.
    lead = cells.n_items + cells.spread(cells.sizes) - 2 * ranks + ties
    extremes = []
    for ordered in np.sort(merit), np.sort(merit)[::-1]:
        through = np.append(0, np.cumsum(ordered))
        extremes.append(cells.row_sums(lead * (through[ranks] - through[ranks - ties]) / ties))
    worst, best = extremes
    found = cells.row_sums(lead * merit[cells.items])
    return np.clip(snap(divide(found - worst, best - worst, 0.5)), 0, 1)


def first_choice(X: Rows) -> Array:
    """The item that each row puts first, or -1 if no single item is first."""
    if not sparse.issparse(X):
        codes = order_codes(X)
        at_top = codes == codes.min(axis=0)
        return np.where(at_top.sum(axis=0) == 1, at_top.argmax(axis=0), -1)
    lengths = np.diff(X.indptr)
    row, best = row_of_cells(X), np.zeros(X.shape[0], dtype=X.dtype)
    best[lengths > 0] = np.minimum.reduceat(X.data, X.indptr[:-1][lengths > 0])
    at_top = X.data == best[row]
    choice = np.full(X.shape[0], -1)
    choice[row[at_top]] = X.indices[at_top]
    return np.where(np.bincount(row[at_top], minlength=X.shape[0]) == 1, choice, -1)


def _median_and_cut(sample: Sample, depth: Any, floor: float) -> tuple[float, float]:
    median = weighted_median(sample, depth)
    spread = _MADS * weighted_median(sample, abs(depth - median))
    # A depth exactly at the margin is an inlier, whichever way the subtraction rounds.
    return median, float(snap(median - max(spread, floor) - 2e-12))


def _tally_block(_: Rows, weights: Array | None, group: Array, depth: Array) -> Levels:
    rows, mass = select(weights, np.ones(len(depth), dtype=bool))
    steps = np.ceil(depth[rows] * _STEPS).astype(np.int64)
    return Levels.of(group[rows].astype(np.int64) * (_STEPS + 1) + steps, [mass])


def _least(sample: Sample, values: Any) -> float:
    """The least value among the rows that have weight."""
    return sample.fold(_least_in_block, values).value


@dataclass
class _Least:
    value: float

    def merge(self, other: Self) -> Self:
        return self if self.value <= other.value else other


def _least_in_block(_: Rows, weights: Array | None, values: Array) -> _Least:
    return _Least(float(values.min(initial=np.inf, where=True if weights is None else weights > 0)))
