"""A grid: the cells of a file or a sheet, before any row is known to be a header."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from .._typing import Integers
from ._text._assemble import MAX_CELLS, MAX_ITEMS
from ._text._cells import Column
from ._text._messages import RankingFileError

Record = tuple[int, list[str]]

_RULE = re.compile(r"[-=:+ ]*")


class Span(NamedTuple):
    """A merged cell: its lines, from 1, and its columns, from 0. Both ends are included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


@dataclass
class Grid:
    """The rows that hold anything, by column. `widths` are their numbers of cells.

    The other fields are what a format knows beyond the cells: the `options` that select this
    grid, its `merged` cells, the line and column of each formula that is `uncomputed`, and a
    data frame's `header_line`, its `row_labels` and the column made from its `index`. Lines such
    as ``12: A > B`` have no header, so the format has `made_up` one.
    """

    columns: list[Column]
    lines: Integers
    widths: Integers
    blank_lines: list[int]
    options: dict[str, Any] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    uncomputed: dict[tuple[int, int], str] = field(default_factory=dict)
    header_line: int | str | None = None
    row_labels: Any = None
    index: int | None = None
    made_up: bool = False

    def row(self, index: int) -> list[str]:
        return [column.texts[column.codes[index]] for column in self.columns]


def make_grid(records: Iterable[Record]) -> Grid:
    """Store records by column, a block of rows at a time."""
    blank_lines: list[int] = []
    lines: list[int] = []
    widths: list[int] = []
    indexes: list[dict[str, int]] = []
    codes: list[list[np.ndarray]] = []
    filled, n_cells = _filled(records, blank_lines), 0
    while block := list(islice(filled, 2000)):
        done, (numbers, rows) = len(lines), zip(*block, strict=True)
        lines += numbers
        widths += map(len, rows)
        n_cells += sum(widths[done:])
        width = max(len(indexes), *widths[done:])
        if width > 2 * MAX_ITEMS or len(lines) * width > min(MAX_CELLS, 100 * n_cells + 10**6):
            raise _too_large(lines, widths)
        for _ in range(len(indexes), width):
            indexes.append(defaultdict(count(1).__next__, {"": 0}))
            codes.append([np.zeros(done, dtype=np.int32)])
        by_column = zip_longest(*rows, fillvalue="")
        for index, parts, cells in zip_longest(indexes, codes, by_column):
            found = map(index.__getitem__, cells or [""] * len(rows))
            parts.append(np.fromiter(found, np.int32, len(rows)))
    if not lines:
        raise RankingFileError("The file has no cell with anything in it.")
    columns = [Column(np.concatenate(p), list(i)) for p, i in zip(codes, indexes, strict=True)]
    return Grid(columns, np.array(lines), np.array(widths), blank_lines)


def _filled(records: Iterable[Record], blank_lines: list[int]) -> Iterator[Record]:
    """Pass over empty lines and ruled ones, and list those that hold only delimiters."""
    for record in records:
        cells = record[1]
        if cells and cells[0][:1].isalnum():
            yield record
        elif content := "".join(cells).strip():
            if not (_RULE.fullmatch(content) and content[0] != "+" and _is_ruled(cells)):
                yield record
        elif len(cells) > 1:
            blank_lines.append(record[0])


def _is_ruled(cells: list[str]) -> bool:
    return all(len(cell.strip()) >= 3 for cell in cells if cell.strip())


def _too_large(lines: list[int], widths: list[int]) -> RankingFileError:
    return RankingFileError(
        f"With this row of {max(widths):,} cells, the table is over the limit of "
        f"{2 * MAX_ITEMS:,} columns or {MAX_CELLS:,} cells, or is nearly all padding. Correct "
        "the row, or split the file.",
        lines[widths.index(max(widths))],
    )
