"""The margin of victory: how many rankings a winner's lead rests on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from .._backend import (
    TOLERANCE,
    Cells,
    Rule,
    Sample,
    Units,
    best_first,
    distinct,
    is_whole,
    summarise,
)
from .._likelihood import Likelihood, maximise
from .._typing import Array, Rows
from .._validation import check_choice, check_rule, check_sample, column_names, item_labels
from ._aggregators import AGGREGATORS, Aggregator, Electorate
from ._breakdown import fewest_that_succeed
from ._connectivity import summary_groups, warn_if_disconnected
from ._strength import WEAK_PENALTY, check_size, round_scores

# Under strengths, this many of the winner's nearest rivals are looked at, and the removal is
# confirmed for the few that seem to need the fewest rankings.
_NEAR_RIVALS, _CONFIRMED_RIVALS = 20, 3


@dataclass(frozen=True)
class MarginResult:
    """What :func:`margin_of_victory` found.

    Parameters
    ----------
    winner : str or int
        The first item of the consensus: its name, or else its column number.
    rival : str or int
        The item that draws level with it, or passes it, once those rankings are removed.
    n_rankings : int
        The fewest rankings whose removal ends the winner's lead. 0 if it has none.

    Examples
    --------
    >>> margin_of_victory([[1, 2, 3]] * 7 + [[2, 1, 3]] * 4)
    MarginResult(winner=0, rival=1, n_rankings=3)
    """

    winner: Any
    rival: Any
    n_rankings: int


def margin_of_victory(
    X: Any, *, aggregator: str = "exact", unranked: str = "raise", sample_weight: Any = None
) -> MarginResult:
    """Count the fewest rankings whose removal ends the winner's lead.

    For the head-to-head winner it is the least margin, so no fewer rankings can unseat it by
    being added or removed, whoever casts them. The count is exact there, and for mean ranks. For
    strengths, and for Borda's ranking where unranked items are ignored, it is an upper bound:
    the most influential rankings are removed until a new fit confirms that the lead is gone.

    Parameters
    ----------
    X : {array-like, sparse array} of shape (n_rankings, n_items)
        Ranks. See :doc:`/rankings`.
    aggregator : {"exact", "borda", "strength"}, default="exact"
        What the lead is in: every head-to-head contest, mean rank, or strength. If no item beats
        every other, the first of Kemeny's median has a margin of 0.
    unranked : {"raise", "last", "ignore"}, default="raise"
        What an unranked item means. Battles need "ignore".
    sample_weight : array-like of shape (n_rankings,), default=None
        Whole numbers count rankings. Under any other weights, each row is one ranking.

    Returns
    -------
    MarginResult
        The winner, its closest rival, and the number of rankings.

    See Also
    --------
    breakdown : The copies of one ranking that it takes to move a consensus.

    Notes
    -----
    The margin is the number of rankings that must be removed before the winner no longer leads. It
    is exact for the median and for mean ranks. For strengths, the most influential rankings are
    removed until a new fit confirms that the lead is gone, so fewer might do.

    References
    ----------
    - L. Xia (2012). Computing the margin of victory for various voting rules. ACM Conference on
      Electronic Commerce.
    - J. Y. Huang, Y. Shen, D. Wei and T. Broderick (2025). Dropping just a handful of preferences
      can change top large language model rankings. arXiv:2508.11847.

    Examples
    --------
    >>> X = [[1, 2, 3]] * 7 + [[3, 1, 2]] * 3
    >>> margin_of_victory(X).n_rankings, margin_of_victory(X, aggregator="borda").n_rankings
    (4, 1)
    """
    rule = check_rule("kendall", unranked)
    check_choice(aggregator, "aggregator", AGGREGATORS)
    sample = check_sample(X, rule, sample_weight, allow_sparse=True)
    items, summary = item_labels(column_names(X), sample.n_items), sample.summarise(rule)
    warn_if_disconnected(summary_groups(summary), items)
    # A head-to-head winner comes first at any effort. Without one, the search has a say.
    for effort in 0.0, 1.0:
        winner = int(AGGREGATORS[aggregator].ranks(Electorate(sample, summary), effort).argmin())
        rival, n_rankings = lead_of(winner, sample, unranked, aggregator)
        if n_rankings or aggregator != "exact":
            break
    names = items.tolist()
    return MarginResult(names[winner], names[rival], n_rankings)


def lead_of(winner: int, sample: Sample, unranked: str, aggregator: str) -> tuple[int, int]:
    """The closest rival of an item, and the rankings that its lead rests on."""
    ballots = _CastRankings.of(sample, unranked, AGGREGATORS[aggregator])
    if aggregator == "strength":
        return _by_strength(winner, ballots, unranked)
    cells = Cells.of(ballots.rows, unranked)
    if aggregator == "exact":
        return _by_sums(winner, ballots, _leads_in_votes(winner, cells, unranked))
    leads = _leads_in_places(winner, cells, unranked)
    if unranked != "ignore" or (cells.sizes == cells.n_items).all():
        return _by_sums(winner, ballots, leads)

    def scores(weights: Array) -> Array:
        return summarise(Rule(unranked=unranked), ballots.rows, weights).borda_scores()

    return _by_refits(winner, ballots, scores, leads.over)


class _CastRankings(NamedTuple):
    """Rankings, and the voters who gave them."""

    rows: Rows
    units: Units

    @classmethod
    def of(cls, sample: Sample, unranked: str, aggregator: Aggregator) -> Self:
        rows = aggregator.compact(sample.X, unranked)
        units = Units.of(sample.weights, sample.n_rows)
        if not units.counted:
            return cls(rows, units)
        rows, counts, _ = distinct(rows, units.weights)
        return cls(rows, Units(counts, counted=True))

    @property
    def weights(self) -> Array:
        return self.units.weights

    def fewest_to_close(self, gap: float, lead: Array) -> int:
        """The fewest rankings whose `lead`, for a unit of weight, adds up to `gap`; or all."""
        gains = lead * self.units.importance
        order = best_first(gains)
        gains, copies = gains[order], self.units.voters[order]
        closed = np.cumsum(gains * copies)
        last = int(np.argmax(closed >= gap))
        if closed[last] < gap:
            return int(copies.sum())
        return int(copies[: last + 1].sum() - (closed[last] - gap) // gains[last])

    def without(self, n_rankings: int, lead: Array) -> Array:
        """The weights once that many rankings are gone, those of most `lead` first."""
        order, left = best_first(lead * self.units.importance), self.units.voters.copy()
        left[order] = np.clip(np.cumsum(left[order]) - n_rankings, 0, left[order])
        return left * self.units.importance


class _Leads(NamedTuple):
    """By how much each row puts the winner ahead of an item: `base`, plus its cell in `extra`."""

    base: Array
    extra: sparse.csc_array
    largest: float  # that any row gives over any item

    def over(self, rival: int) -> Array:
        return self.base + self.extra[:, [rival]].toarray().ravel()


def _leads_in_votes(winner: int, cells: Cells, unranked: str) -> _Leads:
    own = cells.row_sums(cells.ranks * (cells.items == winner))
    listed = cells.spread(own > 0)
    votes = np.sign(cells.ranks - cells.spread(own)).astype(float)
    if unranked == "ignore":
        return _Leads(np.zeros(len(own)), cells.with_values(votes * listed).tocsc(), 1)
    return _Leads(1.0 * (own > 0), cells.with_values(votes * listed - 1).tocsc(), 1)


def _leads_in_places(winner: int, cells: Cells, unranked: str) -> _Leads:
    points = cells.net_wins(unranked).astype(float)
    own = cells.row_sums(points * (cells.items == winner))
    return _Leads(own, cells.with_values(-points).tocsc(), 2 * (cells.n_items - 1))


def _by_sums(winner: int, ballots: _CastRankings, leads: _Leads) -> tuple[int, int]:
    """Exact, where the gap to each rival is a sum over the rankings."""
    weights = ballots.weights
    gaps = weights @ leads.base + weights @ leads.extra
    if not is_whole(weights):
        gaps -= TOLERANCE * leads.largest * weights.sum()
    gaps[winner] = np.inf
    closest = int(gaps.argmin())
    if gaps[closest] <= 0:
        return closest, 0
    fewest = ballots.fewest_to_close(gaps[closest], leads.over(closest))
    for rival in np.argsort(gaps, kind="stable")[1:-1].tolist():
        if ceil(gaps[rival] / leads.largest / ballots.units.importance.max()) >= fewest:
            break
        if (needed := ballots.fewest_to_close(gaps[rival], leads.over(rival))) < fewest:
            closest, fewest = rival, needed
    return closest, fewest


def _by_strength(winner: int, ballots: _CastRankings, unranked: str) -> tuple[int, int]:
    """A ranking's influence on a gap is its gradient, through the inverse of the information."""
    likelihood = Likelihood(ballots.rows, unranked)
    check_size(likelihood, "Margins", "Keep only the columns of the leading items.")
    scale = ballots.units.scaled().weights.sum() / ballots.weights.sum()
    fitted = maximise(likelihood, scale * ballots.weights, WEAK_PENALTY)[0]
    information = likelihood.information(fitted, likelihood.totals(scale * ballots.weights))
    inverse = scale * np.linalg.inv(information + WEAK_PENALTY * np.eye(len(fitted)))
    list_of_row, gradients, _ = likelihood.residuals(fitted)

    def scores(weights: Array) -> Array:
        weights = Units.of(weights, len(weights)).scaled().weights
        return round_scores(maximise(likelihood, weights, WEAK_PENALTY, start=fitted)[0])

    def influence(rival: int) -> Array:
        # A row that compares nothing has the list -1, and gets the 0 at the end.
        return np.append(gradients @ (inverse[winner] - inverse[rival]), 0)[list_of_row]

    return _by_refits(winner, ballots, scores, influence)


