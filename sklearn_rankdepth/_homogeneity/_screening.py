"""A quick search of many columns for those that go with the rankings.

A row's *residual* is each item's net wins in it, less what the items' overall scores predict. A
column goes with the rankings if rows that share a value have like residuals. That is compared with
shuffles of the rows, and corrected for all the columns by max-T (Westfall and Young, 1993).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from .._backend import Cells, add_up, divide, upper_tail
from .._typing import Array, Rows

N_SHUFFLES = 199
# More items than this are added up in this many random groups, each item with a random sign. That
# keeps the products of residuals, on average.
MOST_DIMENSIONS = 64
# Keeps the scores finite where items never met. It is small beside one comparison.
_RIDGE = 1e-6
# Sums of products that differ by less than this, for each row, differ only by rounding.
_ROUNDING = 1e-5


class Screening(NamedTuple):
    """For each column."""

    z: Array  # by how many standard deviations of the shuffles it exceeds their mean
    pvalues: Array


def residuals_of(X: Rows, unranked: str, rng: np.random.Generator) -> Array:
    """A row for each ranking, and a column for each item or group of items."""
    cells, n_items = Cells.of(X, unranked), X.shape[1]
    where = np.arange(n_items), rng.permutation(n_items) % MOST_DIMENSIONS
    groups = add_up(rng.choice([-1.0, 1.0], n_items), where)
    net_wins = cells.net_wins(unranked).astype(float)
    if unranked == "ignore":
        net_wins -= _predicted(cells, net_wins)
    residuals = (cells.with_values(net_wins) @ groups).toarray()
    if unranked != "ignore":
        # Net wins were counted from those of an unranked item, which loses to each ranked one.
        residuals -= np.outer(cells.sizes, groups.sum(axis=0))
    return residuals - residuals.mean(axis=0)


def _predicted(cells: Cells, net_wins: Array) -> Array:
    """Each cell's net wins, if the mean vote on a pair is the gap between two least-squares
    scores."""

    def leads(scores: Array) -> Array:
        own = scores[cells.items]
        return cells.spread(cells.sizes) * own - cells.spread(cells.row_sums(own))

    def totals(scores: Array) -> Array:
        return cells.item_sums(leads(scores)) + _RIDGE * scores

    equations = LinearOperator((cells.n_items, cells.n_items), totals, dtype=float)
    return leads(cg(equations, cells.item_sums(net_wins))[0])


def screen(residuals: Array, columns: list[Array], rng: np.random.Generator) -> Screening:
    """Each of `columns` has a code from 0 for each row, or -1 where the row has no value."""
    members, sizes, owner = _members(columns)
    # Of one size, so that single precision is enough and `_ROUNDING` has a meaning.
    residuals = divide(residuals, np.sqrt((residuals**2).sum(axis=1).mean())).astype(np.float32)
    squares = (residuals**2).sum(axis=1)

    def likeness(order: Array) -> Array:
        """For each column, the products of different rows that share a value. A value counts in
        proportion to its rows, and not to their square."""
        sums = members @ residuals.take(order, axis=0)
        products = np.einsum("vd,vd->v", sums, sums) - members @ squares[order]
        return np.bincount(owner, products / sizes, len(columns))

    n_rows = len(residuals)
    orders = [np.arange(n_rows), *(rng.permutation(n_rows) for _ in range(N_SHUFFLES))]
    found = np.array([likeness(order) for order in orders])
    # The sample itself is among the draws that set the scale, which keeps the test exact.
    spread = np.maximum(found.std(axis=0), _ROUNDING * n_rows)
    z = (found - found.mean(axis=0)) / spread
    pvalues = upper_tail(z.max(axis=1), z[0])
    # A strong column inflates its own scale, so the order goes by the shuffles alone.
    spread = np.maximum(found[1:].std(axis=0), _ROUNDING * n_rows)
    return Screening((found[0] - found[1:].mean(axis=0)) / spread, pvalues)


def _members(columns: list[Array]) -> tuple[sparse.csr_array, Array, Array]:
    """[value, row]: the rows of each value that several share; their number; and its column."""
    parts = []
    for codes in columns:
        rows = np.flatnonzero(codes >= 0)
        shape = codes.max(initial=0) + 1, len(codes)
        members = add_up(np.ones(len(rows), np.float32), (codes[rows], rows), shape)
        parts.append(members[np.flatnonzero(np.diff(members.indptr) > 1)])
    members = sparse.vstack(parts, format="csr")
    owner = np.repeat(np.arange(len(parts)), [part.shape[0] for part in parts])
    return members, np.diff(members.indptr), owner
