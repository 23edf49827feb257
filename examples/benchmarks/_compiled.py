"""Kendall depth of strict rankings as compiled loops: the limit for the NumPy code."""

import numba
import numpy as np


@numba.njit
def _narrow_block(X, start):
    """Up to 1,024 rankings as columns of 16-bit ranks, which vector instructions suit."""
    block = np.empty((X.shape[1], min(1024, len(X) - start)), np.int16)
    for k in range(block.shape[1]):
        for i in range(X.shape[1]):
            block[i, k] = X[start + k, i]
    return block


@numba.njit
def _count_wins(X):
    n_items = X.shape[1]
    wins = np.zeros((n_items, n_items), np.int32)
    for start in range(0, len(X), 1024):
        block = _narrow_block(X, start)
        for i in range(n_items):
            for j in range(i + 1, n_items):
                first, second, count = block[i], block[j], np.int16(0)
                for k in range(len(first)):
                    count = np.int16(count + np.int16(first[k] < second[k]))
                wins[i, j] += count
    return wins


@numba.njit
def compiled_depth(X):
    """The fastest loops that we found: half of the pairs, in blocks, with narrow integers."""
    (n_rankings, n_items), wins = X.shape, _count_wins(X)
    agreed = np.zeros(n_rankings)
    for start in range(0, n_rankings, 1024):
        block = _narrow_block(X, start)
        for i in range(n_items):
            sums = np.zeros(block.shape[1], np.int32)
            for j in range(i + 1, n_items):
                first, second = block[i], block[j]
                won, lost = wins[i, j], np.int32(n_rankings - wins[i, j])
                for k in range(len(first)):
                    sums[k] += won if first[k] < second[k] else lost
            agreed[start : start + len(sums)] += sums
    return agreed / (n_rankings * n_items * (n_items - 1) / 2)
