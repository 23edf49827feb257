"""The public door: input is checked here, once, and trusted from then on."""

from collections.abc import Collection
from functools import partial
from math import isfinite
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array, check_random_state, check_scalar
from sklearn.utils.validation import validate_data

from ._backend import METRICS, Rule, Sample
from ._backend._dask import DaskSample
from ._backend._ranks import MAX_LISTED_ITEMS, blocks, order_codes, ranks_of, tied_rows
from ._items import SAME_ITEMS, check_same_items, column_names, item_labels
from ._optional import require
from ._typing import Array, Seed

_FORMAT = "Give a row for each ranking and a column for each item, holding that item's rank"
_ENCODER = "sklearn_rankdepth.RankingEncoder"


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
    return value


def check_number(value: Any, name: str, low: float, high: float, closed: str = "[]") -> float:
    """A real number between two bounds, each included or not as `closed` is written."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        above = number >= low if closed[0] == "[" else number > low
        if above and (number <= high if closed[1] == "]" else number < high):
            return number
    interval = f"{closed[0]}{low:g}, {high:g}{closed[1]}"
    raise ValueError(f"{name} must be a number in {interval}; got {value!r}.")


def check_count(value: Any, name: str, least: int = 1) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, at least {least}; got {value!r}.")
    return int(value)


def check_flag(value: Any, name: str) -> bool:
    return bool(check_scalar(value, name, (bool, np.bool_)))


def check_generator(random_state: Seed) -> np.random.Generator:
    """A generator from anything that scikit-learn or NumPy takes as a seed."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**32, size=4, dtype=np.uint32))
    if not isinstance(random_state, np.random.Generator):
        check_random_state(random_state)
    return np.random.default_rng(random_state)


def check_listable(n_items: int, purpose: str, limit: int = MAX_LISTED_ITEMS) -> None:
    """Refuse work that would go through all the rankings of too many items."""
    if n_items > limit:
        raise ValueError(
            f"{purpose} goes through all {n_items}! rankings, and the limit is {limit} items. "
            "Use fewer items, or work with a sample of rankings."
        )


def check_rule(metric: Any, unranked: Any, locality: Any = 1.0, max_reference: Any = None) -> Rule:
    """The definition of depth that these parameters make."""
    check_choice(metric, "metric", METRICS)
    check_choice(unranked, "unranked", ("raise", "last", "ignore"))
    locality = check_number(locality, "locality", 0, 1, "(]")
    if max_reference is not None:
        max_reference = check_count(max_reference, "max_reference")
    if unranked == "ignore" and METRICS[metric].summary != "pairs":
        raise ValueError(
            f"unranked='ignore' is not supported with metric={metric!r}, which needs a place "
            "for every item. Use metric='kendall', or unranked='last'."
        )
    if unranked == "ignore" and locality < 1:
        raise ValueError(
            "unranked='ignore' is not supported with local depth, because rankings that share "
            "few pairs would pass for neighbours. Use locality=1, or unranked='last'."
        )
    return Rule(metric, unranked, locality, max_reference)


