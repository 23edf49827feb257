"""The Plackett-Luce likelihood and its derivatives.

A ranking is a series of picks, best first, each from the pool of the items that are left.

- Tied items are picked in an unknown order. As in Efron's approximation for Cox's model,
  each of their picks takes an equal share of all of them out of the pool.
- Items in last place are never picked, so a tie for last says only that they lost to the rest.
- A list that ties all its items is a draw. Between two items that is half a win for each.

Under ``unranked="last"`` a short list of many items ends in one extra entry, the *tail*,
which stands for its unranked items together. Sums are kept as logarithms, since the
strengths of a long, agreed list span more than a float does.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._backend import add_up, as_sparse, keep_cells, row_of_cells
from .._typing import Array, Rows
from ._orderings import Lists, distinct_lists

# Within this span of logarithms, plain sums of their exponentials lose nothing.
_SAFE_SPAN = 600.0
# In pairs of entries, as measured: sharing a tail out to one item, and multiplying the shares of
# two.
_TAIL_ITEM, _TAIL_PAIR = 20, 1 / 200


class _State(NamedTuple):
    """A block at given strengths. Each array has a value for each place of each list."""

    own: Array  # log-strength of the entry
    below: Array  # log of the total strength from this place down
    pool: Array  # log of the total strength from which this place's pick is made
    upper: Array | float  # the pool's share from the start of the tied group down ...
    lower: Array | float  # ... and from after the group down; they add up to 1


@dataclass(eq=False)
class _Block:
    """Distinct lists, and the rows of the sample that they stand for."""

    lists: Lists
    rows: Array
    list_of_row: Array
    n_items: int

    @cached_property
    def picked(self) -> Array:
        """How much each entry counts as picked."""
        lists = self.lists
        picked = np.where(lists.in_last_group, 0.0, 1.0) * lists.filled
        return np.where(lists.is_draw, (1 - 1 / lists.lengths) * lists.filled, picked)

    @cached_property
    def picks(self) -> Array:
        """The picks made at each place. Those of a draw are all from its whole pool."""
        lists = self.lists
        if not lists.is_draw.any():
            return self.picked
        return np.where(
            lists.is_draw, (lists.lengths - 1) * lists.leads * lists.filled, self.picked
        )

    @cached_property
    def has_tail(self) -> Array:
        return self.lists.items[-1] == self.n_items

    @cached_property
    def _ties(self) -> tuple[Array, Array, Array] | None:
        """If there is a tie above last place: flat indices of the place at which each group
        starts and of the place after it, and the share of the group that is still in the pool."""
        lists = self.lists
        if (lists.leads | lists.in_last_group).all():
            return None
        n_places, n_lists = lists.items.shape
        left = (lists.stop - np.arange(n_places)[:, None]) / (lists.stop - lists.start)
        start, stop = lists.start, np.minimum(lists.stop, n_places - 1)
        lane = np.arange(n_lists)
        return start * n_lists + lane, stop * n_lists + lane, np.where(lists.in_last_group, 1, left)

    def state(self, scores: Array, in_tail: Array) -> _State:
        """`in_tail` is the strength of each item that a tail may hold, and 0 for others."""
        own = scores.take(self.lists.items, mode="clip")
        if self.has_tail.any():
            listed = (np.append(in_tail, 0.0).take(self.lists.items) * self.lists.filled).sum(0)
            tail = np.maximum(in_tail.sum() - listed, in_tail[in_tail > 0].min())
            own[-1] = np.where(self.has_tail, np.log(tail), own[-1])
        below = _log_cumsum(own[::-1])[::-1]
        if self._ties is None:
            return _State(own, below, below, 1.0, 0.0)
        start, stop, left = self._ties
        from_start = below.take(start)
        share = left + (1 - left) * np.exp(below.take(stop) - from_start)
        return _State(own, below, from_start + np.log(share), left / share, 1 - left / share)

    def _gather(self, at_start: Array, at_stop: Array) -> Array:
        """Move each pick's two terms to the place at which its group starts, and after it."""
        if self._ties is None:
            return at_start
        start, stop, _ = self._ties
        total = np.bincount(start.ravel(), at_start.ravel(), start.size)
        total += np.bincount(stop.ravel(), at_stop.ravel(), start.size)
        return total.reshape(start.shape)

    def log_likelihood(self, state: _State) -> Array:
        return (self.picked * state.own - self.picks * state.pool).sum(axis=0)

    def expected(self, state: _State) -> Array:
        """The sum of each entry's chances at all the picks that it was there for."""
        mass = self._gather(self.picks * state.upper, self.picks * state.lower)
        return np.exp(state.own + _log_cumsum(-state.below, mass))

    def overlap(self, state: _State) -> tuple[Array, Array]:
        """Over all picks, the sum of the products of the chances of an entry and of one below
        it is exp(own + own' + value). The values for a tied entry, and for a lower one."""
        mixed, step = self.picks * state.upper * state.lower, np.ones(1)
        if self._ties is not None:
            start, stop, _ = self._ties
            step = np.exp(state.below.take(stop) - state.below.take(start))
        at_stop = self.picks * state.lower**2 + 2 * mixed * step
        mass = self._gather(self.picks * state.upper**2, at_stop)
        tied = _log_cumsum(-2 * state.below, mass)
        if self._ties is None:
            return tied, tied
        mixed = self._gather(mixed, np.zeros_like(mixed)).take(start)
        across = _log(mixed) - state.below.take(start) - state.below.take(stop)
        return tied, np.logaddexp(tied, across)

    def joint_chances(self, state: _State) -> Iterator[tuple[int, Array]]:
        """For each place: over all picks, the sum of the products of its entry's chances with
        those of each entry below."""
        tied, lower = self.overlap(state)
        for place in range(len(tied) - 1):
            rest = slice(place + 1, None)
            overlap = np.where(self.lists.start[rest] <= place, tied[place], lower[place])
            yield place, np.exp(state.own[place] + state.own[rest] + overlap)

    def variance(self, state: _State) -> Array:
        """The information that each entry gives on its item; for a tail, a bound on it."""
        expected = self.expected(state)
        variance = np.maximum(expected - np.exp(2 * state.own + self.overlap(state)[0]), 0)
        variance[-1] = np.where(self.has_tail, expected[-1], variance[-1])
        return variance

    def by_item(self, values: Array, weights: Array, state: _State, in_tail: Array) -> Array:
        """Each item's weighted total of `values`. A tail's value is shared out by strength."""
        items, size = self.lists.items.ravel(), self.n_items + 1
        total = np.bincount(items, (values * weights).ravel(), size)[:-1]
        if self.has_tail.any():
            rate = values[-1] * weights * np.exp(np.where(self.has_tail, -state.own[-1], -np.inf))
            listed = np.bincount(items, (self.lists.filled * rate).ravel(), size)[:-1]
            total += in_tail * (rate.sum() - listed)
        return total

    def by_list(self, values: Array, tails: sparse.csr_array | None = None) -> sparse.csr_array:
        """`values` as a matrix of lists by items, with a tail's value shared out as in `tails`."""
        kept = self.lists.filled & (self.lists.items < self.n_items)
        cells = values[kept], (np.nonzero(kept)[1], self.lists.items[kept])
        matrix = sparse.csr_array(cells, shape=(values.shape[1], self.n_items))
        return matrix if tails is None else matrix + sparse.diags_array(values[-1]) @ tails

    def tails(self, in_tail: Array) -> sparse.csr_array | None:
        """[list, item]: the item's share of the strength of the list's tail."""
        if not self.has_tail.any():
            return None
        unlisted = self.by_list(np.ones(self.lists.items.shape)).toarray() == 0
        shares = in_tail * unlisted * self.has_tail[:, None]
        totals = np.where(self.has_tail, shares.sum(axis=1), 1.0)
        return sparse.csr_array(shares / totals[:, None])


