"""How much the rankings of one rater are worth, when they resemble each other.

If a rater's n values have the correlation rho, their sum has n (1 + (n - 1) rho) times the
variance of one value: Kish's design effect. Dividing by the root of that gives every rater's
sum the same variance, so that raters can be permuted however much each of them ranked.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from .._typing import Array, Rows
from ._blocks import blocks
from ._ranks import pair_signs

# The correlation is estimated on the pairs of this many items.
_ITEMS = 64


def rater_weights(given: sparse.csr_array, columns: Iterable[tuple[Array, Array]]) -> Array:
    """The weight of one ranking of each rater.

    `given` counts the rankings by rater. `columns` yields values of the distinct rankings, of
    shape (n_rankings, k), each with the mask of those that exist. The values that do not are 0.
    """
    sizes = given.sum(axis=1)
    # Each rater's products between different rankings, and squares, summed over the columns.
    products, squares = np.zeros((2, len(sizes)))
    share = (1 / np.sqrt(sizes)) @ given
    for values, exists in columns:
        residuals = values - exists * (share @ values) / np.maximum(share @ exists, 1e-300)
        squares += given @ (residuals**2).sum(axis=1)
        products += ((given @ residuals) ** 2).sum(axis=1)
    products -= squares
    most = (squares * (sizes - 1) / sizes).sum()
    correlation = np.clip((products / sizes).sum() / most, 0, 1) if most > 1e-12 else 0.0
    return 1 / np.sqrt(sizes * (1 + (sizes - 1) * correlation))


def sign_columns(rows: Rows, unranked: str) -> Iterator[tuple[Array, Array]]:
    """The signs of the pairs of the items that are ranked most, for `rater_weights`."""
    n_rows, n_items = rows.shape
    if sparse.issparse(rows):
        ranked = np.bincount(rows.indices, minlength=n_items)
    else:
        ranked = (rows < np.fmax.reduce(rows, axis=1, keepdims=True)).sum(axis=0)
    items = np.sort(np.argsort(-ranked, kind="stable")[:_ITEMS])
    leading, (first, second) = rows[:, items], np.triu_indices(len(items), 1)
    for pairs in blocks(len(first), n_rows, 2**22):
        signs, compared = pair_signs(leading, unranked, first[pairs], second[pairs])
        yield signs.T, np.ones(signs.T.shape, dtype=bool) if compared is None else compared.T
