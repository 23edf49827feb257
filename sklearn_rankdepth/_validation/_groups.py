"""Checks on group labels."""

from typing import Any

import numpy as np
from sklearn.utils.validation import column_or_1d

from .._backend import Sample
from .._typing import Array
from ._rankings import is_missing


def check_groups(y: Any, sample: Sample) -> tuple[Array, Array]:
    """The sorted labels that carry weight, and each row's place among them (-1 for none)."""
    if y is None:
        raise ValueError(
            "This requires y to be passed, but the target y is None. Give each ranking's group."
        )
    labels = column_or_1d(np.asarray(y), warn=True)
    if len(labels) != sample.n_rows:
        raise ValueError(
            f"y has {len(labels)} labels for {sample.n_rows} rankings. Give one for each row."
        )
    # NumPy turns the NaN in a list of strings into "nan", so a list is looked at as given.
    cells = np.asarray(y, dtype=object).ravel() if isinstance(y, list | tuple) else labels
    if cells.dtype.kind in "OfmM":
        for row, label in enumerate(cells.tolist()):
            if is_missing(label) or (isinstance(label, float) and not label.is_integer()):
                raise ValueError(
                    f"y is {label!r} in row {row}, which is no group label. Leave out rows with "
                    "no group, or name a group for them; cut a continuous y into bands."
                )
    try:
        classes, group = np.unique(labels, return_inverse=True)
    except TypeError as error:
        raise ValueError("y mixes text and numbers. Use one kind of label.") from error
    present = np.bincount(group, sample.weights) > 0
    return classes[present], np.where(present, np.cumsum(present) - 1, -1)[group]
