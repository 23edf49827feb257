"""A `Grid` holds the cells of a file or sheet. A `Table` is its answers, under their headings."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from itertools import count, islice
from operator import iadd, itemgetter
from typing import Any, NamedTuple

import numpy as np

from .._typing import Integers
from ._headings import Heading, make_headings
from ._plan import Header
from ._text._assemble import MAX_CELLS, MAX_ITEMS
from ._text._cells import Column, clean
from ._text._messages import Log, RankingFileError, quote, quote_all

Record = tuple[int, list[str]]
# Rows of cells, and the line on which each starts.
Block = tuple[Integers, list[list[str]]]

_RULE = "-=:+ "
_NO_CELLS = "The file has no cell with anything in it."

# Rows are turned into columns so many at a time, so that the lists stay in the cache.
BLOCK_ROWS = 500
_BYTE_VALUES = 256
# One very long row pads all the others. A grid may have so many cells for each in the file,
_MOST_PADDING = 100
# and so many more, which are cheap whatever the file.
_FREE_CELLS = 10**6
# A ruled line has cells such as `---`. Shorter ones, `-` and `--`, mean unranked.
_SHORTEST_RULE = 3
# A table has room for the most items, and as many other columns.
MAX_COLUMNS = 2 * MAX_ITEMS
# Each row gets an id, a line and a weight, which take about 250 bytes whatever the file holds.
MAX_TABLE_ROWS = 20_000_000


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
    as ``12: A > B`` have no header, so the format has `made_up` one. If it is `keyed`, its
    first row names the fields of records, and no other row can be a heading or a remark. Their
    `nested` fields were passed over, as were those `unloaded`, each for the reason given. `implied`
    options hold unless a layout or columns are given. With `exact_names`, items differ by case.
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
    keyed: bool = False
    nested: list[str] = field(default_factory=list)
    unloaded: dict[str, str] = field(default_factory=dict)
    exact_names: bool = False
    implied: dict[str, Any] = field(default_factory=dict)

    def row(self, index: int) -> list[str]:
        return [column.texts[column.codes[index]] for column in self.columns]


def make_grid(records: Iterable[Record]) -> Grid:
    """Store records by column."""
    records = iter(records)
    batches = iter(lambda: list(islice(records, BLOCK_ROWS)), [])
    return grid_of_blocks(
        (np.array([line for line, _ in batch]), [cells for _, cells in batch]) for batch in batches
    )


def grid_of_blocks(blocks: Iterable[Block]) -> Grid:
    """Store blocks of rows by column. Rows of one width need no Python step each."""
    lines: list[Integers] = []
    widths: list[Integers] = []
    coders: list[_Coder] = []
    n_rows = n_cells = longest_line = 0
    for numbers, rows in blocks:
        sizes = np.fromiter(map(len, rows), np.intp, len(rows))
        if not sizes.all():
            numbers, rows, sizes = numbers[sizes > 0], list(filter(None, rows)), sizes[sizes > 0]
        if sizes.max(initial=0) > len(coders):
            longest_line = numbers[sizes.argmax()]
        width, n_cells = max(len(coders), sizes.max(initial=0)), n_cells + sizes.sum()
        check_shape(n_rows + len(rows), width, n_cells, longest_line)
        coders += [_Coder(n_rows) for _ in range(len(coders), width)]
        if (sizes < width).any():
            rows = [row + [""] * (width - len(row)) for row in rows]
        cells: list[str] = reduce(iadd, rows, [])
        for column, coder in enumerate(coders):
            coder.add(cells[column::width])
        lines.append(numbers)
        widths.append(sizes)
        n_rows += len(rows)
    if not n_rows:
        raise RankingFileError(_NO_CELLS)
    columns = [coder.column() for coder in coders]
    return _without_empty_rows(Grid(columns, np.concatenate(lines), np.concatenate(widths), []))


class _Coder:
    """Numbers the distinct cells of a column, which starts with `n_blank` blank ones."""

    def __init__(self, n_blank: int) -> None:
        self.index: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
        self.codes: list[np.ndarray] = [np.zeros(n_blank, dtype=np.int32)]
        # A column that starts without a repeat is likely one of ids, and its cells wait here.
        self.waiting: list[str] | None = None

    def add(self, cells: list[str]) -> None:
        if self.waiting is not None:
            self.waiting += cells
            return
        index = self.index
        found = itemgetter(*cells)(index) if len(cells) > 1 else [index[cell] for cell in cells]
        # NumPy takes in bytes several times faster than it does numbers.
        small = len(index) <= _BYTE_VALUES
        self.codes.append(np.frombuffer(bytes(found), np.uint8) if small else np.array(found))
        if len(self.codes) == 2 and len(index) > len(cells) > _BYTE_VALUES:
            self.waiting = []

    def column(self) -> Column:
        waiting, self.waiting = self.waiting or [], None
        texts = [*self.index, *waiting]
        if len(set(texts)) == len(texts):
            self.codes.append(np.arange(len(self.index), len(texts)))
        else:
            self.add(waiting)
            texts = list(self.index)
        return Column(np.concatenate(self.codes, dtype=np.int32), texts)


def _without_empty_rows(grid: Grid) -> Grid:
    """Take out blank rows and ruled ones, and list those that hold only delimiters."""
    rows = np.arange(len(grid.lines))
    # The columns with few distinct cells are the quickest to rule rows out.
    for column in sorted(grid.columns, key=lambda column: len(column.texts)):
        cells = column.take(rows)
        rows = rows[cells.spread([not text.strip().strip(_RULE) for text in cells.texts], bool)]
        if not len(rows):
            return grid
    keep = np.ones(len(grid.lines), dtype=bool)
    for row in rows.tolist():
        marks = list(filter(None, map(str.strip, grid.row(row))))
        if not marks and grid.widths[row] > 1:
            grid.blank_lines.append(int(grid.lines[row]))
        keep[row] = bool(marks) and (marks[0][0] == "+" or min(map(len, marks)) < _SHORTEST_RULE)
    if not keep.any():
        raise RankingFileError(_NO_CELLS)
    columns = [column.take(keep) for column in grid.columns[: grid.widths[keep].max()]]
    return Grid(columns, grid.lines[keep], grid.widths[keep], grid.blank_lines)


def check_shape(n_rows: int, width: int, n_cells: int, line: int | None = None) -> None:
    """Refuse a table over the limits before it is made. The file holds `n_cells` of its cells."""
    if n_rows > MAX_TABLE_ROWS:
        raise RankingFileError(
            f"The table is over the limit of {MAX_TABLE_ROWS:,} rows. Split the file, merge equal "
            "rows and add a column of counts, or load it yourself and pass the data frame."
        )
    if width > MAX_COLUMNS or n_rows * width > min(
        MAX_CELLS, _MOST_PADDING * n_cells + _FREE_CELLS
    ):
        raise RankingFileError(
            f"With {'this row of' if line else 'rows of'} {width:,} cells, the table is over the "
            f"limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells, or is nearly all padding. "
            f"{'Correct the row' if line else 'Leave out some columns'}, or split the file.",
            line,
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
    nested: list[str] = field(default_factory=list)  # The fields that were passed over.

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
    if grid.nested:
        log.skipped(f"Nested fields were passed over: {quote_all(grid.nested)}.")
    if grid.unloaded:
        log.skipped(unloaded_fields(grid.unloaded))
    keep = np.delete(np.arange(len(grid.lines)), [*range(header.start), *header.skipped])
    if not len(keep):
        raise RankingFileError("The file has a header but no answers.", grid.lines[-1])
    rows = [grid.row(index) for index in header.rows]
    if header.shifted:
        rows = [["", *rows[0][:-1]]]
    answers = slice(keep[0], None) if keep[0] + len(keep) == len(grid.lines) else keep
    last_heading = grid.lines[max(0, header.start - 1)]
    table = Table(
        headings=make_headings(rows, len(grid.columns), header.grouped),
        columns=[column.take(answers) for column in grid.columns],
        lines=grid.lines[keep],
        has_header=bool(rows),
        title=_joined(grid.row(0)).lstrip("#/ ") if 0 in header.skipped else None,
        blank_lines=[line for line in grid.blank_lines if line > last_heading],
        nested=grid.nested,
    )
    _fill_merged(table, grid.merged)
    if rows:
        width = int(grid.widths[list(header.rows)].max()) + header.shifted
        _check_widths(table, grid.widths[keep], width)
    return table


def unloaded_fields(reasons: dict[str, str]) -> str:
    return " ".join(f"{quote(name)} was not loaded: {why}." for name, why in reasons.items())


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


def _as_key(text: str) -> str:
    """Keep an id as it is written, but for stray spaces and the width of its digits."""
    text = clean(text)
    return unicodedata.normalize("NFKC", text) if text.isdecimal() else text


def row_groups(*columns: Column) -> tuple[Integers, Integers]:
    """Number the rows' distinct values in order of appearance, and give the first row of each."""
    groups = np.zeros(len(columns[0].codes), dtype=np.intp)
    for column in columns:
        merged = column.merged(_as_key)
        combined = groups * len(merged.texts) + merged.codes
        _, first_rows, inverse = np.unique(combined, return_index=True, return_inverse=True)
        groups = np.argsort(np.argsort(first_rows))[inverse]
    return groups, np.sort(first_rows)


def varies_within(column: Column, keys: list[Column]) -> bool:
    """Whether some rows that agree in all the `keys` differ in `column`."""
    return len(row_groups(*keys, column)[1]) > len(row_groups(*keys)[1])
