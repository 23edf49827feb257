"""The check on `raters`, which says who gave each ranking."""

from typing import Any

import numpy as np

from .._typing import Array
from ._rankings import is_missing


def check_raters(raters: Any, n_rows: int) -> tuple[Array, Array]:
    """The distinct raters in sorted order, and each row's index among them."""
    labels = _as_vector(raters)
    if len(labels) != n_rows:
        raise ValueError(
            f"raters has {len(labels)} labels for {n_rows} rankings. Give one for each row."
        )
    if (missing := _missing(labels)).any():
        raise ValueError(
            f"raters has no label in row {missing.argmax()}. Leave out the rows whose rater is "
            "unknown, or give each of them a label of its own."
        )
    if labels.dtype.kind != "O":
        return np.unique(labels, return_inverse=True)
    return _encode_objects(labels.tolist())


def _as_vector(raters: Any) -> Array:
    # NumPy would turn the numbers and the NaN in a list of strings into text.
    labels = np.asarray(raters, dtype=object if isinstance(raters, list | tuple) else None)
    if labels.ndim == 2 and labels.shape[1] == 1:
        return labels[:, 0]
    if labels.ndim != 1:
        given = repr(raters) if labels.ndim == 0 else f"an array of shape {labels.shape}"
        raise ValueError(
            f"raters must hold one label for each ranking; got {given}. Pass the values of "
            "one column, such as frame['rater']."
        )
    return labels


def _missing(labels: Array) -> Array:
    if labels.dtype.kind == "O":
        return np.fromiter(map(is_missing, labels), dtype=bool, count=len(labels))
    return labels != labels


def _encode_objects(labels: list[Any]) -> tuple[Array, Array]:
    """Like `np.unique`, but sorts only the distinct labels, which is far faster on text."""
    try:
        distinct = sorted(set(labels))
    except TypeError as error:
        kinds = " and ".join(sorted({type(label).__name__ for label in labels}))
        raise ValueError(
            f"raters holds labels of type {kinds}, which can't be sorted. Use only text or "
            "only numbers."
        ) from error
    index = {label: code for code, label in enumerate(distinct)}
    codes = np.fromiter(map(index.__getitem__, labels), dtype=np.intp, count=len(labels))
    if all(isinstance(label, int | float | np.number) for label in distinct):
        return np.array(distinct), codes
    return np.fromiter(distinct, dtype=object, count=len(distinct)), codes
