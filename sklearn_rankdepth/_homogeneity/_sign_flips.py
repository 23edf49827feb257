"""The test of one covariate given the others, by flipping the signs of residuals.

The pair signs and the covariate are both regressed on the other covariates. The statistic is the
squared length of the cross-product of their residuals, which is the variation that the covariate
explains. Under the null, each independent unit's share of that product is as likely to have either
sign. A flipped residual is partly explained by the other covariates again, so the statistic is
divided by the part that is not, which keeps the level in small samples.

Flips take the null's variance from the residuals of the very units that are tested. A rare
category whose members happen to agree then shows too little of it. So the variance is never taken
to be less than it would be if all rankings had the same spread.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .._backend import (
    TOLERANCE,
    Units,
    add_up,
    as_sparse,
    blocks,
    divide,
    list_pairs,
    pair_signs,
    ranked_counts,
    upper_tail,
)
from .._typing import Array, Rows
from .._utils import TooLargeError
from ._terms import Term

# More units than this are assigned at random to this many pools, which are independent too.
_POOLS = 500
_PART_CELLS = 2**23
# Rankings times pairs of items: about ten minutes.
_MAX_WORK = 2e10
# Lists that hold at most this share of the items are cheaper by the pairs that they compare.
_SHORT = 0.25
# A share of a variance below this is rounding error.
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Dependence:
    """What the test found for one covariate. The arrays are of shape (n_levels, n_items)."""

    pvalue: float
    effect_size: float
    rises: Array
    rise_pvalues: Array


def find_dependences(
    X: Rows,
    unranked: str,
    terms: list[Term],
    units: Units,
    n_resamples: int,
    rng: np.random.Generator,
) -> list[Dependence]:
    """Test each term. Time is linear in the rankings, and no table has a row for each."""
    regression = _Regression(terms, units.weights)
    signs = _Signs(X, unranked, units.weights)
    pools = units.pools(min(units.count, _POOLS), rng).tocsc()
    n_pools, n_columns = pools.shape[0], regression.residuals.shape[1]

    def pooled(rows: slice, residuals: Array, values: Rows) -> Array:
        """[pool, residual, column of `values`]: the sums of their products."""
        some = pools[:, rows]
        data = some.data[:, None] * np.repeat(residuals, np.diff(some.indptr), axis=0)
        places = some.indices[:, None] * n_columns + np.arange(n_columns)
        shape = n_pools * n_columns, some.shape[1]
        sums = sparse.csc_array((data.ravel(), places.ravel(), some.indptr * n_columns), shape)
        products = sums @ values
        products = products.toarray() if sparse.issparse(products) else products
        return products.reshape(n_pools, n_columns, -1)

    with_design = sum(
        (pooled(rows, residuals, design) for rows, design, residuals in regression.blocks()),
        np.zeros(1),
    )
    tests = [_Test(fit, with_design[:, fit.columns], X.shape[1]) for fit in regression.fits]
    win_squares = np.zeros(X.shape[1])  # of each item's net wins in a row, less their mean
    for pairs in blocks(len(signs.first), n_pools * n_columns, _PART_CELLS):
        products, fitted, spreads = np.zeros(1), np.zeros(1), [np.zeros(1)] * len(tests)
        for rows, design, residuals in regression.blocks(signs.row_cells(pairs)):
            centred, compared = signs.block(rows, pairs)
            products = products + pooled(rows, residuals, centred)
            fitted = fitted + centred.T @ (design * units.weights[rows, None])
            win_squares += units.weights[rows] @ (centred @ signs.incidence[pairs]) ** 2
            if compared is not None:
                moments = [test.moments(residuals, units.weights[rows]) for test in tests]
                spreads = [a + compared.T @ b for a, b in zip(spreads, moments, strict=True)]
        for test, spread in zip(tests, spreads, strict=True):
            own = products[:, test.fit.columns]
            test.add(own, fitted.T, signs.incidence[pairs], spread if signs.partial else None)

    flips = rng.choice([-1.0, 1.0], (n_resamples + 1, n_pools))
    flips[0] = 1
    # Turns a weighted sum of squares into the variance of a product with a residual of length 1.
    to_variance = units.squared_weights.sum() / units.weights.sum() ** 2
    return [test.finish(flips, signs, win_squares, to_variance) for test in tests]


class _Signs:
    """The pair signs, less each pair's mean. A pair that a ranking does not compare is 0."""

    def __init__(self, X: Rows, unranked: str, weights: Array) -> None:
        self.X, self.unranked, self.lists = X, unranked, None
        (n_rows, n_items), lengths = X.shape, ranked_counts(X)
        self.partial = unranked == "ignore" and lengths.min() < n_items
        if self.partial and lengths.mean() <= _SHORT * n_items:
            self.lists, self.first, self.second = list_pairs(as_sparse(X))
        elif n_rows * n_items**2 / 2 > _MAX_WORK:
            raise TooLargeError(
                f"{n_rows:,} rankings of {n_items:,} items are too many to go through pair by "
                "pair. Test the items that matter, or a subsample of the rankings."
            )
        else:
            self.first, self.second = np.triu_indices(n_items, 1)
        n_pairs = len(self.first)
        self.means, seen, squares = np.zeros((3, n_pairs))
        for pairs in blocks(n_pairs, _POOLS, _PART_CELLS):
            sums = np.zeros((3, pairs.stop - pairs.start))
            for rows in blocks(n_rows, self.row_cells(pairs)):
                (signs, compared), own = self.block(rows, pairs), weights[rows]
                sums[0] += signs.T @ own
                sums[1] += own.sum() if compared is None else compared.T @ own
                sums[2] += abs(signs).T @ own
            self.means[pairs], seen[pairs], squares[pairs] = divide(sums[0], sums[1]), *sums[1:]
        self.variation = float(squares.sum() - seen @ self.means**2)
        where = np.tile(np.arange(n_pairs), 2), np.concatenate([self.first, self.second])
        self.incidence = add_up(np.repeat([1.0, -1.0], n_pairs), where, (n_pairs, n_items))
        # For each item, the share of its possible comparisons that were made.
        self.coverage = abs(self.incidence).T @ seen / (weights.sum() * (n_items - 1))

    def row_cells(self, pairs: slice) -> int:
        return pairs.stop - pairs.start if self.lists is None else 1

    def block(self, rows: slice, pairs: slice) -> tuple[Rows, Rows | None]:
        """[row, pair]: the signs, and which pairs are compared, or None for all."""
        if self.lists is not None:
            signs = self.lists[rows][:, pairs]
            compared = sparse.csr_array(
                (np.ones(signs.nnz), signs.indices, signs.indptr), signs.shape
            )
            signs.data = signs.data - self.means[pairs][signs.indices]
            return signs, compared
        signs, mask = pair_signs(self.X[rows], self.unranked, self.first[pairs], self.second[pairs])
        centred = np.subtract(signs.T, self.means[pairs], order="C")
        if not self.partial:
            return centred, None
        compared = np.ones(centred.shape) if mask is None else mask.T.astype(float)
        return centred * compared, compared


