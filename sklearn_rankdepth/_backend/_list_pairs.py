"""The pairs of items within short lists."""

from typing import Any

import numpy as np
from scipy import sparse

from .._typing import Array, Rows


def list_pairs(lists: Rows) -> tuple[Any, Array, Array]:
    """The signs of the pairs that each row of a CSR array holds, and the items of each pair.

    The signs are a CSR array with a column for each pair that occurs: 1 where the first item is
    preferred, -1 where the second is, and a stored 0 for a tie.
    """
    lengths = np.diff(lists.indptr).astype(np.int64)
    ends = np.cumsum(lengths * (lengths - 1) // 2)
    keys, signs = np.empty(ends[-1], dtype=np.int64), np.empty(ends[-1])
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        first, second = (lists.indptr[rows, None] + k for k in np.triu_indices(length, 1))
        places = ends[rows, None] + np.arange(-first.shape[1], 0)
        keys[places] = lists.indices[first] * np.int64(lists.shape[1]) + lists.indices[second]
        signs[places] = np.sign(lists.data[second].astype(float) - lists.data[first])
    pairs, columns = np.unique(keys, return_inverse=True)
    matrix = sparse.csr_array((signs, columns, np.append(0, ends)), (len(lengths), len(pairs)))
    return matrix, *np.divmod(pairs, lists.shape[1])
