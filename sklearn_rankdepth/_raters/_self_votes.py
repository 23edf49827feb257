"""Raters who are also items, and whether they put themselves higher than the others do."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import mannwhitneyu

from .._backend import Cells, compared_cells, divide, holm, keep_cells, row_of_cells
from .._typing import Array, Rows


class SelfPreference(NamedTuple):
    """The share of its comparisons that an item wins, in its own rankings and in the others'."""

    item: int
    own_share: float
    others_share: float
    pvalue: float


def self_preferences(
    X: Rows, unranked: str, weights: Array, own_items: Array, alpha: float
) -> tuple[list[SelfPreference], sparse.csr_array]:
    """Those that a rank-sum test finds, with Holm's correction, and the ranks with no self-votes.

    `own_items` holds the column that each row's rater is, or -1. Each row counts once. The others'
    votes on themselves are left out of the test, since those count against everyone else. The
    ranks are for ``unranked="ignore"``.
    """
    cells = compared_cells(X, unranked)
    fair = keep_cells(cells, cells.indices != own_items[row_of_cells(cells)])
    rows, items, wins = _shares_won(cells, weights)
    _, fair_items, fair_wins = _shares_won(fair, weights)
    found, is_own = [], own_items[rows] == items
    for item in np.unique(items[is_own]).tolist():
        own = wins[is_own & (items == item)]
        others = fair_wins[fair_items == item]
        if len(others) and np.ptp(np.append(own, others)):
            pvalue = float(mannwhitneyu(own, others, alternative="greater").pvalue)
            found.append(SelfPreference(item, float(own.mean()), float(others.mean()), pvalue))
    clear = holm(np.array([one.pvalue for one in found]), alpha)
    return [one for one, is_clear in zip(found, clear, strict=True) if is_clear], fair


def _shares_won(ranks: sparse.csr_array, weights: Array) -> tuple[Array, Array, Array]:
    """For each cell that is compared: its row, its item, and the share of comparisons it wins."""
    cells = Cells.of(ranks, "ignore")
    wins = (1 + divide(cells.net_wins("ignore"), cells.spread(cells.sizes - 1))) / 2
    rows = row_of_cells(cells.matrix)
    counted = ((weights > 0) & (cells.sizes > 1))[rows]
    return rows[counted], cells.items[counted], wins[counted]
