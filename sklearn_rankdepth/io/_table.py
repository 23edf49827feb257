"""A table: the rows of answers in a grid, under their headings."""

from dataclasses import dataclass, field

import numpy as np

from .._typing import Integers
from ._grid import Grid, Span
from ._headings import Heading, make_headings
from ._plan import Header
from ._text._cells import Column, clean
from ._text._messages import Log, RankingFileError, quote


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
