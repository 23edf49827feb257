"""A `Grid` holds the cells of a file or sheet. A `Table` is its answers, under their headings."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from .._typing import Integers
from ._headings import Heading, make_headings
from ._plan import Header
from ._text._assemble import MAX_CELLS, MAX_ITEMS
from ._text._cells import Column, clean
from ._text._messages import Log, RankingFileError, quote

Record = tuple[int, list[str]]

_RULE = re.compile(r"[-=:+ ]*")

# Rows are turned into columns so many at a time, so that the file is never held as lists.
_BLOCK_ROWS = 2000
# One very long row pads all the others. A grid may have so many cells for each in the file,
_MOST_PADDING = 100
# and so many more, which are cheap whatever the file.
_FREE_CELLS = 10**6
# A ruled line has cells such as `---`. Shorter ones, `-` and `--`, mean unranked.
_SHORTEST_RULE = 3
# A table has room for the most items, and as many other columns.
MAX_COLUMNS = 2 * MAX_ITEMS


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
    while block := list(islice(filled, _BLOCK_ROWS)):
        done, (numbers, rows) = len(lines), zip(*block, strict=True)
        lines += numbers
        widths += map(len, rows)
        n_cells += sum(widths[done:])
        width = max(len(indexes), *widths[done:])
        if width > MAX_COLUMNS or len(lines) * width > min(
            MAX_CELLS, _MOST_PADDING * n_cells + _FREE_CELLS
        ):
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
    return all(len(cell.strip()) >= _SHORTEST_RULE for cell in cells if cell.strip())


def _too_large(lines: list[int], widths: list[int]) -> RankingFileError:
    return RankingFileError(
        f"With this row of {max(widths):,} cells, the table is over the limit of "
        f"{MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells, or is nearly all padding. Correct "
        "the row, or split the file.",
        lines[widths.index(max(widths))],
    )


@dataclass
class Table:
    """The answers, by column. `log` has the rows with too many or too few cells."""

    headings: list[Heading]
    columns: list[Column]
    lines: Integers
    has_header: bool
    title: str | None
    blank_lines: list[int]
    log: Log = field(default_factory=Log)

    def labels(self, columns: list[int]) -> list[str]:
        return [self.headings[column].label for column in columns]

    def cells(self, columns: list[int]) -> list[Column]:
        return [self.columns[column] for column in columns]


def cut_table(grid: Grid, header: Header, log: Log) -> Table:
    """Set the header apart from the answers, and note every other row that is passed over."""
    for index, what in header.skipped.items():
        log.skipped(
            f"{quote(_joined(grid.row(index)))}, {what}, was passed over.", grid.lines[index]
        )
    keep = np.delete(np.arange(len(grid.lines)), [*range(header.start), *header.skipped])
    if not len(keep):
        raise RankingFileError("The file has a header but no answers.", grid.lines[-1])
    rows = [grid.row(index) for index in header.rows]
    if header.shifted:
        rows = [["", *rows[0][:-1]]]
    last_heading = grid.lines[max(0, header.start - 1)]
    table = Table(
        headings=make_headings(rows, len(grid.columns), header.grouped),
        columns=[column.take(keep) for column in grid.columns],
        lines=grid.lines[keep],
        has_header=bool(rows),
        title=_joined(grid.row(0)).lstrip("#/ ") if 0 in header.skipped else None,
        blank_lines=[line for line in grid.blank_lines if line > last_heading],
    )
    _fill_merged(table, grid.merged)
    if rows:
        width = int(grid.widths[list(header.rows)].max()) + header.shifted
        _check_widths(table, grid.widths[keep], width)
    return table


def _joined(row: list[str]) -> str:
    return ", ".join(clean(cell) for cell in row if cell.strip())


def _fill_merged(table: Table, spans: list[Span]) -> None:
    """Give each cell of a merged cell its value. In the header, one spans its columns anyway."""
    changed = set()
    for span in spans:
        top, stop = np.searchsorted(table.lines, [span.first_line, span.last_line + 1])
        covered = table.columns[span.first_column : span.last_column + 1]
        if top == stop or table.lines[top] != span.first_line or not covered:
            continue
        value = covered[0].texts[covered[0].codes[top]]
        for index, column in enumerate(covered, span.first_column):
            column.codes[top:stop] = len(column.texts)
            column.texts.append(value)
            changed.add(index)
    for index in changed:
        table.columns[index] = table.columns[index].take(slice(None)).merged(str)


def _check_widths(table: Table, widths: Integers, width: int) -> None:
    """Fault the rows with cells beyond the header, and note those that stop early."""
    for column in table.columns[width:]:
        for row in np.flatnonzero(column.stripped() != "").tolist():
            table.log.fault(
                f"The row has {widths[row]} cells, but the header has {width}. Put quotes around "
                "text that holds the delimiter, or give each column a heading.",
                row,
            )
    del table.columns[width:], table.headings[width:]
    named = max((i + 1 for i, heading in enumerate(table.headings) if heading.item), default=0)
    for row in np.flatnonzero(widths < named).tolist():
        message = f"The row has {widths[row]} of {named} cells; the rest were read as blank."
        table.log.corrected(message, row)


def row_groups(*columns: Column) -> tuple[Integers, Integers]:
    """Number the rows' distinct values in order of appearance, and give the first row of each."""
    groups = np.zeros(len(columns[0].codes), dtype=np.intp)
    for column in columns:
        merged = column.merged(clean)
        combined = groups * len(merged.texts) + merged.codes
        _, first_rows, inverse = np.unique(combined, return_index=True, return_inverse=True)
        groups = np.argsort(np.argsort(first_rows))[inverse]
    return groups, np.sort(first_rows)