def is_missing(value: Any) -> bool:
    """Whether a cell is None, NaN, NaT or pandas' NA."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.generic) and bool(value != value)


def is_dask(X: Any) -> bool:
    return hasattr(X, "__dask_graph__")


def check_rankings(X: Any, rule: Rule, name: str = "X", items: Array | None = None) -> Array:
    """A numeric array of rankings that `rule` can read. It may share memory with `X`.

    `items` are the `item_labels` that it must have.
    """
    n_items = None if items is None else len(items)
    if items is not None:
        check_same_items(column_names(X), items, name)
    array = _as_numbers(X, name)
    _check_shape(array.shape, name, n_items)
    _check_cells(array, rule, name)
    return array


def check_ranking(ranking: Any, rule: Rule, name: str, items: Array | None = None) -> Array:
    """One ranking, given as a vector or as a single row."""
    rankings = check_rankings(as_rows(ranking), rule, name, items)
    if len(rankings) != 1:
        raise ValueError(f"{name} must be one ranking; got {len(rankings)}. Pass a single row.")
    return rankings[0]


def check_center(center: Any, items: Array | None = None) -> Array:
    """A complete, strict ranking, as ranks from 1."""
    ranking = check_ranking(center, Rule(unranked="last"), "center", items)
    if np.isnan(ranking).any() or len(np.unique(ranking)) < len(ranking):
        raise ValueError("center has tied or unranked items. Give each item a rank of its own.")
    return ranks_of(np.argsort(ranking))


def as_rows(X: Any) -> Any:
    """`X` itself if it has rows, or a single row if it is one vector of ranks."""
    if getattr(X, "ndim", None) == 1:
        return X.to_frame().T if hasattr(X, "iloc") else np.asanyarray(X)[None]
    if isinstance(X, list | tuple | range) and len(X) and np.ndim(X[0]) == 0:
        return [list(X)]
    return X


def check_weights(sample_weight: Any, n_rows: int, allow_all_zero: bool = False) -> Array | None:
    """A float copy of the weights, or None for equal ones."""
    if sample_weight is None:
        return None
    weights = _weights_as_floats(sample_weight)
    if weights.ndim == 0:
        weights = np.full(n_rows, weights)
    _check_weight_shape(weights.shape, n_rows)
    _check_weight_values(weights)
    if not allow_all_zero:
        check_total_weight(float(weights.sum()))
    return weights


def check_total_weight(total: float) -> None:
    if total == 0:
        raise ValueError(
            "sample_weight is zero for every ranking. At least one weight must be non-zero."
        )
    if not (isfinite(total) and 1e-100 < total < 1e100):
        raise ValueError(f"sample_weight adds up to {total:g}. Rescale the weights towards 1.")


def check_sample(
    X: Any,
    rule: Rule,
    sample_weight: Any = None,
    *,
    estimator: Any = None,
    reset: bool = True,
    n_jobs: int | None = None,
    verbose: int = 0,
    allow_dask: bool = False,
) -> Sample:
    """Rankings and weights, ready to fold.

    With an `estimator`, the items are compared with those that it has seen or, if `reset`
    and all is well, recorded on it.
    """
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or a non-zero integer (-1: all); got {n_jobs!r}.")
    if is_dask(X) and not (allow_dask and hasattr(X, "rechunk")):
        raise ValueError(
            "This Dask collection is not supported here. RankingDepth, DepthOutlierDetector and "
            "DepthTrimmingMedian take a Dask array (from a data frame: "
            ".to_dask_array(lengths=True)); elsewhere, call .compute() on it or on a subsample."
        )
    array = _as_dask_rows(X) if is_dask(X) else _as_numbers(X, "X")
    if estimator is not None and not reset:
        try:
            validate_data(estimator, X, reset=False, skip_check_array=True)
        except ValueError as error:
            raise ValueError(f"{error} {SAME_ITEMS}") from None
        check_same_items(column_names(X), estimator._items, "X")
    _check_shape(array.shape, "X", None)
    if is_dask(X):
        sample: Sample = _dask_sample(array, rule, sample_weight)
    else:
        _check_cells(array, rule, "X")
        weights = check_weights(sample_weight, len(array), allow_all_zero=not reset)
        sample = Sample(array, weights, n_jobs, verbose)
    if estimator is not None and reset:
        validate_data(estimator, X, reset=True, skip_check_array=True)
        estimator._items = item_labels(column_names(X), array.shape[1])
    return sample


def _as_numbers(X: Any, name: str) -> Array:
    if type(X) in (np.ndarray, np.memmap) and X.ndim == 2 and X.dtype.kind in "iuf" and X.size:
        return np.asarray(X)
    if sparse.issparse(X):
        raise TypeError(
            f"{name} is sparse, and a missing entry could mean rank 0 or unranked. "
            "Pass dense data (.toarray()), with NaN for unranked items."
        )
    if isinstance(X, np.ma.MaskedArray):
        X = np.where(np.ma.getmaskarray(X), np.nan, _as_numbers(X.data, name))
    _refuse_ragged(X, name)
    cells = np.asarray(X)
    if cells.dtype.kind in "OUS":
        cells = _text_free(np.asarray(X, dtype=object), name)
    if cells.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations. Convert them to numbers or ranks.")
    if cells.ndim != 2:
        raise ValueError(
            f"{name} must be a 2D array; got {cells.ndim} dimension(s). Reshape your data. "
            f"{_FORMAT}; a single ranking is written [[1, 2, 3]]."
        )
    cells = check_array(cells, dtype="numeric", ensure_all_finite=False, input_name=name)
    return cells.astype(np.uint8) if cells.dtype.kind == "b" else cells


def _refuse_ragged(X: Any, name: str) -> None:
    if isinstance(X, list | tuple) or (isinstance(X, np.ndarray) and X.shape == (X.size,)):
        lengths = [len(row) if isinstance(row, list | tuple | np.ndarray) else 1 for row in X]
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                raise ValueError(
                    f"The rows of {name} differ in length: row 0 has {lengths[0]} values and "
                    f"row {row} has {length}. {_FORMAT}, or NaN if it is unranked. If the rows "
                    f"are orderings (items, best first), convert them with {_ENCODER}."
                )


def _text_free(cells: Array, name: str) -> Array:
    """Object cells as floats, with None and pandas' NA as NaN."""
    numbers = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        try:
            if isinstance(cell, str | bytes):
                raise ValueError(f"text ({cell!r} in {_where(index)}), but ranks must be numbers")
            numbers[index] = np.nan if is_missing(cell) else float(cell)
        except ValueError as error:
            raise ValueError(
                f"{name} holds {error}. Convert item names, orderings and text ranks with "
                f"{_ENCODER}."
            ) from None
        except TypeError as error:
            raise TypeError(
                f"{name} holds a {type(cell).__name__} in {_where(index)}: {error}. Pass only the "
                f"items' columns; convert dicts and lists with {_ENCODER}."
            ) from None
    return numbers


