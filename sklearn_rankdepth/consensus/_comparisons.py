"""Pairwise comparisons as data: Kendall depth needs nothing more."""

from typing import Any, Self

import numpy as np

from .._backend import PairSummary, Rule, Sample
from .._backend._exact import is_whole
from .._typing import Array
from .._validation import (
    as_rows,
    check_rankings,
    check_weights,
    column_names,
    is_missing,
    item_labels,
)
from ._median import MedianResult, check_effort, exact_median

MAX_ITEMS = 10_000
_RULE = Rule(unranked="ignore")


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
    bad = ~((matrix >= 0) & (np.abs(matrix + matrix.T - 1) < 1e-6))
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise ValueError(
            f"The pairwise matrix has {matrix[i, j]:g} at [{i}, {j}] and {matrix[j, i]:g} at "
            f"[{j}, {i}], but these must be shares that add up to 1. For counts of wins, pass "
            "counts / (counts + counts.T)."
        )
    return matrix, item_labels(names, len(matrix))


class PairwiseComparisons:
    """Kendall depth and median from comparisons of two items at a time.

    Each pair's share is estimated from its own records, and a pair never seen counts 1/2.
    Memory grows with the square of the number of items, not with the records.

    Parameters
    ----------
    records : array-like of shape (n_records, 2)
        A (winner, loser) pair of item names or ids in each row; columns with those two names
        may come in either order. Enter a draw as two records, one each way, of half the weight.
    items : array-like of shape (n_items,), optional
        The items, in the column order that rankings will use. By default, those that
        occur, sorted.
    sample_weight : array-like of shape (n_records,), optional
        How often each record occurred.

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

    def __init__(self, records: Any, *, items: Any = None, sample_weight: Any = None) -> None:
        self.items, codes = _encode(records, items)
        n_items = len(self.items)
        weights = check_weights(sample_weight, len(codes))
        cells = codes[:, 0] * n_items + codes[:, 1]
        wins = np.bincount(cells, weights, n_items**2).reshape(n_items, n_items).astype(float)
        self._summary = PairSummary(_RULE, wins, wins + wins.T, wins.sum(), is_whole(weights))

    @classmethod
    def from_matrix(cls, pairwise_matrix: Any) -> Self:
        """From shares: [i, j] prefers i to j, and NaN both ways marks a pair never seen.

        The columns of a data frame name the items.
        """
        self = cls.__new__(cls)
        matrix, self.items = check_pairwise_matrix(pairwise_matrix)
        self._summary = summary_of_matrix(matrix, _RULE)
        return self

    def pairwise_matrix(self) -> Array:
        """[i, j]: the share of the comparisons of i and j that i won."""
        return self._summary.matrix()

    def depth(self, X: Any) -> Array:
        """The depth of each row of ranks. Unranked (NaN) items are not compared."""
        return Sample(check_rankings(as_rows(X), _RULE, "X", self.items)).depth(self._summary)

    def median(self, *, effort: float = 1.0) -> MedianResult:
        """The deepest ranking. `effort` is as in :func:`median`."""
        return exact_median(self._summary, check_effort(effort), self.items)


def summary_of_matrix(matrix: Array, rule: Rule) -> PairSummary:
    """The summary of a distribution of strict rankings with this pairwise matrix."""
    wins = (1 + matrix - matrix.T) / 2
    np.fill_diagonal(wins, 0.0)
    return PairSummary(rule, wins, None, 1.0, counted=False)


def _encode(records: Any, items: Any) -> tuple[Array, Array]:
    """The items, and the records as pairs of column numbers."""
    cells = records if isinstance(records, np.ndarray) else np.asarray(records, dtype=object)
    if cells.ndim != 2 or cells.shape[1] != 2 or not len(cells):
        raise ValueError(
            f"records must be one or more (winner, loser) pairs; got shape {cells.shape}. "
            "For a matrix of shares, use PairwiseComparisons.from_matrix."
        )
    names = column_names(records)
    if names is not None and [str(name).lower() for name in names] == ["loser", "winner"]:
        cells = cells[:, ::-1]
    labels = cells.ravel().tolist()
    present = set(labels)
    for label in present:
        if is_missing(label):
            row = next(k for k, other in enumerate(labels) if other is label) // 2
            raise ValueError(f"Record {row} lacks its winner or its loser. Leave it out.")
    try:
        known = sorted(present) if items is None else list(items)
    except TypeError as error:
        raise ValueError("The records mix names and numbers. Use one kind of label.") from error
    column = {label: k for k, label in enumerate(known)}
    if len(column) < len(known):
        raise ValueError("items lists an item twice. List each once.")
    if len(known) > MAX_ITEMS:
        raise ValueError(f"There are {len(known):,} items; the limit is {MAX_ITEMS:,}.")
    codes = np.array([column.get(label, -1) for label in labels]).reshape(-1, 2)
    for bad, problem in (
        ((codes < 0).any(axis=1), "names an item that is not in `items`. Add it there"),
        (codes[:, 0] == codes[:, 1], "compares an item with itself. Leave it out"),
    ):
        if bad.any():
            raise ValueError(f"Record {bad.argmax()}, {cells[bad.argmax()].tolist()}, {problem}.")
    return np.array(known, dtype=object if isinstance(known[0], str) else None), codes
