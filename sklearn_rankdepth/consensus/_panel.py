"""How far each rater of a panel agrees with the others.

The others' opinion is a *standing* for each item: its chance of beating a random item, under
strengths fitted to their rankings. A rater's vote on a pair counts in proportion to the gap
between the two standings. The sum of those votes is linear in the ranks, so it costs no more
than sorting them, and its variance under random ranks is known exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from .._typing import Array, Rows
from ._lists import Lists, keep_cells, ranked_cells, row_of_cells, sorted_lists
from ._luce import Likelihood
from ._maximise import maximise
from ._sandwich import Votes

# A firmer prior than for a leaderboard: an item of which little is known should decide little.
_PENALTY = 1.0
_TOLERANCE = 1e-4
_OPPONENTS = 64
# Every rater gets a fit of their own if that is quick. Otherwise they are left out in folds.
_FEWEST_FOLDS, _MOST_FOLDS, _FOLD_ENTRIES = 10, 250, 2 * 10**6


class Opinion(NamedTuple):
    """What the others think of the items, for the raters of one fold."""

    rows: Array  # the rows of those raters
    standing: Array
    variance: Array  # of each standing


class RowSums(NamedTuple):
    """For each row, sums over the pairs that it compares."""

    agreement: Array  # of the gaps, each with the sign of the vote; a tie gives 0
    gaps: Array  # of their sizes, which is the greatest agreement possible
    squares: Array  # of their squares
    chance: Array  # the variance of `agreement` if the row's ranks were shuffled
    untied_chance: Array  # the same, had the row broken its ties


@dataclass(eq=False)
class Panel:
    """Checked rankings, and the index of the rater of each."""

    cells: sparse.csr_array
    unranked: str
    votes: Votes
    raters: Array
    n_raters: int

    def __post_init__(self) -> None:
        self._likelihood = Likelihood(self.cells, self.unranked)

    def by_rater(self, values: Array) -> Array:
        """Each rater's weighted total of a value for each row."""
        return np.bincount(self.raters, self.votes.weights * values, self.n_raters)

    def variance_by_rater(self, variances: Array) -> Array:
        """The variance of `by_rater`, given that of each row's value."""
        return self.by_rater(variances if self.votes.counted else variances * self.votes.weights)

    def opinions(self, trusted: Array) -> Iterator[Opinion]:
        """For each fold of raters, the opinion of the `trusted` raters outside it."""
        likelihood = self._likelihood
        work = self.by_rater(np.maximum(np.diff(self.cells.indptr) - 1, 0))
        weights = self.votes.weights * _influence(work * trusted)[self.raters]
        start = maximise(likelihood, weights, _PENALTY, tolerance=_TOLERANCE)[0]
        affordable = _FOLD_ENTRIES // (likelihood.n_entries + likelihood.n_rows // 10 + 1)
        n_folds = min(self.n_raters, int(np.clip(affordable, _FEWEST_FOLDS, _MOST_FOLDS)))
        fold_of_row = (np.argsort(np.argsort(work, kind="stable")) % n_folds)[self.raters]
        for fold in range(n_folds):
            others = np.where(fold_of_row == fold, 0.0, weights)
            scores = maximise(likelihood, others, _PENALTY, start, _TOLERANCE)[0]
            information = likelihood.information_diagonal(scores, likelihood.totals(others))
            levels = (np.arange(_OPPONENTS) + 0.5) / _OPPONENTS
            chances = expit(scores[:, None] - np.quantile(scores, levels))
            slope = (chances * (1 - chances)).mean(axis=1)
            # Rounding keeps the error of the search from passing for an opinion.
            standing = np.round(chances.mean(axis=1) - 0.5, 5)
            variance = slope**2 / (information + _PENALTY)
            yield Opinion(np.flatnonzero(fold_of_row == fold), standing, variance)

    def agreement(self, trusted: Array) -> tuple[RowSums, Array]:
        """Each row's sums, and for each rater the variance that the others' error adds."""
        sums = np.zeros((len(RowSums._fields), self.cells.shape[0]))
        from_others = np.zeros(self.n_raters)
        for opinion in self.opinions(trusted):
            cells = self.cells[opinion.rows]
            for rows, lists in sorted_lists(cells, shortest=1):
                sums[:, opinion.rows[rows]] = _row_sums(lists, opinion.standing, self.unranked)
            from_others += self._error_from_others(cells, opinion)
        return RowSums(*sums), from_others

    def _error_from_others(self, cells: sparse.csr_array, opinion: Opinion) -> Array:
        """An error in an item's standing counts once for each of a rater's net votes for it."""
        n_items, weights = cells.shape[1], self.votes.weights[opinion.rows]
        raters = self.raters[opinion.rows]
        votes = sparse.csr_array((self.n_raters, n_items))
        shift = np.zeros(self.n_raters)  # to be taken from the votes for every item
        for rows, lists in sorted_lists(cells, shortest=1):
            cut = _is_cut(lists, n_items, self.unranked)
            net = (net_votes(lists, n_items, self.unranked) + cut * lists.lengths) * weights[rows]
            where = raters[rows][np.nonzero(lists.filled)[1]], lists.items[lists.filled]
            votes += sparse.csr_array((net[lists.filled], where), shape=votes.shape)
            shift += np.bincount(raters[rows], cut * lists.lengths * weights[rows], self.n_raters)
        variance = opinion.variance
        spread = votes.power(2) @ variance - 2 * shift * (votes @ variance)
        return np.maximum(spread + shift**2 * variance.sum(), 0)


