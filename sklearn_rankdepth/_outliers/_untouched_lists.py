"""Whether unusually many rankings repeat the order in which the items are listed.

A form that shows a list to be rearranged records that list for whoever leaves it alone. But the
listed order may also be the popular one. So its count is compared with the counts of the orders
one swap away from it, allowing for how much people favour each of those pairs as listed.
"""

from typing import NamedTuple

import numpy as np
from scipy.stats import beta, binom

from .._typing import Array

# Of two items, the listed order is one of only two answers.
_LEAST_ITEMS = 3
# Fewer untouched lists than this can't matter to the consensus.
_LEAST_SHARE = 0.02
# Every report runs this test unasked, so a false alarm must be rare.
_LEVEL = 0.001
# Real populations are more peaked than the pairs alone suggest, so the excess must pass this.
_LEAST_EXCESS = 1.5
# Of the upper limit for how much a pair is favoured as listed.
_CONFIDENCE = 0.9


class Excess(NamedTuple):
    n_rankings: int
    pvalue: float


def excess_in_column_order(X: Array, counts: Array) -> Excess | None:
    """The voters who gave the order of the columns, if they are too many for chance."""
    n_items = X.shape[1]
    in_place = np.arange(1, n_items + 1) == X
    misplaced = n_items - in_place.sum(axis=1)
    count = int(counts[misplaced == 0].sum())
    if n_items < _LEAST_ITEMS or count < _LEAST_SHARE * counts.sum():
        return None

    step = np.diff(X, axis=1)
    # [row, k]: the row is the listed order but for a swap of columns k and k + 1.
    swaps = (misplaced == 2)[:, None] & (step == -1) & ~in_place[:, :-1] & ~in_place[:, 1:]
    others = ~swaps & (misplaced > 0)[:, None]
    # Under Mallows' model those who put a pair side by side show how it is favoured, and under
    # Plackett-Luce all who order it. The larger figure expects fewer rankings one swap away.
    favour = np.maximum(
        _most_favour(counts @ (others & (step == 1)), counts @ (others & (step == -1))),
        _most_favour(counts @ (others & (step > 0)), counts @ (others & (step < 0))),
    )
    near_per_repeat = ((1 - favour) / favour).sum() / _LEAST_EXCESS
    n_near = int((counts @ swaps).sum())
    pvalue = float(binom.sf(count - 1, count + n_near, 1 / (1 + near_per_repeat)))
    return Excess(count, pvalue) if pvalue < _LEVEL else None


def _most_favour(as_listed: Array, swapped: Array) -> Array:
    """An upper confidence limit for the share that orders each pair as it is listed."""
    return beta.ppf(_CONFIDENCE, as_listed + 1, swapped + 1)