@dataclass(frozen=True)
class _TermFit:
    """One term, regressed on the others. `others` and `residuals` map rows of the design."""

    others: Array  # to an orthonormal basis of the other terms
    residuals: Array  # to an orthonormal basis of what is left of this term
    contrasts: Array  # from that basis to what is left of each contrast
    columns: slice  # among the residuals of all terms


class _Regression:
    """The design of all terms, made a block of rows at a time."""

    def __init__(self, terms: list[Term], weights: Array) -> None:
        self.terms, self.n_rows = terms, len(weights)
        self.owner = np.repeat(np.arange(-1, len(terms)), [1, *(len(t.contrasts) for t in terms)])
        gram = np.zeros((len(self.owner),) * 2)
        for rows in blocks(self.n_rows, len(self.owner)):
            design = self._design(rows)
            gram += design.T @ (design * weights[rows, None])
        self.fits: list[_TermFit] = []
        for index in range(len(terms)):
            self.fits.append(self._fit(index, gram))
        self.residuals = np.hstack([fit.residuals for fit in self.fits])

    def _design(self, rows: slice) -> Array:
        ones = np.ones((rows.stop - rows.start, 1))
        return np.hstack([ones, *(term.basis(rows) for term in self.terms)])

    def blocks(self, row_cells: int = 1) -> Iterator[tuple[slice, Array, Array]]:
        widest = max(len(fit.contrasts) for fit in self.fits)
        for rows in blocks(self.n_rows, max(row_cells, len(self.owner), widest**2)):
            design = self._design(rows)
            yield rows, design, design @ self.residuals

    def _fit(self, index: int, gram: Array) -> _TermFit:
        term, columns = self.terms[index], np.eye(len(gram))
        others = _orthonormal(columns[:, self.owner != index], gram, TOLERANCE * gram[0, 0])
        own = columns[:, self.owner == index] @ term.contrasts
        left = own - others @ (others.T @ gram @ own)
        residuals = _orthonormal(left, gram, _NEGLIGIBLE * (own.T @ gram @ own).diagonal().min())
        if not residuals.shape[1]:
            raise ValueError(
                f"The covariate {term.name!r} is determined by the others, in these "
                f"{self.n_rows:,} rankings, so its own part can't be told. Leave out one of "
                "those that say the same thing."
            )
        start = self.fits[-1].columns.stop if self.fits else 0
        contrasts = residuals.T @ gram @ left
        return _TermFit(others, residuals, contrasts, slice(start, start + residuals.shape[1]))


