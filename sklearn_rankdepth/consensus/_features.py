"""What was true of each item in each ranking, checked for `strengths`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._backend import as_sparse, compared_cells, divide, row_of_cells
from .._likelihood import FeatureLikelihood
from .._typing import Array, Rows
from .._utils import check_memory
from .._validation import check_same_items, column_names

# With less than this share of its information left, a feature can't be told from the rest.
_LEAST_INFORMATION_LEFT = 1e-8
_BYTES_PER_CELL = 200


class FeatureEffect(NamedTuple):
    """What one unit of a feature adds to an item's log-strength.

    Parameters
    ----------
    estimate : float
        One more unit multiplies an item's odds against any other by ``exp(estimate)``.
    low, high : float or None
        An interval for it, if one was asked for.

    Examples
    --------
    The item that is shown first wins three times in four.

    >>> from sklearn_rankdepth.consensus import strengths
    >>> X, first = [[1, 2], [2, 1], [1, 2], [2, 1]], [[1, 0], [1, 0], [0, 1], [0, 1]]
    >>> fit = strengths(X, features={"first": first}, sample_weight=[30, 10, 10, 30], penalty=0)
    >>> round(float(np.exp(fit.effects["first"].estimate)), 1)
    3.0
    """

    estimate: float
    low: float | None = None
    high: float | None = None


def feature_likelihood(
    X: Rows, weights: Array, unranked: str, items: Array, features: Any
) -> tuple[FeatureLikelihood, Array]:
    """The likelihood, and each feature's unit in it: its spread within a ranking.

    In that unit one weak prior suits the effects as it does the strengths.
    """
    if not isinstance(features, Mapping) or not features:
        raise ValueError(
            "features must be a dict from each feature's name to an array shaped like X."
        )
    cells = as_sparse(X)
    if unranked == "last" and cells.nnz < X.shape[0] * X.shape[1]:
        check_memory(
            _BYTES_PER_CELL * X.shape[0] * X.shape[1],
            "Features of unranked items that count as last",
            "If those items were not offered, use unranked='ignore'.",
        )
        cells = compared_cells(cells, unranked)
    rows = row_of_cells(cells)
    values = np.column_stack([_at(cells, items, *feature) for feature in features.items()])
    # Only differences within a ranking count. Taking its first cell off makes a constant exactly 0.
    values -= values[cells.indptr[rows]]
    means = [np.bincount(rows, column)[rows] / np.bincount(rows)[rows] for column in values.T]
    values -= np.column_stack(means)
    units = np.sqrt(divide(weights[rows] @ values**2, weights[rows].sum()))
    return FeatureLikelihood(cells, divide(values, units)), units


def _at(cells: sparse.csr_array, items: Array, name: Any, given: Any) -> Array:
    """A feature's value in each stored cell."""
    check_same_items(column_names(given), items, f"The feature {name!r}")
    try:
        table = sparse.csr_array(given) if sparse.issparse(given) else np.asarray(given, float)
    except (TypeError, ValueError):
        raise ValueError(
            f"The feature {name!r} must hold numbers. Give a category as 0 or 1."
        ) from None
    if table.shape != cells.shape:
        raise ValueError(
            f"The feature {name!r} has shape {table.shape}, and X has {cells.shape}. Give its "
            "value for each item in each ranking."
        )
    rows = row_of_cells(cells)
    values = np.asarray(table[rows, cells.indices], dtype=float).ravel()
    if not (known := np.isfinite(values)).all():
        cell = known.argmin()
        raise ValueError(
            f"The feature {name!r} has no value for item {items.tolist()[cells.indices[cell]]!r} "
            f"in row {rows[cell]}, which compares it. Fill it in, or leave the row out."
        )
    return values


def check_told_apart(likelihood: FeatureLikelihood, weights: Array, names: list[Any]) -> None:
    """Refuse a feature whose effect only the prior would settle."""
    information = likelihood.information(np.zeros(likelihood.n_items), likelihood.totals(weights))
    n_items = likelihood.n_items - len(names)
    shared, own = information[:n_items, n_items:], information[n_items:, n_items:]
    by_items = np.linalg.pinv(information[:n_items, :n_items], hermitian=True)
    left = own - shared.T @ by_items @ shared
    for k, name in enumerate(names):
        if left[k, k] <= _LEAST_INFORMATION_LEFT * own[k, k]:
            raise ValueError(
                f"The effect of {name!r} can't be told from the items themselves and the features "
                "before it. A feature must differ between the items of a ranking, and vary for an "
                "item from one ranking to another. Leave it out."
            )
        left = left - np.outer(left[k], left[k]) / left[k, k]
