"""From the containers that Python users hold rankings in, to columns of cells."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.utils import check_array

from ..._typing import Floats
from ..._validation import is_sparse_column
from ._assemble import check_size
from ._cells import Column, to_text
from ._messages import refusal

_GROUPS = (list, tuple, set, frozenset, np.ndarray)


@dataclass
class GivenCells:
    """The cells of `X`, as `values` if they are an array of numbers, or else as `raw` columns.

    `form` is "table" for a frame or an array, "lists" or "ragged" for rows of equal or unequal
    length, "records" for dicts, and "texts" for one string a row.
    """

    form: str
    labels: list[str] | None = None
    values: Floats | None = None
    raw: list[Any] = field(default_factory=list)

    @property
    def shape(self) -> tuple[int, int]:
        if self.values is None:
            return len(self.raw[0]), len(self.raw)
        return len(self.values), self.values.shape[1]

    @cached_property
    def columns(self) -> list[Column]:
        if self.values is None:
            return [Column.of(map(_cell, cells)) for cells in self.raw]
        distinct = [np.unique(values, return_inverse=True) for values in self.values.T]
        return [Column(codes, list(map(to_text, values))) for values, codes in distinct]

    def holds_ties(self) -> bool:
        """Whether any cell is a group of tied items."""
        return self.values is None and any(
            isinstance(cell, tuple) for column in self.columns for cell in column.texts
        )

    def holds_text(self) -> bool:
        """Whether any cell, or any member of a tie, is a string."""
        cells = (cell for column in self.raw for cell in column)
        members = (x for cell in cells for x in (cell if isinstance(cell, _GROUPS) else [cell]))
        return any(isinstance(member, str | bytes) for member in members)


def _cell(value: Any) -> str | tuple[str, ...]:
    if not isinstance(value, _GROUPS):
        return to_text(value)
    if any(isinstance(member, _GROUPS) for member in value):
        raise refusal(f"{value!r} is nested too deeply: a tie is a flat list of items.")
    return tuple(sorted(map(to_text, value)))


def gather(X: Any) -> GivenCells:
    """Take in a frame, a series, an array, or a list of lists, dicts or strings."""
    if is_frame(X):
        return _from_frame(X)
    if hasattr(X, "to_list") or hasattr(X, "to_pylist"):
        return _from_rows(series_values(X))
    if issparse(X):
        raise TypeError("Sparse input is not supported. Use an array, with NaN for unranked items.")
    if hasattr(X, "__array__"):
        return _from_array(np.asanyarray(X))
    if isinstance(X, str | bytes | Mapping | set) or not isinstance(X, Iterable):
        raise TypeError(f"X must hold one ranking a row; got a {type(X).__name__}. Use a list.")
    return _from_rows(list(X))


def is_frame(X: Any) -> bool:
    """Whether `X` is a table of pandas, Polars or pyarrow."""
    return hasattr(X, "column_names") or (hasattr(X, "columns") and hasattr(X, "dtypes"))


def frame_columns(frame: Any) -> tuple[list[Any], list[Any]]:
    """Give the names of a frame's columns, and the columns as that library's series."""
    if hasattr(frame, "compute") or hasattr(frame, "collect"):
        raise TypeError("A lazy data frame must be loaded first, with .compute() or .collect().")
    if not hasattr(frame, "dtypes"):
        return list(frame.column_names), list(frame.columns)
    by_place = frame.iloc if hasattr(frame, "iloc") else frame
    return list(frame.columns), [by_place[:, index] for index in range(frame.shape[1])]


def series_values(series: Any) -> list[Any]:
    """Give the Python values in a series, with None for those that a sparse one leaves out."""
    if is_sparse_column(getattr(series, "dtype", None)):
        cells = np.full(len(series), None)
        cells[series.array.sp_index.indices] = series.array.sp_values
        return cells.tolist()
    return series.to_list() if hasattr(series, "to_list") else series.to_pylist()


def _from_frame(frame: Any) -> GivenCells:
    arrow = not hasattr(frame, "dtypes")
    names = list(frame.column_names if arrow else frame.columns)
    labels = list(map(to_text, names)) if names != list(range(len(names))) else None
    types = map(str, frame.schema.types if arrow else frame.dtypes)
    if not names or not len(frame):
        return GivenCells("table", labels, _numbers(np.empty(frame.shape)))
    if all(name.lower().startswith(("int", "uint", "float", "double")) for name in types):
        return GivenCells(
            "table", labels, _numbers(np.column_stack(frame.columns) if arrow else frame)
        )
    return _from_columns(list(map(series_values, frame_columns(frame)[1])), labels)


def _from_array(array: np.ndarray) -> GivenCells:
    if isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(object), np.nan)
    if array.dtype.kind not in "OUST" or array.size == 0 or array.ndim == 0:
        return GivenCells("table", values=_numbers(array))
    if array.ndim != 2:
        return _from_rows(array.tolist())
    return _from_columns(array.T.tolist(), None)


def _numbers(X: Any) -> Floats:
    return check_array(X, dtype=np.float64, ensure_all_finite="allow-nan", input_name="X")


def _from_columns(columns: list[list[Any]], labels: list[str] | None) -> GivenCells:
    if len(columns) == 1 and any(isinstance(cell, (*_GROUPS, Mapping)) for cell in columns[0]):
        return _from_rows(columns[0])
    return GivenCells("table", labels, raw=columns)


def _from_rows(rows: list[Any]) -> GivenCells:
    if not rows:
        raise ValueError("X holds no rankings: found 0 sample(s), while at least 1 is required.")
    given = list(filter(_is_given, rows))
    if not given:
        return GivenCells("lists", raw=[rows])
    if all(isinstance(row, str | bytes) for row in given):
        return GivenCells("texts", raw=[rows])
    if all(isinstance(row, Real) for row in given):
        raise ValueError(
            "X is one flat row of numbers. Reshape your data so that each ranking is a row: [X]."
        )
    if all(isinstance(row, Mapping) for row in given):
        return _from_records(rows)
    return _from_lists(rows)


def _from_records(rows: list[Any]) -> GivenCells:
    records = [row if isinstance(row, Mapping) else {} for row in rows]
    names = list(dict.fromkeys(name for record in records for name in record))
    check_size(len(rows), len(names))
    columns = [[record.get(name) for record in records] for name in names]
    return GivenCells("records", list(map(to_text, names)), raw=columns or [[None] * len(rows)])


def _from_lists(rows: list[Any]) -> GivenCells:
    lists = [_as_ordering(row, index) for index, row in enumerate(rows)]
    lengths = set(map(len, lists))
    check_size(len(lists), max(lengths))
    padded = list(zip_longest(*lists)) or [(None,) * len(lists)]
    return GivenCells("lists" if len(lengths) == 1 else "ragged", raw=padded)


def _as_ordering(row: Any, index: int) -> list[Any]:
    if isinstance(row, Iterable) and not isinstance(row, str | bytes | Mapping | set | frozenset):
        return list(row)
    if not to_text(row):
        return []
    raise refusal(
        f"A {type(row).__name__} is not a list of items in order. Make every row a list, or "
        "every row a string.",
        row=index,
    )


def _is_given(row: Any) -> bool:
    return isinstance(row, (*_GROUPS, Mapping)) or bool(to_text(row))