class Likelihood:
    """The likelihood of checked ranks, dense or sparse, under any weights of the rows.

    Scores are log-strengths. `strong` marks items that are kept out of the tails, where they
    would swamp the others; by default, those that most rows rank.
    """

    def __init__(self, X: Rows, unranked: str, strong: Array | None = None) -> None:
        cells = as_sparse(X)
        self.n_rows, self.n_items = cells.shape
        # The scores that may all be shifted together, with no change to the likelihood.
        self.shifting = np.ones(self.n_items, dtype=bool)
        self._in_tails = np.zeros(self.n_items, dtype=bool)
        if unranked == "last" and cells.nnz < self.n_rows * self.n_items:
            if strong is None:
                n_voting = np.count_nonzero(np.diff(cells.indptr))
                strong = 4 * np.bincount(cells.indices, minlength=self.n_items) >= n_voting
            self._in_tails = ~strong
            cells = _append_unranked(cells, strong)
        self._blocks = [_Block(*found, self.n_items) for found in distinct_lists(cells)]

    @property
    def n_entries(self) -> int:
        """The size of the distinct lists, to which the cost of a fit is in proportion."""
        return sum(block.lists.items.size for block in self._blocks)

    @property
    def information_cost(self) -> float:
        """The work of `information` and `residuals`, counted in pairs of entries."""
        cost = 0.0
        for block in self._blocks:
            cost += block.lists.items.size * len(block.lists.items) / 2
            cost += block.has_tail.sum() * self.n_items * (_TAIL_ITEM + _TAIL_PAIR * self.n_items)
        return cost

    def _states(self, scores: Array) -> Iterator[tuple[_Block, _State, Array]]:
        """Each block with its state, and the strengths of the items that tails may hold."""
        in_tail = np.zeros(self.n_items)
        if self._in_tails.any():
            scores = scores - scores[self._in_tails].max()
            in_tail[self._in_tails] = np.exp(np.maximum(scores[self._in_tails], -_SAFE_SPAN))
        return ((block, block.state(scores, in_tail), in_tail) for block in self._blocks)

    def wins(self) -> tuple[Array, Array]:
        """Winners and losers, enough to chain together all the wins in the rows.

        Tied items that are picked beat each other. The tail, which is item `n_items`, beats
        every item that a tail may hold.
        """
        winners, losers = [np.empty(0, dtype=np.intp)], [np.empty(0, dtype=np.intp)]
        for block in self._blocks:
            lists, picked = block.lists, block.picked > 0
            above = np.where(picked, np.arange(len(picked))[:, None], lists.start) - 1
            items_above = np.take_along_axis(lists.items, above[1:], axis=0)
            beaten, tied = lists.filled[:-1], (picked & ~lists.leads)[1:]
            winners += [items_above[beaten], lists.items[1:][tied]]
            losers += [lists.items[1:][beaten], items_above[tied]]
        if any(block.has_tail.any() for block in self._blocks):
            losers.append(np.flatnonzero(self._in_tails))
            winners.append(np.full(len(losers[-1]), self.n_items))
        return np.concatenate(winners), np.concatenate(losers)

    def by_row(self, scores: Array) -> Array:
        """The log-likelihood of each row."""
        values = np.zeros(self.n_rows)
        for block, state, _ in self._states(scores):
            values[block.rows] = block.log_likelihood(state)[block.list_of_row]
        return values

    def totals(self, weights: Array) -> list[Array]:
        """Weights of the rows, added up for each distinct list. The methods below take these."""
        return [np.bincount(block.list_of_row, weights[block.rows]) for block in self._blocks]

    def loss(self, scores: Array, totals: list[Array], penalty: float) -> tuple[float, Array]:
        """The penalty less the log-likelihood, and its gradient."""
        value, gradient = penalty * (scores @ scores) / 2, penalty * scores
        for total, (block, state, in_tail) in zip(totals, self._states(scores), strict=True):
            value -= total @ block.log_likelihood(state)
            gradient -= block.by_item(block.picked - block.expected(state), total, state, in_tail)
        return value, gradient

    def information_diagonal(self, scores: Array, totals: list[Array]) -> Array:
        """The diagonal of `information`, or a little more for the items in tails."""
        diagonal = np.zeros(self.n_items)
        for total, (block, state, in_tail) in zip(totals, self._states(scores), strict=True):
            diagonal += block.by_item(block.variance(state), total, state, in_tail)
        return np.maximum(diagonal, 0)

    def information(self, scores: Array, totals: list[Array]) -> Array:
        """The negative Hessian of the log-likelihood, of shape (n_items, n_items)."""
        shared = np.zeros((self.n_items, self.n_items))
        for total, (block, state, in_tail) in zip(totals, self._states(scores), strict=True):
            shared += _shared_chances(block, state, total, block.tails(in_tail))
        shared += shared.T.copy()
        np.fill_diagonal(shared, 0)
        # A common shift of the scores changes nothing, so each row adds up to 0.
        return np.diag(shared.sum(axis=1)) - shared

    def rivals(self, scores: Array) -> Iterator[tuple[Array, Array, Array]]:
        """The terms of `information` for lists with no tail: pairs of items, and what each
        distinct list tells about their difference."""
        for block, state, _ in self._states(scores):
            items = block.lists.items
            for place, chances in block.joint_chances(state):
                below = items[place + 1 :]
                yield np.tile(items[place], len(below)), below.ravel(), chances.ravel()

    def residuals(self, scores: Array) -> tuple[Array, sparse.csr_array, sparse.csr_array]:
        """Each row's distinct list (-1 if it compares nothing), and for each list and item
        the gradient and the information."""
        list_of_row, n_lists = np.full(self.n_rows, -1), 0
        no_lists = sparse.csr_array((0, self.n_items))
        gradients, variances = [no_lists], [no_lists]
        for block, state, in_tail in self._states(scores):
            expected, tails = block.expected(state), block.tails(in_tail)
            gradients.append(block.by_list(block.picked - expected, tails))
            variances.append(block.by_list(block.variance(state), tails))
            list_of_row[block.rows] = n_lists + block.list_of_row
            n_lists += expected.shape[1]
        return list_of_row, sparse.vstack(gradients, "csr"), sparse.vstack(variances, "csr")


