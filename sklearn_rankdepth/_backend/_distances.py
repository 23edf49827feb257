"""Distance kernels on item-major doubled ranks.

Each returns whole numbers that grow with the distance: twice the Kendall and footrule
distances, four times the squared Spearman distance, and the other three as they are. A
plain kernel pairs the columns of `A` and `B`; a `*_cross` kernel takes all combinations.
"""

from bisect import bisect
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from .._typing import Array
from ._blocks import blocks
from ._exact import divide, exact_type

# From this many items on, a method that is quadratic in them loses to one that is not.
_LONG = 1000
# Where each item has fewer cells than this, several are taken at once, to spare Python's overhead.
_LEAST_CELLS = 2**14


def kendall(A: Array, B: Array) -> Array:
    total = np.zeros(A.shape[1:], dtype=np.int64)
    for a, b in zip(A, B, strict=True):
        total += ((a < A) != (b < B)).sum(axis=0, dtype=np.int32)
    return total


def kendall_cross(A: Array, B: Array) -> Array:
    # Twice the distance is the Hamming distance between the bits "i is before j".
    n_items, longest = len(A), max(A.shape[1], B.shape[1])
    dtype: Any = exact_type(n_items**2)
    total: Array = np.zeros((A.shape[1], B.shape[1]), dtype=dtype)
    for items in blocks(n_items, n_items * longest):
        a, b = ((R[items, None] < R).reshape(-1, R.shape[1]).astype(dtype) for R in (A, B))
        total += (1 - 2 * a).T @ b
        total += a.sum(axis=0)[:, None]
    return total.astype(np.int32)


def footrule(A: Array, B: Array) -> Array:
    total = np.zeros(np.broadcast_shapes(A.shape[1:], B.shape[1:]), dtype=np.int64)
    for items in blocks(len(A), total.size, _LEAST_CELLS):
        differences = np.maximum(A[items], B[items]) - np.minimum(A[items], B[items])
        total += differences[0] if len(differences) == 1 else differences.sum(0, dtype=np.int64)
    return total


def hamming(A: Array, B: Array) -> Array:
    return (A != B).sum(axis=0, dtype=np.int32)


def spearman(A: Array, B: Array) -> Array:
    difference = A.astype(np.int64) - B
    return np.einsum("ik,ik->k", difference, difference)


def spearman_cross(A: Array, B: Array) -> Array:
    # One exact product: |a|^2 + |b|^2 - 2 a.b, with the norms as two more coordinates.
    a, b = A.astype(float), B.astype(float)
    a = np.vstack([-2 * a, (a * a).sum(axis=0), np.ones(a.shape[1])])
    b = np.vstack([b, np.ones(b.shape[1]), (b * b).sum(axis=0)])
    return (a.T @ b).astype(np.intp)


def transpositions(permutations: Array) -> Array:
    """Cayley: the swaps of a selection sort along the first axis. Overwrites its input."""
    if len(permutations) >= _LONG:
        return len(permutations) - np.apply_along_axis(_cycles, 0, permutations)
    count = np.zeros_like(permutations[0])
    for k in range(len(permutations) - 1):
        shift, rest = permutations[k] - k, permutations[k + 1 :]
        count += shift != 0
        rest += (rest == k).view(np.uint8) * shift
    return count


def moves(permutations: Array) -> Array:
    """Ulam: the entries outside a longest increasing subsequence along the first axis."""
    if len(permutations) >= _LONG:
        return len(permutations) - np.apply_along_axis(_longest_increasing, 0, permutations)
    # Patience sorting: tails[j] is the least last entry of an increasing run of j + 1.
    empty = np.iinfo(permutations.dtype).max
    tails = np.full_like(permutations, empty)
    longest = 0
    for entry in permutations:
        blocked = (tails[:longest] > entry).view(np.uint8) * permutations.dtype.type(empty)
        blocked |= entry
        np.minimum(tails[1 : longest + 1], blocked, out=tails[1 : longest + 1])
        np.minimum(tails[0], entry, out=tails[0])
        longest += int(tails[longest].min(initial=empty) < empty)
    return (tails == empty).view(np.uint8).sum(axis=0, dtype=permutations.dtype)


def _cycles(permutation: Array) -> int:
    size = len(permutation)
    steps = np.ones(size), permutation.astype(np.int32), np.arange(size + 1, dtype=np.int32)
    return connected_components(csr_array(steps), connection="strong", return_labels=False)


def _longest_increasing(permutation: Array) -> int:
    tails: list[int] = []
    for entry in permutation.tolist():
        place = bisect(tails, entry)
        tails[place : place + 1] = [entry]
    return len(tails)


def kendall_on_shared_pairs(A: Array, B: Array) -> Array:
    """Share of discord among the pairs that both rank, or 1/2 if there is none.

    Takes item-major floats with NaN for unranked items, and broadcasts.
    """
    shared = ~np.isnan(A) & ~np.isnan(B)
    discord = np.zeros(shared.shape[1:])
    for a, b, both in zip(A, B, shared, strict=True):
        discord += (((a < A) != (b < B)) & shared).sum(axis=0) * both
    size = shared.sum(axis=0)
    return divide(discord, size * (size - 1), 0.5)
