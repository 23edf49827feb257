"""A data frame as a grid. Its lines are those that it would have in a CSV file."""

from typing import Any

import numpy as np

from ..._typing import Integers
from .._plan import Options
from .._table import MAX_COLUMNS, Grid
from .._text._assemble import MAX_CELLS
from .._text._cells import Column, Conventions, to_text
from .._text._inputs import frame_columns, series_values
from .._text._messages import Log, RankingFileError
from ._source import Source


def is_data_frame(source: Source, options: Options) -> bool:
    return source.frame is not None


def read_data_frame(
    source: Source, options: Options, conventions: Conventions, log: Log
) -> list[Grid]:
    """Give the cells under the column names. A pandas index comes last, to keep the positions."""
    names, series = frame_columns(source.frame)
    _check_shape(*source.frame.shape)
    header, levels = _header_rows(names), _index_levels(source.frame)
    for row in header:
        row += [to_text(level.name) if row is header[-1] else "" for level in levels]
    columns = [
        with_headings([row[index] for row in header], _cells(each))
        for index, each in enumerate([*series, *levels])
    ]
    n_rows = len(columns[0].codes)
    grid = Grid(columns, np.arange(1, n_rows + 1), np.full(n_rows, len(columns)), [])
    grid.header_line = ("none", 1, "1-2")[len(header)]
    grid.row_labels = getattr(source.frame, "index", range(n_rows - len(header)))
    grid.index = len(series) if len(levels) == 1 else None
    return [grid]


def index_at(frame: Any, lines: Integers) -> Any:
    """Give the labels of a pandas frame's rows on these lines."""
    n_header_lines = len(_header_rows(list(frame.columns)))
    return frame.index[lines - n_header_lines - 1]


def _check_shape(n_rows: int, n_columns: int) -> None:
    if not n_rows or not n_columns:
        raise RankingFileError("The data frame is empty.")
    if n_columns > MAX_COLUMNS or n_columns * n_rows > MAX_CELLS:
        raise RankingFileError(
            f"The data frame is over the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} "
            "cells. Select the columns that you need."
        )


def _header_rows(names: list[Any]) -> list[list[str]]:
    if names == list(range(len(names))):
        return []
    if all(isinstance(name, tuple) and len(name) > 1 for name in names):
        return [[_heading(name[level]) for name in names] for level in (-2, -1)]
    return [list(map(_heading, names))]


def _heading(name: Any) -> str:
    """Give back the blank heading that pandas calls `Unnamed: 3`."""
    text = to_text(name)
    return "" if text.startswith("Unnamed: ") else text


def _index_levels(frame: Any) -> list[Any]:
    """Give the levels of a pandas index, unless it only numbers the rows."""
    if not hasattr(frame, "iloc"):
        return []
    index = frame.index
    if index.names == [None] and index.dtype.kind in "iu":
        return []
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _cells(series: Any) -> Column:
    if isinstance(getattr(series, "dtype", None), np.dtype) and series.dtype.kind in "iuf":
        values, codes = np.unique(np.asarray(series), return_inverse=True)
        return Column(codes, list(map(to_text, values)))
    return Column.of(map(cell_text, series_values(series)))


def cell_text(value: Any) -> str:
    """Write a value as a cell, and a list as Python does."""
    if isinstance(value, list | tuple | set | np.ndarray):
        return repr(_as_lists(value))
    return to_text(value)


def _as_lists(value: Any) -> Any:
    if isinstance(value, list | tuple | set | np.ndarray):
        return [_as_lists(member) for member in value]
    return to_text(value)


def with_headings(headings: list[str], cells: Column) -> Column:
    """Put headings above the cells of a column."""
    codes = np.concatenate([np.arange(len(headings)), cells.codes + len(headings)])
    return Column(codes, [*headings, *cells.texts]).merged(str)