def _by_refits(
    winner: int,
    ballots: _CastRankings,
    scores: Callable[[Array], Array],
    influence: Callable[[int], Array],
) -> tuple[int, int]:
    """Remove rankings in order of `influence` until the `scores` under the rest have no lead."""

    def closest(weights: Array) -> tuple[int, Array]:
        found = scores(weights) if weights.any() else np.zeros(ballots.rows.shape[1])
        gaps = found[winner] - found
        gaps[winner] = np.inf
        return int(gaps.argmin()), gaps

    def lead_ends(lead: Array, n_rankings: int) -> bool:
        return bool(closest(ballots.without(n_rankings, lead))[1].min() <= 0)

    rival, gaps = closest(ballots.weights)
    if gaps[rival] <= 0:
        return rival, 0
    near = np.argsort(gaps, kind="stable")[: min(_NEAR_RIVALS, len(gaps) - 1)].tolist()
    near.sort(key=lambda rival: ballots.fewest_to_close(float(gaps[rival]), influence(rival)))
    fewest, left = ballots.units.count, None
    for lead in map(influence, near[:_CONFIRMED_RIVALS]):
        if needed := fewest_that_succeed(partial(lead_ends, lead), max(fewest - 1, 1), 1):
            fewest, left = needed, ballots.without(needed, lead)
    return rival if left is None else closest(left)[0], fewest