def _where(index: tuple[int, ...]) -> str:
    return "row " + ", column ".join(map(str, index or (0,)))


def _check_shape(shape: tuple[int, ...], name: str, n_items: int | None) -> None:
    if n_items is not None and shape[1] != n_items:
        raise ValueError(f"{name} ranks {shape[1]} items, but {n_items} are expected. {SAME_ITEMS}")
    if shape[1] < 2:
        raise ValueError(
            f"{name} has {shape[1]} feature(s), but a ranking needs at least two items. {_FORMAT}."
        )


def _check_cells(X: Array, rule: Rule, name: str, first_row: int = 0) -> None:
    for part in blocks(*X.shape):
        block, offset = X[part], first_row + part.start
        if X.dtype.kind == "f" and not np.isfinite(block).all():
            if np.isinf(block).any():
                row, column = np.argwhere(np.isinf(block))[0]
                raise ValueError(
                    f"{name} holds infinity in row {offset + row}, column {column}. Use a finite "
                    "rank, or NaN with unranked='last' for an item below all others."
                )
            if rule.unranked == "raise":
                row, column = np.argwhere(np.isnan(block))[0]
                raise ValueError(
                    f"{name} holds NaN, an unranked item, in row {offset + row}, column {column}. "
                    "Say what that means: unranked='last' ties such items below all the ranked "
                    "ones (top-k ballots); unranked='ignore' leaves them uncompared."
                )
    if not METRICS[rule.metric].allows_ties:
        others = ", ".join(repr(key) for key, metric in METRICS.items() if metric.allows_ties)
        remedy = f"Break the ties, or use one of {others}"
        refuse_ties(X, name, f"metric={rule.metric!r}", remedy, first_row)


def refuse_ties(X: Array, name: str, refuser: str, remedy: str, first_row: int = 0) -> None:
    for part in blocks(*X.shape):
        if (tied := tied_rows(order_codes(X[part]))).any():
            raise ValueError(
                f"{name} has tied items (equal ranks, or several unranked) in row "
                f"{first_row + part.start + tied.argmax()}, which {refuser} can't take. {remedy}."
            )


def _weights_as_floats(sample_weight: Any) -> Array:
    try:
        given = np.asarray(sample_weight)
        if given.dtype.kind not in "biufO":
            raise TypeError(given.dtype)
        return given.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError("sample_weight must hold one number for each ranking.") from error


def _check_weight_shape(shape: tuple[int, ...], n_rows: int) -> None:
    if shape != (n_rows,):
        raise ValueError(
            f"sample_weight has shape {shape}, but there are {n_rows} rankings. "
            "Give one weight for each row."
        )


def _check_weight_values(weights: Array, first_row: int = 0) -> None:
    bad = ~(np.isfinite(weights) & (weights >= 0))
    if bad.any():
        raise ValueError(
            f"sample_weight is {weights[bad][0]} in row {first_row + bad.argmax()}. "
            "Weights must be finite and not negative; use 0 to leave a row out."
        )


def _as_dask_rows(X: Any) -> Any:
    if X.ndim != 2 or X.dtype.kind not in "iuf":
        raise ValueError(f"A Dask array of rankings must be 2D and numeric. {_FORMAT}.")
    if np.isnan(X.shape).any():
        raise ValueError("The Dask array's chunk sizes are unknown. Call .compute_chunk_sizes().")
    if not X.shape[0]:
        raise ValueError(f"The Dask array holds no rankings. {_FORMAT}.")
    return X.rechunk({1: -1})


def _dask_sample(X: Any, rule: Rule, sample_weight: Any) -> DaskSample:
    """Chunks are checked on the workers, when they are first read."""
    weights = sample_weight
    if is_dask(weights):
        _check_weight_shape(weights.shape, len(X))
        weights = weights.astype(float).rechunk((X.chunks[0],))
        weights = weights.map_blocks(_checked_weight_chunk, meta=np.empty(0))
    elif weights is not None:
        dask_array = require("dask.array", "dask", "A Dask array")
        weights = dask_array.from_array(check_weights(weights, len(X)), chunks=(X.chunks[0],))
    meta = np.empty((0, 0), dtype=X.dtype)
    return DaskSample(X.map_blocks(partial(_checked_chunk, rule), meta=meta), weights)


def _checked_chunk(rule: Rule, chunk: Array, block_info: Any = None) -> Array:
    chunk = _as_numbers(chunk, "X") if len(chunk) else chunk
    _check_cells(chunk, rule, "X", block_info[0]["array-location"][0][0])
    return chunk


def _checked_weight_chunk(chunk: Array, block_info: Any = None) -> Array:
    _check_weight_values(chunk, block_info[0]["array-location"][0][0])
    return chunk
