"""Counting, for every pair of items, the rankings of a block that put one before the other."""

from collections.abc import Iterator

import numpy as np

from .._typing import Array
from ._ranks import order_codes, ranked_mask, tied_rows


def count_pairs(X: Array, weights: Array | None, unranked: str) -> tuple[Array, Array | None]:
    """[i, j]: the weight that puts i strictly before j, and the weight that compares the two.

    The second is None if every ranking compares every pair.
    """
    codes, ranked = order_codes(X), ranked_mask(X, unranked)
    n_items = len(codes)
    weight = float(len(X) if weights is None else weights.sum())
    strict = ranked is None and not tied_rows(codes).any()
    compared = None
    if ranked is not None:
        compared = (ranked * (1.0 if weights is None else weights)) @ ranked.T
    if weights is None:
        codes = _pad(codes)
        ranked = None if ranked is None else _pad(ranked)

    wins = np.zeros((n_items, n_items))
    for i, others, before in comparisons(codes, ranked, strict):
        wins[i, others] = _weigh(before, weights)
        if strict:
            wins[others, i] = weight - wins[i, others]
    return wins, compared


def comparisons(
    codes: Array, ranked: Array | None, strict: bool
) -> Iterator[tuple[int, slice, Array]]:
    """For each item: the others, and bytes that say where it is strictly before each.

    Without ties only the later items are needed. An unranked item is before none and after
    none. One buffer serves all items, since fresh memory can cost more than the comparison.
    """
    buffer = np.empty(codes.shape, dtype=bool)
    for item in range(len(codes) - 1 if strict else len(codes)):
        others = slice(item + 1 if strict else 0, None)
        before = np.less(codes[item], codes[others], out=buffer[others])
        if ranked is not None:
            before &= ranked[others]
        yield item, others, before.view(np.uint8)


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