def _orthonormal(columns: Array, gram: Array, least: float) -> Array:
    """A basis of the columns' span under `gram`, less directions with a square below `least`."""
    squares, directions = np.linalg.eigh(columns.T @ gram @ columns)
    kept = squares > max(least, TOLERANCE * squares.max())
    return columns @ directions[:, kept] / np.sqrt(squares[kept])


class _Test:
    """The pools' shares of one term's statistic, gathered over parts of the pairs."""

    def __init__(self, fit: _TermFit, with_design: Array, n_items: int) -> None:
        self.fit, self.with_others = fit, with_design @ fit.others
        self.n_pools, self.size = with_design.shape[:2]
        self.gram = np.zeros((self.n_pools, self.n_pools))
        self.net_wins = np.zeros((self.n_pools * self.size, n_items))
        self.explained = self.explained_by_others = 0.0

    def moments(self, residuals: Array, weights: Array) -> Array:
        """For each row, the weighted products of all pairs from 1 and the term's residuals."""
        own = np.column_stack([np.ones(len(weights)), residuals[:, self.fit.columns]])
        return np.einsum("r,ra,rb->rab", weights, own, own).reshape(len(own), -1)

    def add(self, products: Array, fitted: Array, incidence: Rows, moments: Array | None) -> None:
        """Take in a part of the pairs. `moments` are summed over the rows that compare each."""
        by_others = self.fit.others.T @ fitted
        self.explained_by_others += (by_others**2).sum()
        shares = products - self.with_others @ by_others
        flat = shares.reshape(self.n_pools, -1)
        self.gram += flat @ flat.T
        self.net_wins += shares.reshape(len(self.net_wins), -1) @ incidence
        totals = shares.sum(axis=0).T
        if moments is None:
            self.explained += (totals**2).sum()
            return
        moments = moments.reshape(-1, self.size + 1, self.size + 1)
        seen, sums = moments[:, :1, :1], moments[:, :1, 1:]
        spread = moments[:, 1:, 1:] - divide(sums * sums.swapaxes(1, 2), seen)
        squares, directions = np.linalg.eigh(spread)
        squares[squares < _NEGLIGIBLE * np.trace(moments[:, 1:, 1:], axis1=1, axis2=2)[:, None]] = 0
        self.explained += divide(np.einsum("pa,pab->pb", totals, directions) ** 2, squares).sum()

    def finish(
        self, flips: Array, signs: _Signs, win_squares: Array, to_variance: float
    ) -> Dependence:
        """The first row of `flips` is the sample as it is."""
        others = self.with_others.reshape(self.n_pools, -1)
        left = 1 - _squared_lengths(flips, others @ others.T) / self.size
        left[left < _NEGLIGIBLE] = np.inf
        null = _squared_lengths(flips, self.gram) / left
        observed, flipped_mean = null[:1].copy(), np.trace(self.gram)
        least_mean = self.size * (signs.variation - self.explained_by_others) * to_variance
        if _NEGLIGIBLE < flipped_mean < least_mean:
            null *= least_mean / flipped_mean
        pvalue = float(upper_tail(null, observed)[0])

        contrasts = self.fit.contrasts
        wins = contrasts.T @ self.net_wins.reshape(self.n_pools, self.size, -1)
        # An item's place improves by one for every two net wins.
        rises = divide(wins.sum(axis=0), 2 * np.outer((contrasts**2).sum(axis=0), signs.coverage))
        wins = wins.reshape(self.n_pools, -1)
        lengths = np.linalg.norm(wins, axis=0)
        wins = divide(wins, np.where(lengths > _NEGLIGIBLE, lengths, 0))
        largest = [
            np.abs(flips[some] @ wins).max(axis=1) for some in blocks(len(flips), len(wins.T))
        ]
        least_lengths = np.sqrt(np.outer((contrasts**2).sum(axis=0), win_squares) * to_variance)
        z = np.abs(wins.sum(axis=0)) * divide(lengths, np.maximum(lengths, least_lengths.ravel()))
        # A move is claimed only where the covariate matters.
        pvalues = np.maximum(upper_tail(np.concatenate(largest) / np.sqrt(left), z), pvalue)
        if signs.variation < _NEGLIGIBLE:  # All the rankings agree.
            return Dependence(1.0, 0.0, np.zeros(rises.shape), np.ones(rises.shape))
        return Dependence(
            pvalue,
            min(float(self.explained) / signs.variation, 1.0),
            rises,
            pvalues.reshape(rises.shape),
        )


def _squared_lengths(flips: Array, gram: Array) -> Array:
    return np.einsum("fp,fp->f", flips @ gram, flips)