def _shared_chances(
    block: _Block, state: _State, weights: Array, tails: sparse.csr_array | None
) -> Array:
    """[i, j] + [j, i]: over all picks, the sum of the products of the chances of i and j."""
    lists, size = block.lists, block.n_items + 1
    shared, with_last = np.zeros(size * size), np.zeros(lists.items.shape)
    for place, chances in block.joint_chances(state):
        products, pairs = weights * chances, lists.items[place] * size + lists.items[place + 1 :]
        np.add.at(shared, pairs.ravel(), products.ravel())
        with_last[place] = products[-1]
    matrix = shared.reshape(size, size)[:-1, :-1]
    if tails is not None:
        within = weights * np.exp(2 * state.own[-1] + block.overlap(state)[0][-1]) / 2
        shares = tails.toarray()
        matrix += block.by_list(with_last).T @ shares + (shares.T * within) @ shares
    return matrix


def _append_unranked(cells: sparse.csr_array, strong: Array) -> sparse.csr_array:
    """Tie in last place the `strong` items that a row leaves out, and a tail for the others.

    The tail is one more column. A blank row stays blank.
    """
    n_rows, n_items = cells.shape
    rows, lengths = row_of_cells(cells), np.diff(cells.indptr)
    extra = np.append(np.flatnonzero(strong), n_items)
    left_out = np.repeat(lengths[:, None] > 0, len(extra), axis=1)
    listed = keep_cells(cells, strong[cells.indices])
    left_out[row_of_cells(listed), np.searchsorted(extra, listed.indices)] = False
    left_out[:, -1] &= lengths - np.diff(listed.indptr) < np.count_nonzero(~strong)
    new_rows, new_items = np.nonzero(left_out)
    ranks = np.concatenate([cells.data, np.full(len(new_rows), np.inf)])
    where = np.concatenate([rows, new_rows]), np.concatenate([cells.indices, extra[new_items]])
    return add_up(ranks, where, (n_rows, n_items + 1))


def _log(values: Array | float) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(values)


def _log_cumsum(logs: Array, factors: Array | float = 1.0) -> Array:
    """The logarithm of the running sum, down the places, of `factors * exp(logs)`."""
    high = logs.max()
    if high - logs.min() > _SAFE_SPAN:
        return np.logaddexp.accumulate(logs + _log(factors), axis=0)
    sums = factors * np.exp(logs - high)
    if len(sums) < sums.shape[1]:  # NumPy's own running sum is slow down many short columns.
        for place in range(1, len(sums)):
            sums[place] += sums[place - 1]
    else:
        sums = sums.cumsum(axis=0)
    return _log(sums) + high