def make_panel(X: Rows, unranked: str, weights: Array | None, raters: Array) -> Panel:
    """Under "ignore", an item that only one rater saw is left out: the others have no opinion."""
    cells, votes = ranked_cells(X), Votes.of(weights, X.shape[0])
    n_raters = int(raters.max()) + 1
    if unranked == "ignore":
        rows = row_of_cells(cells)
        compared = (votes.weights > 0)[rows] & (np.diff(cells.indptr) > 1)[rows]
        seen = sparse.csr_array(
            (compared[compared], (cells.indices[compared], raters[rows[compared]])),
            shape=(cells.shape[1], n_raters),
        )
        cells = keep_cells(cells, (np.diff(seen.indptr) > 1)[cells.indices])
    return Panel(cells, unranked, votes, raters, n_raters)


def _influence(work: Array) -> Array:
    """A factor for each rater, such that none outweighs the third busiest (of four or fewer,
    the second). Otherwise one busy rater could make all the others look wrong."""
    busiest = np.sort(work[work > 0])[::-1]
    cap = busiest[min(2, (len(busiest) - 1) // 2)] if len(busiest) else 0.0
    return np.divide(np.minimum(work, cap), work, out=np.zeros(len(work)), where=work > 0)


def _is_cut(lists: Lists, n_items: int, unranked: str) -> Array:
    """Which lists leave out items that count as tied below them."""
    return (lists.lengths < n_items) & (unranked == "last")


def net_votes(lists: Lists, n_items: int, unranked: str) -> Array:
    """For each listed item, the number of items below it, less the number above."""
    n_places = len(lists.items)
    unlisted = _is_cut(lists, n_items, unranked) * (n_items - lists.lengths)
    above = lists.start - (n_places - lists.lengths)
    return (n_places - lists.stop + unlisted - above) * lists.filled


def _row_sums(lists: Lists, standing: Array, unranked: str) -> RowSums:
    """All pairs count but those within a tie for last place, which orders nothing."""
    n_items, values = len(standing), standing[lists.items]
    cut = _is_cut(lists, n_items, unranked)
    tied_last = lists.in_last_group & ~lists.is_draw & ~cut
    listed = _moments(values, lists.filled)
    every = np.array([n_items, standing.sum(), standing @ standing])[:, None]
    compared = np.where(cut, every, listed)
    last = np.where(cut, every - listed, _moments(values, tied_last))

    net = net_votes(lists, n_items, unranked)
    agreement = (net * values).sum(axis=0) - cut * lists.lengths * last[1]
    gaps = _sum_of_gaps(values, lists.filled) - _sum_of_gaps(values, tied_last)
    if cut.any():
        to_all = (_gaps_to_all(standing)[lists.items] * lists.filled).sum(axis=0)
        gaps = np.where(cut, to_all - gaps, gaps)
    size, squares = compared[0], _sum_of_squared_gaps(compared)
    spread = squares / np.maximum(size * (size - 1), 1)
    net_squares = (net.astype(float) ** 2).sum(axis=0) + cut * last[0] * lists.lengths**2.0
    untied_squares = (size**3 - size - last[0] ** 3 + last[0]) / 3
    squares = np.maximum(squares - _sum_of_squared_gaps(last), 0)
    return RowSums(agreement, gaps, squares, net_squares * spread, untied_squares * spread)


def _moments(values: Array, chosen: Array) -> Array:
    return np.array([(values**power * chosen).sum(axis=0) for power in (0, 1, 2)])


def _sum_of_squared_gaps(moments: Array) -> Array:
    return np.maximum(moments[0] * moments[2] - moments[1] ** 2, 0)


def _sum_of_gaps(values: Array, chosen: Array) -> Array:
    """For each list, the sum of the absolute differences over all pairs of chosen values."""
    ordered = np.sort(np.where(chosen, values, np.nan), axis=0)
    factors = 2 * np.arange(len(values))[:, None] - chosen.sum(axis=0) + 1
    return np.nansum(factors * ordered, axis=0)


def _gaps_to_all(values: Array) -> Array:
    """For each value, the sum of its absolute differences from all the others."""
    ordered = np.sort(values)
    n_below = np.searchsorted(ordered, values)
    below = np.concatenate([[0], ordered.cumsum()])[n_below]
    return (2 * n_below - len(values)) * values + ordered.sum() - 2 * below
