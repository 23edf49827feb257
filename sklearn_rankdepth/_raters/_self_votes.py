"""Raters who are also items, and whether they put themselves higher than the others do."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import mannwhitneyu

from .._backend import Cells, as_dense, as_sparse, divide, holm, keep_cells, row_of_cells
from .._typing import Array, Rows


class SelfPreference(NamedTuple):
    """The share of its comparisons that an item wins, in its own rankings and in the others'."""

    item: int
    own_share: float
    others_share: float
    pvalue: float


def self_preferences(
    X: Rows, unranked: str, weights: Array, own_items: Array, alpha: float
) -> list[SelfPreference]:
    """Those that a rank-sum test finds, with Holm's correction. Each row counts once.

    `own_items` holds the column that each row's rater is, or -1.
    """
    cells = Cells.of(_in_full(X, unranked), "ignore")
    wins = (1 + divide(cells.net_wins("ignore"), cells.spread(cells.sizes - 1))) / 2
    rows, found = row_of_cells(cells.matrix), []
    counted = ((weights > 0) & (cells.sizes > 1))[rows]
    for item in np.unique(own_items[own_items >= 0]).tolist():
        votes = np.flatnonzero(counted & (cells.items == item))
        is_own = own_items[rows[votes]] == item
        own, others = wins[votes[is_own]], wins[votes[~is_own]]
        if len(own) and len(others) and np.ptp(wins[votes]):
            pvalue = float(mannwhitneyu(own, others, alternative="greater").pvalue)
            found.append(SelfPreference(item, float(own.mean()), float(others.mean()), pvalue))
    clear = holm(np.array([one.pvalue for one in found]), alpha)
    return [one for one, is_clear in zip(found, clear, strict=True) if is_clear]


def without_self_votes(X: Rows, unranked: str, own_items: Array) -> sparse.csr_array:
    """Ranks for ``unranked="ignore"``, in which no rater compares itself with anything."""
    cells = _in_full(X, unranked)
    return keep_cells(cells, cells.indices != own_items[row_of_cells(cells)])


def _in_full(X: Rows, unranked: str) -> sparse.csr_array:
    """The cells of all the items that each row compares, if its ranks count from 1."""
    if unranked == "ignore":
        return as_sparse(X)
    return as_sparse(np.nan_to_num(as_dense(X), nan=X.shape[1] + 1))
