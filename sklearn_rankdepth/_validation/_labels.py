"""Checks on the names of items, and on the labels of raters and tasks."""

from contextlib import suppress
from typing import Any

import numpy as np
from sklearn.base import OneToOneFeatureMixin

from .._backend import Sample, Units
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


def is_missing(value: Any) -> bool:
    """Whether a cell is None, NaN, NaT or pandas' NA."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.generic) and bool(value != value)


def check_labels(given: Any, n_rows: int, noun: str = "rater") -> tuple[Array, Array]:
    """The distinct raters, or tasks, in sorted order, and each row's index among them."""
    labels = _as_vector(given, noun)
    if len(labels) != n_rows:
        raise ValueError(
            f"{noun}s has {len(labels)} labels for {n_rows} rankings. Give one for each row."
        )
    if (missing := _missing(labels)).any():
        raise ValueError(
            f"{noun}s has no label in row {missing.argmax()}. Leave out the rows whose {noun} is "
            "unknown, or give each of them a label of its own."
        )
    try:
        distinct, codes = distinct_values(labels)
    except TypeError as error:
        kinds = " and ".join(sorted({type(label).__name__ for label in labels}))
        raise ValueError(
            f"{noun}s holds labels of type {kinds}, which can't be sorted. Use only text or "
            "only numbers."
        ) from error
    if all(isinstance(label, int | float | np.number) for label in distinct):
        return np.array(distinct.tolist()), codes
    return distinct, codes


def check_units(sample: Sample, raters: Any, tasks: Any = None) -> Units:
    """The independent units of a sample: its raters and tasks if given, and else its voters."""
    codes = check_clusters(raters, sample, "rater"), check_clusters(tasks, sample, "task")
    return Units.of(sample.weights, sample.n_rows, *codes)


def check_clusters(given: Any, sample: Sample, noun: str) -> Array | None:
    """Each row's index among two or more raters, or tasks. None if they are not given."""
    if given is None:
        return None
    codes = check_labels(given, sample.n_rows, noun)[1]
    if np.count_nonzero(np.bincount(codes, sample.weights)) < 2:
        raise ValueError(
            f"All the rankings come from one {noun}, so they can't show how {noun}s differ. For "
            f"an answer about this {noun} alone, leave out `{noun}s`."
        )
    return codes


def unmasked(given: Any) -> Any:
    """A masked array as a plain one, with None in its masked cells. Anything else is unchanged."""
    if not isinstance(given, np.ma.MaskedArray):
        return given
    if not np.ma.is_masked(given):
        return given.data
    return np.where(np.ma.getmaskarray(given), np.array(None), given.data.astype(object))


def _as_vector(given: Any, noun: str) -> Array:
    # NumPy would turn the numbers and the NaN in a list of strings into text.
    labels = np.asarray(unmasked(given), dtype=object if isinstance(given, list | tuple) else None)
    if labels.ndim == 2 and labels.shape[1] == 1:
        return labels[:, 0]
    if labels.ndim != 1:
        shown = repr(given) if labels.ndim == 0 else f"an array of shape {labels.shape}"
        raise ValueError(
            f"{noun}s must hold one label for each ranking; got {shown}. Pass the values of "
            f"one column, such as frame[{noun!r}]."
        )
    return labels


def _missing(labels: Array) -> Array:
    if labels.dtype.kind == "O":
        with suppress(TypeError):  # Labels that can't be hashed get their own error later.
            if not any(map(is_missing, set(labels.tolist()))):
                return np.zeros(len(labels), dtype=bool)
        return np.fromiter(map(is_missing, labels), dtype=bool, count=len(labels))
    return labels != labels


def distinct_values(values: Array) -> tuple[Array, Array]:
    """As `np.unique` with the inverse. It sorts only the distinct objects, which is far faster."""
    if values.dtype.kind != "O":
        return np.unique(values, return_inverse=True)
    cells = values.tolist()
    index = {value: code for code, value in enumerate(sorted(set(cells)))}
    return np.fromiter(index, object), np.fromiter(map(index.get, cells), np.intp, len(cells))
