"""Counting, for every pair of items, the rankings of a block that put one before the other."""

import numpy as np
from scipy.sparse import issparse

from ..._typing import Array, Rows
from .._blocks import dense_blocks
from .._cells import Cells
from .._exact import exact_type, is_whole
from .._ranks import order_codes, ranked_mask, tied_rows
from .._votes import comparisons, comparisons_by_row
from ._work import has_few_rows, is_short


def count_pairs(X: Rows, weights: Array | None, unranked: str) -> tuple[Array, Array | None]:
    """[i, j]: the weight that puts i strictly before j, and the weight that compares the two.

    The second is None if every ranking compares every pair.
    """
    if not issparse(X):
        return _count_dense(X, weights, unranked)
    cells = Cells.of(X, unranked)
    short = is_short(cells)
    weights_or_ones = np.ones(len(cells)) if weights is None else weights
    wins, compared = _count_short(cells[short], weights_or_ones[short], unranked)
    long_rows = np.flatnonzero(~short)
    for part, block in dense_blocks(X[long_rows]) if len(long_rows) else ():
        rows = long_rows[part]
        more, seen = _count_dense(block, None if weights is None else weights[rows], unranked)
        wins += more
        if compared is not None:
            compared += weights_or_ones[rows].sum() if seen is None else seen
    return wins, None if np.all(cells.sizes == cells.n_items) else compared


def _count_short(cells: Cells, weights: Array, unranked: str) -> tuple[Array, Array | None]:
    """With a cell for every pair at hand, this is twice as quick as `ShortLists`' hash table."""
    n_items = cells.n_items
    # [i, j]: among the rows that rank both, the weight that has j level with i or before it.
    unbeaten = np.diag(cells.item_sums(cells.spread(weights)))
    together = unbeaten.copy() if unranked == "ignore" else None
    for rows, first, second, sign in cells.pairs():
        forward, backward = (first * n_items + second).ravel(), (second * n_items + first).ravel()
        mass = np.broadcast_to(weights[rows, None], sign.shape)
        np.add.at(unbeaten.reshape(-1), forward, (mass * (sign <= 0)).ravel())
        np.add.at(unbeaten.reshape(-1), backward, (mass * (sign >= 0)).ravel())
        if together is not None:
            np.add.at(together.reshape(-1), forward, mass.ravel())
            np.add.at(together.reshape(-1), backward, mass.ravel())
    contested = unbeaten.diagonal().copy()[:, None] if together is None else together
    return np.subtract(contested, unbeaten, out=unbeaten), together


def _count_dense(X: Array, weights: Array | None, unranked: str) -> tuple[Array, Array | None]:
    codes, ranked = order_codes(X), ranked_mask(X, unranked)
    n_items = len(codes)
    weight = float(len(X) if weights is None else weights.sum())
    if ranked is None and has_few_rows(codes):
        mass = np.ones(len(X)) if weights is None else weights
        mass = mass.astype(exact_type(np.abs(mass).sum()) if is_whole(mass) else float)
        wins = np.zeros(n_items**2)
        for rows, before in comparisons_by_row(codes, mass.dtype):
            wins += mass[rows] @ before
        return wins.reshape(n_items, n_items), None
    strict = ranked is None and not tied_rows(codes).any()
    compared = None
    if ranked is not None:
        compared = (ranked * (1.0 if weights is None else weights)) @ ranked.T
    if weights is None:
        codes = _pad(codes)
        ranked = None if ranked is None else _pad(ranked)

    wins = np.zeros((n_items, n_items))
    for pairs, before in comparisons(codes, ranked, strict):
        wins.reshape(-1)[pairs] = _weigh(before, weights)
    if strict:
        wins += np.tril(weight - wins.T, -1)
    return wins, compared


def _pad(block: Array) -> Array:
    """Add all-tied rankings, which win nothing, up to a multiple of eight."""
    missing = -block.shape[1] % 8
    if not missing:
        return block
    return np.hstack([block, np.zeros((len(block), missing), dtype=block.dtype)])


def _weigh(flags: Array, weights: Array | None) -> Array:
    """The weight of the true flags in each row."""
    if weights is not None:
        return np.einsum("jk,k->j", flags, weights)
    # Add eight flags at a time as one word. A run of 255 words can't overflow a byte.
    words = flags.view(np.uint64)
    if not words.size:
        return np.zeros(len(flags))
    runs = np.add.reduceat(words, np.arange(0, words.shape[1], 255), axis=1)
    return runs.view(np.uint8).sum(axis=1, dtype=np.uint32)
