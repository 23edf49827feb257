"""Whether one side or slot wins more than is due, whatever is shown in it.

Only a pair of items that was seen both ways round can show that. So each pair is a stratum, as in
Mantel and Haenszel's test, and the items' strengths need no model.
"""

from itertools import combinations
from math import ceil, comb
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._backend import Units, as_sparse, combined_codes, divide
from .._typing import Array, Rows
from ..consensus._pair_tests import Tally, sign_tests

# Of more comparisons than this, an even selection is used. It shows a lean of one in a hundred.
_MOST_COMPARISONS = 250_000


class FavouredSlot(NamedTuple):
    """The slot that does best. Of two sides, a `lean` of x wins x/2 more often than is due."""

    slot: int
    lean: float
    pvalue: float  # corrected for the number of slots
    n_won: int  # of its comparisons with the other slots
    n_lost: int


def favoured_slot(X: Rows, slots: Array, unranked: str, units: Units) -> FavouredSlot:
    """`slots` has, for each row, the index of the item shown in each slot, or -1 for none."""
    ranks, n_slots = ranks_in_slots(as_sparse(X), slots, unranked), slots.shape[1]
    rows = np.flatnonzero(units.weights)
    rows = rows[:: ceil(len(rows) * comb(n_slots, 2) / _MOST_COMPARISONS)]
    chosen = units.rows(rows)
    gains, possible = _gains(ranks[rows], slots[rows], chosen.weights)
    evidence = divide(chosen.weights @ gains, np.sqrt(chosen.squared_weights @ gains**2))
    slot = int(evidence.argmax())

    def tally(one_way: Units) -> Tally:
        held, copies = one_way.holdings()
        amounts = held @ gains[:, slot]
        # As for a pair of items: the slot is the first of the two, and the rest are the second.
        by_side = np.maximum([amounts, -amounts], 0)
        return Tally(*(np.fliplr(np.diag(by_side**power @ copies)) for power in (1, 2)))

    two_sided = np.nan_to_num(sign_tests(tally, chosen)[0, 1], nan=1.0)
    pvalue = min(abs(two_sided) / 2 * n_slots, 1.0)
    lean = divide(chosen.weights @ gains[:, slot], possible[slot])
    n_won = units.voters @ (ranks[:, [slot]] < ranks).sum(axis=1)
    n_lost = units.voters @ (ranks[:, [slot]] > ranks).sum(axis=1)
    return FavouredSlot(slot, float(lean), float(pvalue), int(n_won), int(n_lost))


def _gains(ranks: Array, slots: Array, weights: Array) -> tuple[Array, Array]:
    """[row, slot]: wins less losses, weighted so that in each stratum both ways round count
    equally. And each slot's total if it had always won."""
    gains, possible = np.zeros(ranks.shape), np.zeros(ranks.shape[1])
    for first, second in combinations(range(slots.shape[1]), 2):
        results = np.sign(np.nan_to_num(ranks[:, second]) - np.nan_to_num(ranks[:, first]))
        rows = np.flatnonzero(~np.isnan(ranks[:, first] + ranks[:, second]))
        a, b = slots[rows, first].astype(np.int64), slots[rows, second].astype(np.int64)
        stratum = combined_codes(np.minimum(a, b), np.maximum(a, b))
        way_round = np.where(a < b, 1, -1)
        sizes = np.bincount(stratum, weights[rows])
        balance = np.bincount(stratum, weights[rows] * way_round) / sizes
        # Twice the stratum's share that is the other way round: 0 if there is none.
        worth = 1 - way_round * balance[stratum]
        gains[rows, first] += worth * results[rows]
        gains[rows, second] -= worth * results[rows]
        possible[[first, second]] += weights[rows] @ worth
    return gains, possible


def ranks_in_slots(cells: sparse.csr_array, slots: Array, unranked: str) -> Array:
    """The rank of the item in each slot, or NaN where the slot is compared with no other."""
    numbers = 1 + np.arange(cells.nnz)
    numbered = sparse.csr_array((numbers, cells.indices, cells.indptr), cells.shape)
    rows = np.repeat(np.arange(len(slots)), slots.shape[1])
    found = numbered[rows, np.maximum(slots, 0).ravel()].reshape(slots.shape)
    if_unranked = cells.data.max(initial=0) + 1.0 if unranked == "last" else np.nan
    ranks = np.append(if_unranked, cells.data)[found]
    ranks[slots < 0] = np.nan
    ranks[np.count_nonzero(~np.isnan(ranks), axis=1) < 2] = np.nan
    return ranks
