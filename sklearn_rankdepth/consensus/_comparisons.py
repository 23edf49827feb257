"""Pairwise comparisons as data: Kendall depth needs nothing more."""

from collections import defaultdict
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._backend import PairSummary, Rule, Sample, Units, is_whole
from .._typing import Array, Floats
from .._validation import (
    as_rows,
    check_rankings,
    check_weights,
    column_names,
    is_missing,
    item_labels,
)
from ._connectivity import groups_of_pairs, warn_if_disconnected
from ._median import MedianResult, check_effort, exact_median
from ._strength import WEAK_PENALTY, StrengthResult, find_strengths

# Two tables of all pairs of this many items take 1.6 GB.
MAX_ITEMS = 10_000
_RULE = Rule(unranked="ignore")
# Shares that were stored in single precision add up to 1 within this.
_ROUNDING = 1e-6


def check_pairwise_matrix(pairwise_matrix: Any) -> tuple[Array, Array]:
    """The matrix with 1/2 on its diagonal and for unseen (NaN) pairs, and its item labels."""
    try:
        matrix = np.array(pairwise_matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError("A pairwise matrix must be a square array of numbers.") from error
    if matrix.ndim != 2 or not 2 <= len(matrix) == matrix.shape[1]:
        raise ValueError(
            f"A pairwise matrix must be square, with two items or more; got shape {matrix.shape}. "
            "To get one from rankings, use RankingDepth().fit(X).pairwise_matrix_."
        )
    names = column_names(pairwise_matrix)
    row_names = list(getattr(pairwise_matrix, "index", [])) if names is not None else []
    if names is not None and set(row_names) == set(names) and row_names != list(names):
        raise ValueError("The rows of the pairwise matrix are not in the order of its columns.")
    np.fill_diagonal(matrix, 0.5)
    matrix[np.isnan(matrix) & np.isnan(matrix.T)] = 0.5
    bad = ~((matrix >= 0) & (np.abs(matrix + matrix.T - 1) < _ROUNDING))
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise ValueError(
            f"The pairwise matrix has {matrix[i, j]:g} at [{i}, {j}] and {matrix[j, i]:g} at "
            f"[{j}, {i}], but these must be shares that add up to 1. For counts of wins, pass "
            "counts / (counts + counts.T)."
        )
    return matrix, item_labels(names, len(matrix))


class PairwiseComparisons:
    """Depth, median and strengths from comparisons of two items at a time.

    For `depth` and `median`, each pair's share is estimated from its own records, and a pair
    never seen counts 1/2. So one game between two items counts as much as a hundred between
    two others. For a leaderboard use `strengths`, which weighs each pair by its games.
    Memory grows with the square of the number of items, not with the records.

    Parameters
    ----------
    records : array-like of shape (n_records, 2)
        A (winner, loser) pair of item names or ids in each row; columns with those two names
        may come in either order.
    items : array-like of shape (n_items,), default=None
        The items, in the column order that rankings will use. By default, those that
        occur, sorted.
    sample_weight : array-like of shape (n_records,), default=None
        How often each record occurred.
    draws : array-like of bool of shape (n_records,), default=None
        True where a record was a draw, which counts as half a win for each of its items.

    Attributes
    ----------
    items : ndarray of shape (n_items,)
        The items in column order.

    Examples
    --------
    >>> games = PairwiseComparisons([("Ash", "Elm"), ("Elm", "Oak"), ("Ash", "Oak")])
    >>> games.median().ordering.tolist()
    ['Ash', 'Elm', 'Oak']
    >>> games.depth([[1, 2, 3], [3, 2, 1]])
    array([1., 0.])
    """

    # The groups of items that met, if a matrix gave them; records keep them in the summary.
    _groups: Array | None = None

    def __init__(
        self, records: Any, *, items: Any = None, sample_weight: Any = None, draws: Any = None
    ) -> None:
        self.items, codes = _encode(records, items)
        n_items = len(self.items)
        weights = check_weights(sample_weight, len(codes))
        cells = codes[:, 0] * n_items + codes[:, 1]
        games = wins = np.bincount(cells, weights, n_items**2).reshape(n_items, -1).astype(float)
        if draws is not None:
            decided = ~_check_draws(draws, len(codes)) * (1.0 if weights is None else weights)
            wins = np.bincount(cells, decided, n_items**2).reshape(n_items, -1)
        self._summary = PairSummary(_RULE, wins, games + games.T, games.sum(), is_whole(weights))

    @classmethod
    def from_matrix(cls, pairwise_matrix: Any) -> Self:
        """Start from the share of each pair's comparisons that each item won.

        Parameters
        ----------
        pairwise_matrix : array-like of shape (n_items, n_items)
            [i, j] is the share that prefers i to j. NaN both ways marks a pair never seen.
            The columns of a data frame name the items.

        Returns
        -------
        PairwiseComparisons
            Comparisons with those shares. They have no `strengths`, which need counts.
        """
        self = cls.__new__(cls)
        matrix, self.items = check_pairwise_matrix(pairwise_matrix)
        self._summary = summary_of_matrix(matrix, _RULE)
        self._groups = _linked(~np.isnan(np.asarray(pairwise_matrix, dtype=float)))
        return self

    def pairwise_matrix(self) -> Floats:
        """Give the share of each pair's comparisons that each item won.

        Returns
        -------
        ndarray of shape (n_items, n_items)
            [i, j] is the share that i won against j, with a draw as half.
        """
        return self._summary.matrix()

    def depth(self, X: Any) -> Floats:
        """Give the Kendall depth of rankings among the comparisons.

        Parameters
        ----------
        X : array-like of shape (n_rankings, n_items)
            Ranks. Unranked (NaN) items are not compared.

        Returns
        -------
        ndarray of shape (n_rankings,)
            The depths, in [0, 1].
        """
        return Sample(check_rankings(as_rows(X), _RULE, "X", self.items)).depth(self._summary)

    def median(self, *, effort: float = 1.0) -> MedianResult:
        """Find the deepest ranking.

        Parameters
        ----------
        effort : float, default=1.0
            Scales the limit on work, as in :func:`median`.

        Returns
        -------
        MedianResult
            The ranking, and whether it is proven and unique.

        Warns
        -----
        DisconnectedItemsWarning
            If no chain of comparisons links some of the items.
        """
        effort = check_effort(effort)
        groups = _linked(self._summary.seen > 0) if self._groups is None else self._groups
        warn_if_disconnected(groups, self.items)
        return exact_median(self._summary, effort, self.items)

    def strengths(
        self,
        *,
        baseline: Any = None,
        penalty: float = WEAK_PENALTY,
        confidence_level: float | None = 0.95,
    ) -> StrengthResult:
        """Score the items by their Bradley-Terry strength, as :func:`strengths` does.

        Parameters
        ----------
        baseline : str or int, default=None
            The item to which the scores and their intervals are gaps.
        penalty : float, default=0.1
            The precision of a normal prior on the scores, which keeps an unbeaten or winless
            item finite.
        confidence_level : float or None, default=0.95
            The level of the intervals, which take the games as independent. None leaves
            them out.

        Returns
        -------
        StrengthResult
            The order, the scores and their intervals.

        References
        ----------
        - Bradley and Terry (1952). Rank analysis of incomplete block designs: I. The method
          of paired comparisons. Biometrika 39.
        """
        if self._summary.compared is None:
            raise ValueError(
                "Strengths need the number of games of each pair, which a matrix of shares "
                "lacks. Give PairwiseComparisons the records, with counts as sample_weight."
            )
        battles, counts = _battles(self._summary)
        units = Units(counts, counted=True)
        return find_strengths(
            battles, units, "ignore", self.items, penalty, confidence_level, baseline=baseline
        )


def _linked(met: Array) -> Array:
    first, second = np.nonzero(met)
    return groups_of_pairs(first, second, len(met))


def _battles(summary: PairSummary) -> tuple[sparse.csr_array, Array]:
    """A row of ranks for each outcome of each pair that occurred, and how often it did."""
    first, second = np.nonzero(np.triu(summary.seen, 1))
    won, lost = summary.wins[first, second], summary.wins[second, first]
    counts = np.concatenate([won, lost, summary.seen[first, second] - won - lost])
    occurred = counts > summary.slack
    ranks = np.repeat([[1, 2], [2, 1], [1, 1]], len(first), axis=0)[occurred]
    items = np.tile(np.column_stack([first, second]), (3, 1))[occurred]
    cells = ranks.ravel(), items.ravel(), 2 * np.arange(len(ranks) + 1)
    return sparse.csr_array(cells, shape=(len(ranks), summary.n_items)), counts[occurred]


def _check_draws(draws: Any, n_records: int) -> Array:
    flags = np.asarray(draws)
    if flags.shape != (n_records,) or not all(
        isinstance(flag, int | float | np.bool_) and flag in (0, 1) for flag in set(flags.tolist())
    ):
        raise ValueError(
            f"draws must be True or False for each of the {n_records:,} records, such as "
            "frame['outcome'] == 'tie'."
        )
    return flags.astype(bool)


def summary_of_matrix(matrix: Array, rule: Rule) -> PairSummary:
    """The summary of a distribution of strict rankings with this pairwise matrix."""
    wins = (1 + matrix - matrix.T) / 2
    np.fill_diagonal(wins, 0.0)
    return PairSummary(rule, wins, None, 1.0, counted=False)


def _encode(records: Any, items: Any) -> tuple[Array, Array]:
    """The items, and the records as pairs of column numbers."""
    cells = _winners_and_losers(records)
    labels = cells.ravel().tolist()
    known = _known_items(labels, items)
    column = defaultdict(lambda: -1, {label: k for k, label in enumerate(known)})
    codes = np.fromiter(map(column.__getitem__, labels), np.intp, len(labels)).reshape(-1, 2)
    for bad, problem in (
        (codes.min(axis=1) < 0, "names an item that is not in `items`. Add it there"),
        (codes[:, 0] == codes[:, 1], "compares an item with itself. Leave it out"),
    ):
        if bad.any():
            raise ValueError(f"Record {bad.argmax()}, {cells[bad.argmax()].tolist()}, {problem}.")
    return np.array(known, dtype=object if isinstance(known[0], str) else None), codes


def _winners_and_losers(records: Any) -> Array:
    cells = records if isinstance(records, np.ndarray) else np.asarray(records, dtype=object)
    if cells.ndim != 2 or cells.shape[1] != 2 or not len(cells):
        raise ValueError(
            f"records must be one or more (winner, loser) pairs; got shape {cells.shape}. "
            "For a matrix of shares, use PairwiseComparisons.from_matrix."
        )
    names = column_names(records)
    if names is not None and [str(name).lower() for name in names] == ["loser", "winner"]:
        return cells[:, ::-1]
    return cells


def _known_items(labels: list[Any], items: Any) -> list[Any]:
    """The items that the user listed, or else the sorted labels of the records."""
    present = set(labels)
    if any(map(is_missing, present)):
        row = next(k for k, label in enumerate(labels) if is_missing(label)) // 2
        raise ValueError(f"Record {row} lacks its winner or its loser. Leave it out.")
    try:
        known = sorted(present) if items is None else list(items)
    except TypeError as error:
        raise ValueError("The records mix names and numbers. Use one kind of label.") from error
    if len(set(known)) < len(known):
        raise ValueError("items lists an item twice. List each once.")
    if len(known) > MAX_ITEMS:
        raise ValueError(
            f"There are {len(known):,} items; the limit is {MAX_ITEMS:,}. For more, pass the "
            "battles to consensus.strengths as a sparse array of ranks."
        )
    return known
