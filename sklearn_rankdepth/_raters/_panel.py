"""How far each rater of a panel agrees with the others.

The others' opinion is a *standing* for each item: its chance of beating a random item, under
strengths fitted to their rankings. A rater's vote on a pair counts in proportion to the gap
between the two standings. The sum of those votes is linear in the ranks, so it costs no more
than sorting them, and its variance under random ranks is known exactly.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit

from .._backend import Units, add_up, as_sparse, compared_cells, divide, keep_cells, row_of_cells
from .._likelihood import Likelihood, Lists, maximise, sorted_lists
from .._typing import Array, Rows
from ._tasks import on_tasks

# A firmer prior than for a leaderboard: an item of which little is known should decide little.
_PENALTY = 1.0
_TOLERANCE = 1e-4
# An item's standing is taken against this many quantiles of all the items.
_OPPONENTS = 64
# Every rater gets a fit of their own if that is quick. Otherwise they are left out in folds.
_FEWEST_FOLDS, _MOST_FOLDS, _FOLD_ENTRIES = 10, 250, 2 * 10**6
# A top-k list is filled out with its unranked items, to measure its rater's taste, only up to this
# many items. Among more, a taste for single items averages out, and none is allowed for.
_MAX_TASTE_ITEMS = 50
# The cost of a fit for each row and each item, where an entry of a distinct list costs 1.
_ROW_COST, _ITEM_COST = 0.1, 5
# Rounding to these keeps the error of the search from passing for an opinion.
_STANDING_DECIMALS = 5
# A difference of sums of squares below this is rounding error.
_LEAST_SUM_OF_SQUARES = 1e-6


class Opinions(NamedTuple):
    """For each fold of raters, what the raters outside it think of each item."""

    fold: Array  # of each rater
    standing: Array  # of shape (n_folds, n_columns)
    variance: Array  # of each item's standing over all tasks


class RowSums(NamedTuple):
    """For each row, sums over the pairs that it compares."""

    agreement: Array  # of the gaps, each with the sign of the vote; a tie gives 0
    gaps: Array  # of their sizes, which is the greatest agreement possible
    squares: Array  # of their squares
    chance: Array  # the variance of `agreement` if the row's ranks were shuffled
    untied_chance: Array  # the same, had the row broken its ties


@dataclass(eq=False)
class RaterPanel:
    """Checked rankings, and the index of the rater of each.

    With `tasks`, which need ``unranked="ignore"``, an item has a standing on each task. So the
    standings belong to *columns*: the items on their tasks, or else just the items.
    """

    cells: sparse.csr_array
    unranked: str
    units: Units
    raters: Array
    n_raters: int
    tasks: Array | None = None

    def __post_init__(self) -> None:
        self._likelihood = self._column_likelihood = Likelihood(self.cells, self.unranked)
        self._columns, self._item_of_column = self.cells, np.arange(self.cells.shape[1])
        if self.tasks is not None:
            self._columns, self._item_of_column = on_tasks(self.cells, self.tasks)
            self._column_likelihood = Likelihood(self._columns, self.unranked)

    def by_rater(self, values: Array) -> Array:
        """Each rater's weighted total of a value for each row."""
        return np.bincount(self.raters, self.units.weights * values, self.n_raters)

    def variance_by_rater(self, variances: Array) -> Array:
        """The variance of `by_rater`, given that of each row's value."""
        return self.by_rater(variances * self.units.importance)

    def opinions(self, trusted: Array) -> Opinions:
        """The opinions of the `trusted` raters."""
        likelihood = self._likelihood
        work = self.by_rater(np.maximum(np.diff(self.cells.indptr) - 1, 0))
        weights = self.units.weights * _influence(work * trusted)[self.raters]
        start = maximise(likelihood, weights, _PENALTY, tolerance=_TOLERANCE)[0]
        folds = np.argsort(np.argsort(work, kind="stable")) % self._n_folds()
        standings, variances = [], []
        for fold in range(folds.max() + 1):
            others = weights * (folds != fold)[self.raters]
            scores = maximise(likelihood, others, _PENALTY, start, _TOLERANCE)[0]
            information = likelihood.information_diagonal(scores, likelihood.totals(others))
            standing, slope = _standings(scores)
            if self.tasks is not None:
                standing = _standings(self._scores_on_tasks(scores, others))[0]
            standings.append(standing)
            variances.append(slope**2 / (information + _PENALTY))
        return Opinions(folds, np.array(standings), np.array(variances))

    def _n_folds(self) -> int:
        fitted = self._column_likelihood
        cost = fitted.n_entries + int(_ROW_COST * fitted.n_rows) + _ITEM_COST * fitted.n_items
        return min(self.n_raters, max(_FEWEST_FOLDS, min(_FOLD_ENTRIES // cost, _MOST_FOLDS)))

    def _scores_on_tasks(self, overall: Array, weights: Array) -> Array:
        """Each starts from its item's `overall` score, and moves as far as the votes on its task
        warrant. So it is the overall score where there are none."""
        expected = overall[self._item_of_column]
        expected -= expected.mean()
        likelihood = self._column_likelihood
        return maximise(likelihood, weights, _PENALTY, expected, _TOLERANCE, prior_mean=expected)[0]

    def row_sums(self, opinions: Opinions) -> RowSums:
        """How each row compares with the opinion of the other raters."""
        sums = np.zeros((len(RowSums._fields), self.cells.shape[0]))
        for rows, lists in sorted_lists(self._columns, shortest=1):
            folds = opinions.fold[self.raters[rows]]
            sums[:, rows] = _row_sums(lists, opinions.standing, folds, self.unranked)
        return RowSums(*sums)

    def error_variance(self, opinions: Opinions) -> Array:
        """The variance that errors in the others' opinion add to each rater's agreement.

        An error in a standing counts once for each of the rater's net votes for that item.
        """
        n_items, weights = self.cells.shape[1], self.units.weights
        votes = sparse.csr_array((self.n_raters, n_items))
        against_all = np.zeros(self.n_raters)  # a top-k list gives k votes against every item
        for rows, lists in sorted_lists(self.cells, shortest=1):
            shift = _is_cut(lists, n_items, self.unranked) * lists.lengths
            net = (_net_votes(lists, n_items, self.unranked) + shift) * weights[rows]
            where = self.raters[rows][np.nonzero(lists.filled)[1]], lists.items[lists.filled]
            votes += add_up(net[lists.filled], where, votes.shape)
            against_all += np.bincount(self.raters[rows], shift * weights[rows], self.n_raters)
        raters = row_of_cells(votes)
        terms = votes.data * (votes.data - 2 * against_all[raters])
        terms *= opinions.variance[opinions.fold[raters], votes.indices]
        total = against_all**2 * opinions.variance.sum(axis=1)[opinions.fold]
        return np.maximum(total + np.bincount(raters, terms, self.n_raters), 0)

    def taste_variance(self, opinions: Opinions, slopes: Array) -> Array:
        """The variance that tastes as strong as this panel's add to each rater's agreement.

        A rater's votes follow the gaps at their own slope. Taste is what is left over for an
        item again and again, so it shows in the products of residuals from different rows.
        """
        cells = self._comparisons(opinions)
        if cells is None:
            return np.zeros(self.n_raters)
        rows, columns, net, gaps, opponents = cells
        raters, weights, n_items = self.raters[rows], self.units.weights[rows], self.cells.shape[1]
        keys, pair = np.unique(
            raters * n_items + self._item_of_column[columns], return_inverse=True
        )

        def squared_totals(values: Array) -> Array:
            totals = np.bincount(pair, weights * values)
            return np.bincount(keys // n_items, totals**2, self.n_raters)

        def products(values: Array) -> Array:
            own = self.units.squared_weights[rows] * values**2
            return squared_totals(values) - np.bincount(raters, own, self.n_raters)

        repeated, possible = products(net - slopes[raters] * gaps), products(opponents)
        if not (known := possible > _LEAST_SUM_OF_SQUARES).any():
            return np.zeros(self.n_raters)
        taste = np.average(repeated[known] / possible[known], weights=np.sqrt(possible[known]))
        return max(taste, 0) * squared_totals(gaps)

    def _comparisons(self, opinions: Opinions) -> list[Array] | None:
        """For each compared cell: its row, its column, its net votes, the sum of its gaps to the
        others in the row, and their number."""
        cells, n_items = self._columns, self.cells.shape[1]
        if self.unranked == "last" and n_items <= _MAX_TASTE_ITEMS:
            cells = compared_cells(cells, self.unranked)
        parts = []
        for rows, lists in sorted_lists(cells):
            used = lists.filled & ~_is_cut(lists, n_items, self.unranked)
            standing = opinions.standing[opinions.fold[self.raters[rows]], lists.items] * used
            gaps = lists.lengths * standing - standing.sum(axis=0)
            columns = (
                rows,
                lists.items,
                _net_votes(lists, n_items, "ignore"),
                gaps,
                lists.lengths - 1,
            )
            parts.append([np.broadcast_to(column, used.shape)[used] for column in columns])
        return [np.concatenate(column) for column in zip(*parts, strict=True)] or None


def make_panel(
    X: Rows, unranked: str, weights: Array | None, raters: Array, tasks: Array | None = None
) -> RaterPanel:
    """Under "ignore", an item that only one rater saw is left out: the others have no opinion."""
    cells, units = as_sparse(X), Units.of(weights, X.shape[0]).scaled()
    n_raters = int(raters.max()) + 1
    if tasks is not None:
        cells, unranked = compared_cells(X, unranked), "ignore"
    if unranked == "ignore":
        rows = row_of_cells(cells)
        compared = (units.weights > 0)[rows] & (np.diff(cells.indptr) > 1)[rows]
        where = cells.indices[compared], raters[rows[compared]]
        seen = add_up(np.ones(compared.sum(), dtype=bool), where, (cells.shape[1], n_raters))
        cells = keep_cells(cells, (np.diff(seen.indptr) > 1)[cells.indices])
    return RaterPanel(cells, unranked, units, raters, n_raters, tasks if cells.nnz else None)


def _influence(work: Array) -> Array:
    """A factor for each rater, such that none outweighs the third busiest (of four or fewer,
    the second). Otherwise one busy rater could make all the others look wrong."""
    busiest = np.sort(work[work > 0])[::-1]
    cap = busiest[min(2, (len(busiest) - 1) // 2)] if len(busiest) else 0.0
    return divide(np.minimum(work, cap), work)


def _standings(scores: Array) -> tuple[Array, Array]:
    """Each item's chance of beating a random item, less 1/2, and its slope in the score."""
    opponents = np.sort(scores)
    if len(scores) > _OPPONENTS:
        opponents = opponents[(2 * np.arange(_OPPONENTS) + 1) * len(scores) // (2 * _OPPONENTS)]
    chances = expit(scores[:, None] - opponents)
    return np.round(chances.mean(axis=1) - 0.5, _STANDING_DECIMALS), (chances * (1 - chances)).mean(
        axis=1
    )


def _is_cut(lists: Lists, n_items: int, unranked: str) -> Array:
    """Which lists leave out items that count as tied below them."""
    return (lists.lengths < n_items) & (unranked == "last")


def _net_votes(lists: Lists, n_items: int, unranked: str) -> Array:
    """For each listed item, the number of items below it, less the number above."""
    n_places = len(lists.items)
    unlisted = _is_cut(lists, n_items, unranked) * (n_items - lists.lengths)
    above = lists.start - (n_places - lists.lengths)
    return (n_places - lists.stop + unlisted - above) * lists.filled


def _row_sums(lists: Lists, standing: Array, folds: Array, unranked: str) -> RowSums:
    """All pairs count but those within a tie for last place, which orders nothing."""
    n_items, values = standing.shape[1], standing[folds, lists.items]
    cut = _is_cut(lists, n_items, unranked)
    tied_last = lists.in_last_group & ~lists.is_draw & ~cut
    listed = _moments(values, lists.filled)
    every = _moments(standing.T, True)[:, folds]
    compared = np.where(cut, every, listed)
    last = np.where(cut, every - listed, _moments(values, tied_last))

    net = _net_votes(lists, n_items, unranked)
    agreement = (net * values).sum(axis=0) - cut * lists.lengths * last[1]
    gaps = _sum_of_gaps(values, lists.filled) - _sum_of_gaps(values, tied_last)
    if cut.any():
        to_all = np.apply_along_axis(_gaps_to_all, 1, standing)[folds, lists.items]
        gaps = np.where(cut, (to_all * lists.filled).sum(axis=0) - gaps, gaps)
    size, squares = compared[0], _sum_of_squared_gaps(compared)
    spread = squares / np.maximum(size * (size - 1), 1)
    net_squares = (net.astype(float) ** 2).sum(axis=0) + cut * last[0] * lists.lengths**2.0
    untied_squares = (size**3 - size - last[0] ** 3 + last[0]) / 3
    squares = np.maximum(squares - _sum_of_squared_gaps(last), 0)
    return RowSums(agreement, gaps, squares, net_squares * spread, untied_squares * spread)


def _moments(values: Array, chosen: Array | bool) -> Array:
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
