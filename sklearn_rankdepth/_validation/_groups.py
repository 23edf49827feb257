"""Each ranking's group, in memory or on Dask."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np
from sklearn.utils.validation import column_or_1d

from .._backend import Sample
from .._typing import Array, Rows
from .._utils import require
from ._labels import is_missing, unmasked
from ._sample import as_dask_vector, is_dask

_MIXED = "y mixes text and numbers. Use one kind of label."


def check_groups(y: Any, sample: Sample) -> tuple[Array, Any]:
    """The sorted labels that carry weight, and each row's place among them (-1 for none)."""
    if y is None:
        raise ValueError(
            "This requires y to be passed, but the target y is None. Give each ranking's group."
        )
    y = unmasked(y)
    on_dask = is_dask(y) and not sample.in_memory
    labels = as_dask_vector(y) if on_dask else column_or_1d(np.asarray(y), warn=True)
    if labels.shape != (sample.n_rows,):
        raise ValueError(
            f"y has {labels.size} labels for {sample.n_rows} rankings. Give one for each row."
        )
    if not on_dask:
        # NumPy turns the NaN in a list of strings into "nan", so a list is looked at as given.
        _check_labels(
            np.asarray(y, dtype=object).ravel() if isinstance(y, list | tuple) else labels
        )
    if not sample.in_memory:
        return _groups_on_dask(labels, sample)
    classes, group = _distinct(labels)
    present = np.bincount(group, sample.weights) > 0
    return classes[present], np.where(present, np.cumsum(present) - 1, -1)[group]


def _check_labels(labels: Array, first_row: int = 0) -> None:
    if labels.dtype.kind not in "OfmM":
        return
    for row, label in enumerate(labels.tolist(), start=first_row):
        if is_missing(label) or (isinstance(label, float) and not label.is_integer()):
            raise ValueError(
                f"Unknown label type: y is {label!r} in row {row}, which names no group. Leave out "
                "rows with no group, or name one for them. Cut a continuous y into bands, or use "
                "covariate_test."
            )


def _distinct(labels: Array) -> tuple[Array, Array]:
    try:
        return np.unique(labels, return_inverse=True)
    except TypeError as error:
        raise ValueError(_MIXED) from error


def _groups_on_dask(labels: Any, sample: Sample) -> tuple[Array, Any]:
    chunks = (sample.X.chunks[0],)
    if is_dask(labels):
        labels = labels.rechunk(chunks).map_blocks(_checked_chunk, meta=labels._meta)
    else:
        labels = require("dask.array", "dask", "A Dask array").from_array(labels, chunks=chunks)
    present = +sample.fold(_weights_by_label, labels)
    classes = _distinct(np.array(list(present), dtype=labels.dtype))[0]
    return classes, labels.map_blocks(partial(_places, classes), meta=np.empty(0, dtype=np.int32))


def _checked_chunk(labels: Array, block_info: Any = None) -> Array:
    _check_labels(labels, block_info[0]["array-location"][0][0])
    return labels


def _weights_by_label(_: Rows, weights: Array | None, labels: Array) -> Counter:
    classes, group = _distinct(labels)
    return Counter(dict(zip(classes, np.bincount(group, weights, len(classes)), strict=True)))


def _places(classes: Array, labels: Array) -> Array:
    places = np.minimum(np.searchsorted(classes, labels), len(classes) - 1)
    return np.where(classes[places] == labels, places, -1).astype(np.int32)
