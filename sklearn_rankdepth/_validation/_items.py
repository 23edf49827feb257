"""Item names: where they come from, and the check that later input has the same ones."""

from typing import Any

import numpy as np
from sklearn.base import OneToOneFeatureMixin

from .._typing import Array

SAME_ITEMS = "Give the same items in the same columns."


def column_names(X: Any) -> Array | None:
    """The column labels of a data frame, or of one row of it, be they text or ids."""
    one_row = getattr(X, "ndim", None) == 1 and hasattr(X, "iloc")
    if hasattr(X, "schema") and hasattr(X, "column_names"):  # Arrow's `columns` are the data.
        names = list(X.column_names)
    else:
        names = list(X.index if one_row else getattr(X, "columns", []))
    if not names:
        return None
    if all(isinstance(name, int | np.integer) for name in names):
        return np.array(names)
    return np.fromiter(names, dtype=object)


def item_labels(names: Array | None, n_items: int) -> Array:
    """What results call the items: their names, or else their column numbers."""
    return np.arange(n_items) if names is None else names


def check_same_items(given: Array | None, expected: Array, name: str) -> None:
    """Refuse other names, or the same in another order. Column numbers stand for any names."""
    if given is None or len(given) != len(expected):
        return
    a, b, numbers = given.tolist(), expected.tolist(), list(range(len(given)))
    if a != b and (set(a) == set(b) or numbers not in (a, b)):
        raise ValueError(f"{name} has the items {a}, but {b} are expected. {SAME_ITEMS}")


def output_names(estimator: Any, input_features: Any, names: list[str]) -> Array:
    """A transformer's column names, after scikit-learn's check of `input_features`."""
    OneToOneFeatureMixin.get_feature_names_out(estimator, input_features)
    return np.array(names, dtype=object)
